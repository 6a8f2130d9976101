using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Supervision;

/// <summary>Lets <c>watch</c> use the window at moments when the driver does not.</summary>
internal sealed class WindowHooks
{
    /// <summary>Runs once for each boot of the DSP, before its first poll, with the window to itself.</summary>
    public Func<DspWindow, CancellationToken, Task>? Attached { get; init; }

    /// <summary>
    /// Runs when the dump of a failure is safe on disk, before any restart, with the window to itself.
    /// </summary>
    public Func<DspWindow, DspDump, Task>? Saved { get; init; }
}
