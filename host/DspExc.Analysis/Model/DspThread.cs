using DspExc.Analysis.Reports;

namespace DspExc.Analysis;

/// <summary>A thread or an interrupt handler. What the input does not hold is null.</summary>
public sealed class DspThread
{
    internal DspThread(ThreadReport report) => Report = report;

    /// <summary>Its name, or its address when it has none.</summary>
    public string Name => Report.Name;

    /// <summary>The core that it runs on.</summary>
    public int? Core => Report.Core;

    /// <summary>One of running, ready, sleeping, blocked and ended.</summary>
    public string? State => Report.State.Word();

    /// <summary>Whether it is the thread of a crash.</summary>
    public bool HasCrashed => Report.Crashed;

    /// <summary>The name of the lock that it waits for.</summary>
    public string? WaitsFor => Report.WaitsFor;

    /// <summary>The size of its stack, in bytes.</summary>
    public uint? StackSize => Report.Stack?.Size;

    /// <summary>The bytes of stack in use when it was recorded.</summary>
    public uint? StackUsed => Report.Stack?.Current;

    /// <summary>The most bytes of stack that it has used.</summary>
    public uint? StackPeak => Report.Stack?.Peak;

    /// <summary>The backtrace, innermost first.</summary>
    public IReadOnlyList<DspFrame> Frames => field ??= DspFrame.Of(Report.Backtrace);

    internal ThreadReport Report { get; }
}
