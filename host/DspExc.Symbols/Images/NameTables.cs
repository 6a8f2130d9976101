using System.Runtime.InteropServices;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>
/// Zephyr's tables of exported symbols and of log modules. Nothing in an image says where they are, so each is
/// recognised as a long run of records of two words, the first of which points at an identifier.
/// </summary>
internal sealed class NameTables
{
    private const int MinExports = 20;
    private const int MinExportedFunctions = 11;
    private const int MinLogModules = 8;
    private const uint MaxLogLevel = 4;
    private const int RecordSize = 8;

    private readonly ImageContents _contents;
    private readonly Dictionary<uint, string> _exportAt = [];
    private readonly Dictionary<string, uint> _exports = [];
    private List<Record> _logModules = [];

    public NameTables(ImageContents contents, FunctionMap functions)
    {
        _contents = contents;
        foreach (List<Record> run in contents.Data.SelectMany(FindRuns))
        {
            // The two tables can be neighbours.
            foreach (List<Record> part in Split(run, record => record.Value <= MaxLogLevel))
            {
                _logModules = part.Count >= MinLogModules && part.Count > _logModules.Count ? part : _logModules;
            }

            if (run.Count >= MinExports
                && run.Count(record => functions.Find(record.Value)?.Start == record.Value) >= MinExportedFunctions)
            {
                run.FindAll(record => record.Value > MaxLogLevel).ForEach(AddExport);
            }
        }
    }

    /// <summary>The first of its names, if it has several.</summary>
    public string? ExportAt(uint address) => _exportAt.GetValueOrDefault(address);

    public uint? AddressOf(string export) => _exports.TryGetValue(export, out uint address) ? address : null;

    /// <summary>The name of the log module whose record is at <paramref name="address"/>.</summary>
    public string? LogModuleAt(uint address) => OffsetInLogModules(address) is uint offset && offset % RecordSize == 0
        ? _contents.IdentifierAt(_logModules[(int)(offset / RecordSize)].Name)
        : null;

    public bool StartsLogModules(uint address) => OffsetInLogModules(address) == 0;

    private static IEnumerable<List<Record>> Split(List<Record> run, Predicate<Record> belongs)
    {
        for (int start = run.FindIndex(belongs); start >= 0;)
        {
            int end = run.FindIndex(start, record => !belongs(record)) is int found and >= 0 ? found : run.Count;
            yield return run[start..end];
            start = run.FindIndex(end, belongs);
        }
    }

    private uint? OffsetInLogModules(uint address) =>
        _logModules is [var first, ..] && CacheAlias.Near(first.Address, address) - first.Address is var offset
            && offset < _logModules.Count * RecordSize ? offset : null;

    private void AddExport(Record record)
    {
        string name = _contents.IdentifierAt(record.Name)!;
        _exportAt.TryAdd(record.Value, name);
        _exports.TryAdd(name, record.Value);
    }

    private List<List<Record>> FindRuns(ImageSegment segment)
    {
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<byte, uint>(segment.Bytes.Span);
        List<List<Record>> runs = [];
        List<Record> run = [];
        for (int at = 0; at + 1 < words.Length; at++)
        {
            for (; at + 1 < words.Length && IsRecord(words[at], words[at + 1]); at += 2)
            {
                run.Add(new Record(segment.Address + (4 * (uint)at), words[at], words[at + 1]));
            }

            if (run.Count >= MinLogModules)
            {
                runs.Add([.. run]);
            }

            run.Clear();
        }

        return runs;
    }

    private bool IsRecord(uint name, uint value) => name != 0 && name != value && _contents.IsIdentifier(name);

    private readonly record struct Record(uint Address, uint Name, uint Value);
}
