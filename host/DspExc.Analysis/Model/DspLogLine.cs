using DspExc.Readers.Logs;

namespace DspExc.Analysis;

/// <summary>An entry of the firmware's log, put into words. What is not known is null.</summary>
public sealed class DspLogLine
{
    internal DspLogLine(LogLine entry) => Entry = entry;

    /// <summary>The DSP's time, in its own ticks.</summary>
    public ulong Timestamp => Entry.Timestamp;

    /// <summary>The same in seconds, when the clock's rate is known.</summary>
    public double? Seconds => Entry.ClockHz is null ? null : Entry.Seconds;

    /// <summary>The core that logged it.</summary>
    public int Core => Entry.Core;

    /// <summary>One of error, warning, info and debug.</summary>
    public string? Level => Entry.Level;

    /// <summary>The component that was running, such as <c>eq_fir.3</c>.</summary>
    public string? Component => Entry.Component;

    /// <summary>The source file of the log call.</summary>
    public string? File => Entry.File;

    /// <summary>The line of the log call.</summary>
    public int? Line => Entry.Line;

    /// <summary>The formatted text. Without the right ELF it shows the entry's numbers.</summary>
    public string Message => Entry.Message;

    internal LogLine Entry { get; }
}
