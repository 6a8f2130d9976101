using DspExc.Readers.Model;

namespace DspExc.Readers.Text;

/// <summary>The crashes and time-outs found in a log so far.</summary>
internal sealed class LogFindings
{
    public const int MaxCrashes = 1000;
    public const int MaxTimeouts = 100;

    /// <summary>Parts that lie more characters apart are not of one crash.</summary>
    public const int MaxDistance = 16 * 1024;

    /// <summary>A time-out that lies further from a crash has nothing to do with it. Linux waits half a second.</summary>
    private const double NearSeconds = 1;

    private const int NearLines = 80;

    private readonly List<(string Format, Crash Crash, IReadOnlyList<string> Damage, bool MayRepeat)> _found = [];

    public bool IsFull => _found.Count > MaxCrashes;

    /// <summary>Reads a whole dump that the log holds. It is the result when no crash was printed.</summary>
    public Func<CrashData>? EmbeddedDump { get; set; }

    /// <summary>Why a crash in the log is not read, with the remedy. It refuses a log that holds no other.</summary>
    public string? Unsupported { get; set; }

    public List<HostTimeout> Timeouts { get; } = [];

    /// <summary>Whether the search for time-outs has ended: a log can hold millions.</summary>
    public bool HasEnoughTimeouts => Timeouts.Count > MaxTimeouts;

    /// <summary>What to read next when the log has time-outs and no crash.</summary>
    public string? TimeoutAdvice { get; set; }

    public LogHistory History { get; } = new();

    public List<string> Notes { get; } = [];

    /// <summary>The start of the firmware's build id, from each crash that printed one.</summary>
    public List<string> BuildIds { get; } = [];

    public void Add(string format, Crash crash, params IReadOnlyList<string> damage) =>
        _found.Add((format, crash, damage, MayRepeat: false));

    /// <summary>For a printer that may print an old record again. Other crashes that look alike happened twice.</summary>
    public void AddRepeatable(string format, Crash crash, IReadOnlyList<string> damage) =>
        _found.Add((format, crash, damage, MayRepeat: true));

    /// <summary>Takes back crashes that the rest of the log shows to be another processor's.</summary>
    public void Withdraw(Predicate<Crash> isForeign) => _found.RemoveAll(finding => isForeign(finding.Crash));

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
        CrashData? data = _found.Count > 0 ? OfCrashes() : EmbeddedDump?.Invoke() ?? OfTimeouts();
        if (data is null)
        {
            return Unsupported is not null ? throw new DspExcException(Unsupported)
                : History.Firmware is { Version: not null } firmware
                    ? new CrashData { Format = "log", Firmware = firmware, Notes = { "this log holds no DSP crash" } }
                : null;
        }

        data.Notes.AddRange(Unsupported is null ? [] : [Unsupported]);
        data.Timeouts.AddRange(Timeouts.Take(MaxTimeouts).Select(timeout =>
            timeout with { Surroundings = History.Around(timeout.InputLine) with { Request = null } }));
        if (HasEnoughTimeouts)
        {
            data.Notes.Add($"only the first {MaxTimeouts} time-outs are listed");
        }

        data.Firmware = (data.Crashes.FirstOrDefault()?.Surroundings ?? data.Timeouts.FirstOrDefault()?.Surroundings)
            ?.Firmware;
        return data;
    }

    private CrashData? OfTimeouts() => Timeouts is not [var first, ..] ? null : new CrashData
    {
        Format = first.Kind switch
        {
            TimeoutKind.Request => "ipc-timeout",
            TimeoutKind.Boot => "boot-timeout",
            _ => "avs-recovery",
        },
        Notes = { $"the log holds no exception record; {TimeoutAdvice}" },
    };

    /// <summary>Without its debug messages Linux shows a request only when that times out.</summary>
    private LogContext Around(Crash crash)
    {
        LogContext context = History.Around(crash.InputLine);
        double? crashedAt = History.SecondsAt(crash.InputLine);
        HostTimeout? nearest = Timeouts
            .Where(timeout => timeout.Request is not null && Distance(timeout) <= NearLines
                && Math.Abs(History.SecondsAt(timeout.InputLine) - crashedAt ?? 0) <= NearSeconds)
            .MinBy(Distance);
        return (context.Request, nearest?.Request) switch
        {
            ({ } sent, { } late) when sent.Primary == late.Primary => context with { Timing = RequestTiming.InFlight },
            (null, { } late) => context with
            {
                Request = late,
                Timing = nearest!.InputLine > crash.InputLine ? RequestTiming.TimedOutAfter : RequestTiming.InFlight,
            },
            _ => context,
        };

        long Distance(HostTimeout timeout) => Math.Abs(timeout.InputLine - crash.InputLine ?? long.MaxValue);
    }

    private CrashData OfCrashes()
    {
        var ordered = _found.OrderBy(finding => finding.Crash.InputLine).Take(MaxCrashes).ToList();
        var data = new CrashData { Format = ordered[0].Format, OneIncident = false };
        data.Notes.AddRange(Notes);
        NameBuild(data);
        foreach ((_, Crash crash, IReadOnlyList<string> damage, bool mayRepeat) in ordered)
        {
            int original = mayRepeat ? data.Crashes.FindIndex(earlier => IsSameRecord(earlier, crash)) : -1;
            data.Crashes.Add(crash with { RepeatOf = original < 0 ? null : original, Surroundings = Around(crash) });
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

    private void NameBuild(CrashData data)
    {
        string? longest = BuildIds.MaxBy(id => id.Length);
        if (BuildIds.TrueForAll(id => longest!.StartsWith(id, StringComparison.Ordinal)))
        {
            data.BuildId = longest;
        }
        else
        {
            data.Notes.Add("the crashes are of several builds, and an ELF fits only one; split the log");
        }
    }

    private static bool IsSameRecord(Crash earlier, Crash later) =>
        earlier.Context.Registers is { Pc: not null } first && later.Context.Registers is Registers second
        && (earlier.ExcCause, earlier.ExcVaddr, first.Pc, first.Ps)
            == (later.ExcCause, later.ExcVaddr, second.Pc, second.Ps)
        && (earlier.Panic?.File, earlier.Panic?.Line) == (later.Panic?.File, later.Panic?.Line)
        && second.Special.All(register => (first.Find(register.Key) ?? register.Value) == register.Value)
        && first.Ar.Zip(second.Ar).All(pair => (pair.First ?? pair.Second) == (pair.Second ?? pair.First));
}
