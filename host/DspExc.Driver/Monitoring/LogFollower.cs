using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

/// <summary>Drains a device's logs and nothing else. A crashed core's FIFO is left as it is, for a capture.</summary>
internal static class LogFollower
{
    /// <summary>Runs until it is cancelled or the link fails.</summary>
    /// <param name="link">The device.</param>
    /// <param name="attached">Called for each boot, before its bytes.</param>
    /// <param name="sink">Gets each core's bytes.</param>
    /// <param name="crashed">Called once for each core that crashes in a boot.</param>
    /// <param name="cancellationToken">Ends it.</param>
    public static async Task RunAsync(
        IDspLink link, Action<WindowLayout> attached, FifoSink sink, Action<int> crashed,
        CancellationToken cancellationToken)
    {
        var options = new DspDriverOptions();
        for (bool afterRestart = false; ; afterRestart = true)
        {
            DspWindow window = await DspWindow.AttachAsync(link, options, cancellationToken).ConfigureAwait(false);
            var boot = new BootMonitor(window, options, afterRestart);
            attached(window.Layout);
            HashSet<int> reported = [];
            while (await boot.PollAsync(sink, drainCrashed: false, cancellationToken).ConfigureAwait(false)
                != Presence.Restarted)
            {
                foreach (CoreMonitor core in boot.Cores.Where(core => core.HasCrashed && reported.Add(core.Number)))
                {
                    crashed(core.Number);
                }

                await Task.Delay(boot.IdlePause, cancellationToken).ConfigureAwait(false);
            }
        }
    }
}
