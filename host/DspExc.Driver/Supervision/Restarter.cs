using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Supervision;

/// <summary>Restarts the DSP, more slowly each time, and not for ever.</summary>
internal sealed class Restarter(DspDriverOptions options)
{
    private static readonly TimeSpan MaxPause = TimeSpan.FromSeconds(30);
    private static readonly TimeSpan HealthyRun = TimeSpan.FromMinutes(1);

    private int _inARow;

    /// <summary>Waits before a restart, or refuses it.</summary>
    /// <param name="health">How long the DSP ran before it failed.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public Task BackOffAsync(TimeSpan health, CancellationToken cancellationToken)
    {
        _inARow = health >= HealthyRun ? 0 : _inARow;
        if (_inARow >= options.MaxRestarts)
        {
            throw new DspExcException(
                $"the DSP has failed after {_inARow} restarts in a row, the limit, and is left as it is; "
                + "read the first dump of the series");
        }

        double seconds = _inARow == 0 ? 0 : options.RestartPause.TotalSeconds * Math.Pow(2, Math.Min(_inARow - 1, 32));
        return Task.Delay(
            TimeSpan.FromSeconds(Math.Min(seconds, MaxPause.TotalSeconds)), options.TimeProvider, cancellationToken);
    }

    /// <summary>Ends when the window shows another boot.</summary>
    public async Task RestartAsync(BootMonitor boot, CancellationToken cancellationToken)
    {
        _inARow++;
        if (!await boot.Window.Link.TryResetAsync(cancellationToken).ConfigureAwait(false))
        {
            if (!boot.Layout.ServesReset)
            {
                throw new DspExcException(
                    "neither the link nor the firmware can restart the DSP; restart it by other means");
            }

            // One core at a time: a second request could land in the new boot and reset that too.
            foreach (CoreMonitor core in boot.Cores.OrderBy(core => core.Health.Silence))
            {
                await core.RequestAsync(CoreCommand.Reset).ConfigureAwait(false);
                await WaitAsync(options.BriefWait).ConfigureAwait(false);
                if (boot.Presence == Presence.Present && core.IgnoresWrites)
                {
                    throw new DspExcException(
                        $"{BootMonitor.LostWrites}, so it cannot restart the DSP; do so by other means");
                }

                if (boot.Presence != Presence.Present || !core.HasPendingRequest)
                {
                    break;
                }
            }
        }

        await WaitAsync(options.SilenceTimeout).ConfigureAwait(false);
        if (boot.Presence != Presence.Restarted)
        {
            // A core that was only paused would take the request later, and wipe what the next host can still save.
            foreach (CoreMonitor core in boot.Cores)
            {
                if (core.HasPendingRequest && boot.Presence == Presence.Present)
                {
                    await core.WithdrawRequestAsync().ConfigureAwait(false);
                }
            }

            throw new DspExcException(boot.Window.RefusesWrites
                ? $"{BootMonitor.LostWrites}, so it cannot restart the DSP; do so by other means"
                : "the DSP did not boot again after a reset; cycle its power");
        }

        async Task WaitAsync(TimeSpan limit)
        {
            TimeSpan start = boot.Clock.Now;
            boot.Clock.Hurry();
            while (await boot.PollAsync(cancellationToken).ConfigureAwait(false) != Presence.Restarted
                && boot.Clock.Now - start < limit)
            {
                await boot.Clock.PauseAsync(cancellationToken).ConfigureAwait(false);
            }
        }
    }
}
