using DspExc.Analysis.Reports;

namespace DspExc.Analysis;

/// <summary>One core's failure, explained. What the input does not hold is null.</summary>
public sealed class DspCrash
{
    internal DspCrash(CrashReport report) => Report = report;

    /// <summary>How it was raised: exception, double-exception, assert, panic or hang.</summary>
    public string Kind => Report.Crash.Kind.Word();

    /// <summary>
    /// The class of bug, such as null-read, stack-overflow or deadlock. Later versions may add classes.
    /// </summary>
    public string Cause => Report.Cause;

    /// <summary>The diagnosis in one sentence.</summary>
    public string Summary => Report.Summary;

    /// <summary>
    /// What the source calls the faulting access, divisor or called pointer, such as <c>taps-&gt;length</c>.
    /// </summary>
    public string? Expression => Report.Culprit?.Expression;

    /// <summary>Where the bad value came from, in one sentence. Null unless that is certain.</summary>
    public string? Origin => Report.Origin;

    /// <summary>The core that failed.</summary>
    public int? Core => Report.Crash.Core;

    /// <summary>The component that was running, such as <c>eq_fir.3</c>.</summary>
    public string? Component => Report.Component;

    /// <summary>The name of the thread that was running.</summary>
    public string? Thread => Report.Thread;

    /// <summary>Where it failed. Null too when the recorded PC is left from an earlier exception.</summary>
    public uint? Pc => Report.Pc;

    /// <summary>The address that could not be accessed. Null too for a cause that has none.</summary>
    public uint? FaultAddress => Report.FaultAddress;

    /// <summary>The source file of an assertion or panic.</summary>
    public string? File => Report.Panic?.File;

    /// <summary>The line of an assertion or panic.</summary>
    public int? Line => Report.Panic?.Line;

    /// <summary>The condition of an assertion.</summary>
    public string? Condition => Report.Panic?.Condition;

    /// <summary>The message of an assertion or panic.</summary>
    public string? Message => Report.Panic?.Message;

    /// <summary>When a log prints one crash twice, the index of the first print among the crashes.</summary>
    public int? RepeatOf => Report.Crash.RepeatOf;

    /// <summary>The backtrace, innermost first.</summary>
    public IReadOnlyList<DspFrame> Frames => field ??= DspFrame.Of(Report.Backtrace);

    /// <summary>The registers that were captured, by lower-case name, such as pc, ps, exccause and a0 to a15.</summary>
    public IReadOnlyDictionary<string, uint> Registers => field ??= Report.Registers
        .ToDictionary(register => register.Name, register => register.Value).AsReadOnly();

    internal CrashReport Report { get; }
}
