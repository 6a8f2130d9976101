using DspExc.Driver.Capture;
using DspExc.Driver.Links;
using DspExc.Driver.Monitoring;

namespace DspExc.Driver;

/// <summary>How far a single capture may go.</summary>
public enum DspCaptureMode
{
    /// <summary>Saves a crash if there is one, and otherwise only the registers and the log.</summary>
    AsItIs,

    /// <summary>Also makes running cores send a snapshot, and hung cores record themselves.</summary>
    Force,

    /// <summary>Writes nothing to the device, and so gets only as much of a stack as the window holds.</summary>
    ReadOnly,
}

/// <summary>Saves what a DSP holds now, without staying to watch or restart it.</summary>
public static class DspCapture
{
    /// <summary>Saves one dump, as <c>dspexc capture</c> does.</summary>
    /// <param name="link">The device. It stays the caller's.</param>
    /// <param name="options">
    /// Null for the defaults. Set <see cref="DspDriverOptions.IsGuest"/> when another driver owns the doorbell.
    /// </param>
    /// <param name="mode">How far to go.</param>
    /// <param name="cancellationToken">Cancels attaching, never a capture that has begun.</param>
    /// <returns>The dump.</returns>
    /// <exception cref="DspExcException">The window has no descriptor, or the dump cannot be saved.</exception>
    public static async Task<DspDump> RunAsync(
        IDspLink link, DspDriverOptions? options = null, DspCaptureMode mode = DspCaptureMode.AsItIs,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(link);
        string trigger = mode switch
        {
            DspCaptureMode.AsItIs => "a capture on request",
            DspCaptureMode.Force => "a forced capture",
            DspCaptureMode.ReadOnly => "a read-only capture",
            _ => throw new ArgumentOutOfRangeException(nameof(mode)),
        };
        options = (options ?? new()).ValidCopy();
        var guarded = new GuardedLink(link, options.Events);
        DspWindow window = await DspWindow.AttachAsync(guarded, options, cancellationToken).ConfigureAwait(false);
        var boot = new BootMonitor(window, options, afterRestart: false) { ReadOnly = mode == DspCaptureMode.ReadOnly };
        return (await DumpCapture.RunAsync(boot, options, trigger, mode == DspCaptureMode.Force).ConfigureAwait(false)).Dump;
    }
}
