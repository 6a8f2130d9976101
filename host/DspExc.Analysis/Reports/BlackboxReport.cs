using DspExc.Formats.Storage;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>A blackbox, with each of its dumps explained in brief.</summary>
internal sealed class BlackboxReport(Blackbox box, Func<string?, ISymbols?> findSymbols)
{
    private const int MaxListed = 1000;

    private readonly List<BlackboxDump> _dumps = BlackboxDump.FindAll(box);

    public Blackbox Box => box;

    public int Count => _dumps.Count;

    public IEnumerable<Entry> Dumps =>
        _dumps.Take(MaxListed).Select((dump, index) => Explain(index + 1, dump, findSymbols));

    private static Entry Explain(int number, BlackboxDump dump, Func<string?, ISymbols?> findSymbols)
    {
        CrashData data = DumpReader.Read(new StoredState(null, [], null).ToDump(new(dump, null)));
        return new(
            number, dump.Stream.Length, ReportBuilder.Build(data, findSymbols(data.BuildId), ReportSettings.Brief));
    }

    internal sealed record Entry(int Number, int Size, Report Report);
}
