using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>The one result behind every output. Its strings are raw: each view escapes them for its medium.</summary>
internal sealed record Report
{
    public required string Format { get; init; }

    /// <summary>The first line: the primary crash's diagnosis, or that there is no crash.</summary>
    public required string Headline { get; init; }

    public required bool Complete { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IReadOnlyList<string> Notes { get; init; } = [];

    public string? BuildId { get; init; }

    /// <summary>The ELF or released image that gave the symbols, or that was found to be the wrong one.</summary>
    public string? ElfPath { get; init; }

    public bool ElfIsImage { get; init; }

    /// <summary>True by its build id; false by that, by its version or by its code; otherwise null.</summary>
    public bool? ElfMatches { get; init; }

    public CodeVerdict Verdict { get; init; }

    public DateTimeOffset? CapturedAt { get; init; }

    public string? Trigger { get; init; }

    public IReadOnlyList<CrashReport> Crashes { get; init; } = [];

    public IReadOnlyList<TimeoutReport> Timeouts { get; init; } = [];

    /// <inheritdoc cref="CrashData.Firmware"/>
    public FirmwareIdentity? Firmware { get; init; }

    /// <inheritdoc cref="CrashData.OneIncident"/>
    public bool OneIncident { get; init; } = true;

    public IReadOnlyList<ThreadReport> Threads { get; init; } = [];

    public IReadOnlyList<CoreReport> Cores { get; init; } = [];

    public IReadOnlyList<LockReport> Locks { get; init; } = [];

    /// <summary>A deadlock: each link's owner is the next link's waiter, and the last leads to the first.</summary>
    public IReadOnlyList<LockWait> LockCycle { get; init; } = [];

    public IReadOnlyList<MemoryRegion> Regions { get; init; } = [];

    /// <summary>What the ELF says lies in each region; null until a view asks for that.</summary>
    public ILookup<MemoryRegion, ValueNode>? RegionVariables { get; init; }

    public IReadOnlyList<AudioBuffer> Audio { get; init; } = [];

    public IReadOnlyList<LogLine> Log { get; init; } = [];

    public IReadOnlyList<TimelineEvent> Timeline { get; init; } = [];

    /// <inheritdoc cref="CrashData.History"/>
    public BootHistory? History { get; init; }

    public bool TellsOfFailure => Crashes.Count + LockCycle.Count + Timeouts.Count > 0;

    public IReadOnlyList<ValueNode> VariablesIn(MemoryRegion region) => [.. RegionVariables?[region] ?? []];

    /// <summary>Those of the input, and then those of its crashes.</summary>
    public IReadOnlyList<string> AllWarnings() =>
        [.. Warnings, .. Crashes.SelectMany(crash => crash.Crash.Warnings).Distinct()];
}

internal sealed record ThreadReport
{
    public required string Name { get; init; }

    public int? Core { get; init; }

    public RunState State { get; init; }

    public bool Crashed { get; init; }

    public string? Component { get; init; }

    public Backtrace Backtrace { get; init; } = Backtrace.None;

    public StackUse? Stack { get; init; }

    /// <summary>The name of the lock that it waits for.</summary>
    public string? WaitsFor { get; init; }

    public string? Note { get; init; }
}

internal sealed record CoreReport(
    int Core, CoreStatus Status, string? Thread, Backtrace Backtrace, uint DroppedLogEntries);

internal sealed record TimelineEvent(CaptureEventKind Kind, int Core, double Seconds);
