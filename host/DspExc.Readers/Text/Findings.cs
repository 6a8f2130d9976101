using DspExc.Readers.Linux;
using DspExc.Readers.Model;

namespace DspExc.Readers.Text;

/// <summary>Reads one kind of print. Each keeps its own open crash, so that kinds may be interleaved.</summary>
internal interface ILogParser
{
    /// <summary>Moves past what starts here when it is this parser's, and otherwise stays.</summary>
    bool TryRead(ref Cursor cursor);

    /// <summary>Hands over the open crash.</summary>
    void Close();
}

/// <summary>The crashes found in a log so far.</summary>
internal sealed class Findings
{
    public const int MaxCrashes = 1000;

    /// <summary>Parts that lie more characters apart are not of one crash.</summary>
    public const int MaxDistance = 16 * 1024;

    private readonly List<(string Format, Crash Crash, IReadOnlyList<string> Damage)> found = [];

    public bool IsFull => found.Count > MaxCrashes;

    public bool IsEmpty => found.Count == 0;

    public List<string> Notes { get; } = [];

    public void Add(string format, Crash crash, params IReadOnlyList<string> damage) =>
        found.Add((format, crash, damage));

    public void Note(string note)
    {
        if (!Notes.Contains(note))
        {
            Notes.Add(note);
        }
    }

    public CrashData ToCrashData()
    {
        var ordered = found.OrderBy(finding => finding.Crash.InputLine).Take(MaxCrashes).ToList();
        var data = new CrashData { Format = ordered[0].Format, OneIncident = false };
        data.Notes.AddRange(Notes);
        foreach ((string format, Crash crash, IReadOnlyList<string> damage) in ordered)
        {
            // Only the kernel prints an old record again. When Zephyr prints the same twice, it crashed twice.
            int original = format is KernelOops.Ipc3Format or KernelOops.Ipc4Format
                ? data.Crashes.FindIndex(earlier => IsSameRecord(earlier, crash))
                : -1;
            data.Crashes.Add(original < 0 ? crash : crash with { RepeatOf = original });
            if (original < 0 && crash.Context.Registers is not null)
            {
                data.Threads.Add(crash.Context);
            }

            foreach (string warning in damage)
            {
                data.MarkIncomplete($"crash at line {crash.InputLine}: {warning}");
            }
        }

        if (IsFull)
        {
            data.MarkIncomplete($"reading stopped after {MaxCrashes} crashes; split the log to see the rest");
        }

        return data;
    }

    private static bool IsSameRecord(Crash earlier, Crash later) =>
        earlier.Context.Registers is { Pc: not null } first && later.Context.Registers is Registers second
        && (earlier.ExcCause, earlier.ExcVaddr, first.Pc, first.Ps)
            == (later.ExcCause, later.ExcVaddr, second.Pc, second.Ps)
        && (earlier.Panic?.File, earlier.Panic?.Line) == (later.Panic?.File, later.Panic?.Line)
        && second.Special.All(register => (first.Find(register.Key) ?? register.Value) == register.Value)
        && first.Ar.Zip(second.Ar).All(pair => (pair.First ?? pair.Second) == (pair.Second ?? pair.First));
}
