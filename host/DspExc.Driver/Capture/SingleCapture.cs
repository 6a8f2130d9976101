using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Capture;

internal enum CaptureMode
{
    /// <summary>Saves a crash if there is one, and otherwise only the registers and the log.</summary>
    AsItIs,

    /// <summary>Also makes running and hung cores record themselves.</summary>
    Force,

    /// <summary>Writes nothing to the device.</summary>
    ReadOnly,
}

/// <summary>Saves what a DSP holds now, without staying to watch or restart it.</summary>
internal static class SingleCapture
{
    public static async Task<DspDump> RunAsync(
        IDspLink link, DspDriverOptions options, CaptureMode mode, CancellationToken cancellationToken)
    {
        DspWindow window = await DspWindow.AttachAsync(link, options, cancellationToken).ConfigureAwait(false);
        var boot = new BootMonitor(window, options, afterRestart: false) { ReadOnly = mode == CaptureMode.ReadOnly };
        string trigger = mode switch
        {
            CaptureMode.Force => "a forced capture",
            CaptureMode.ReadOnly => "a read-only capture",
            _ => "a capture on request",
        };
        bool force = mode == CaptureMode.Force;
        return (await DumpCapture.RunAsync(boot, options, trigger, force).ConfigureAwait(false)).Dump;
    }
}
