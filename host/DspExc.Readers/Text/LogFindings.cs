using DspExc.Readers.Model;

namespace DspExc.Readers.Text;

/// <summary>The crashes found in a log so far.</summary>
internal sealed class LogFindings
{
    public const int MaxCrashes = 1000;

    /// <summary>Parts that lie more characters apart are not of one crash.</summary>
    public const int MaxDistance = 16 * 1024;

    private readonly List<(string Format, Crash Crash, IReadOnlyList<string> Damage, bool MayRepeat)> _found = [];

    public bool IsFull => _found.Count > MaxCrashes;

    /// <summary>Reads a whole dump that the log holds. It is the result when no crash was printed.</summary>
    public Func<CrashData>? EmbeddedDump { get; set; }

    /// <summary>Why a crash in the log is not read, with the remedy. It refuses a log that holds no other.</summary>
    public string? Unsupported { get; set; }

    /// <summary>The result when the log holds neither.</summary>
    public CrashData? Timeout { get; set; }

    public List<string> Notes { get; } = [];

    public void Add(string format, Crash crash, params IReadOnlyList<string> damage) =>
        _found.Add((format, crash, damage, MayRepeat: false));

    /// <summary>For a printer that may print an old record again. Other crashes that look alike happened twice.</summary>
    public void AddRepeatable(string format, Crash crash, IReadOnlyList<string> damage) =>
        _found.Add((format, crash, damage, MayRepeat: true));

    public void Note(string note)
    {
        if (!Notes.Contains(note))
        {
            Notes.Add(note);
        }
    }

    /// <summary>Null when nothing was found.</summary>
    public CrashData? ToCrashData()
    {
        if (_found.Count == 0)
        {
            return EmbeddedDump?.Invoke() ?? Timeout
                ?? (Unsupported is null ? null : throw new DspExcException(Unsupported));
        }

        var ordered = _found.OrderBy(finding => finding.Crash.InputLine).Take(MaxCrashes).ToList();
        var data = new CrashData { Format = ordered[0].Format, OneIncident = false };
        data.Notes.AddRange(Unsupported is null ? Notes : [.. Notes, Unsupported]);
        foreach ((_, Crash crash, IReadOnlyList<string> damage, bool mayRepeat) in ordered)
        {
            int original = mayRepeat ? data.Crashes.FindIndex(earlier => IsSameRecord(earlier, crash)) : -1;
            data.Crashes.Add(original < 0 ? crash : crash with { RepeatOf = original });
            if (original < 0 && crash.Context.Registers is not null)
            {
                data.Threads.Add(crash.Context);
            }

            data.Threads.AddRange(crash.OtherCores);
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
