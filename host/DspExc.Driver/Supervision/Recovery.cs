using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Supervision;

/// <summary>Decides whether the DSP needs a restart, and sees that its failure is saved first.</summary>
internal sealed class Recovery(BootFollower follower, DspDriverOptions options)
{
    private readonly Restarter _restarter = new(options);
    private long _lastRestart = options.TimeProvider.GetTimestamp();
    private volatile BootMonitor? _bootBeingEnded;

    /// <summary>True until the next boot is in hand, or the restart has failed. May be read on any thread.</summary>
    public bool IsRestarting => _bootBeingEnded == follower.Boot;

    private bool NeedsRestart => follower.Saver.Failure is not null || follower.Boot.Doorbell.AwaitsReply;

    /// <summary>How long the DSP ran well. A boot's clock counts only the time in which the driver polled.</summary>
    private TimeSpan HealthyTime => options.PollInBackground
        ? follower.Saver.Failure?.NoticedAt ?? follower.Boot.Clock.Now
        : options.TimeProvider.GetElapsedTime(_lastRestart);

    /// <returns>Whether it restarted the DSP.</returns>
    public async Task<bool> RunAsync(CancellationToken cancellationToken)
    {
        await follower.CatchUpAsync(cancellationToken).ConfigureAwait(false);
        await follower.Saver.SaveNewFailureAsync().ConfigureAwait(false);
        await WaitWhilePausedAsync(cancellationToken).ConfigureAwait(false);
        if (!NeedsRestart)
        {
            return false;
        }

        // Another core may crash, or the DSP restart itself, during the pause.
        await _restarter.BackOffAsync(HealthyTime, cancellationToken).ConfigureAwait(false);
        await follower.LookAsync(cancellationToken).ConfigureAwait(false);
        if (!NeedsRestart)
        {
            return false;
        }

        await RestartAsync(cancellationToken).ConfigureAwait(false);
        return true;
    }

    /// <summary>What came is on disk by now, but the rest of the stream would go with the restart.</summary>
    private async Task WaitWhilePausedAsync(CancellationToken cancellationToken)
    {
        TimeSpan start = follower.Boot.Clock.Now;
        while (follower.Saver.DspMayBePaused && follower.Boot.Clock.Now - start < options.LinkTimeout)
        {
            await follower.Boot.Clock.PauseAsync(cancellationToken).ConfigureAwait(false);
            await follower.LookAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async Task RestartAsync(CancellationToken cancellationToken)
    {
        _bootBeingEnded = follower.Boot;
        try
        {
            await _restarter.RestartAsync(follower.Boot, cancellationToken).ConfigureAwait(false);
            _lastRestart = options.TimeProvider.GetTimestamp();
            options.Events.Restarted();
            await follower.AttachAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _bootBeingEnded = null;
        }
    }
}
