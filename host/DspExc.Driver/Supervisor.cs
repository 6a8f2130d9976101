using DspExc.Driver.Capture;
using DspExc.Driver.Monitoring;
using DspExc.Formats.DumpFiles;

namespace DspExc.Driver;

/// <summary>
/// Decides when to capture and when to restart, from one boot to the next. It serves one call at a time.
/// </summary>
/// <param name="link">The device.</param>
/// <param name="options">The limits.</param>
/// <param name="failed">Gets each dump in which a core has failed.</param>
internal sealed class Supervisor(IDspLink link, DspDriverOptions options, Action<DspDump> failed)
{
    private readonly Restarter _restarter = new(options);
    private BootMonitor? _boot;

    /// <summary>The latest dump of this boot's failure.</summary>
    private DspDump? _failure;
    private TimeSpan _failedAt;

    /// <summary>How many crashed cores the last dump holds. Within a boot their number only grows.</summary>
    private int _savedCrashes;

    /// <summary>
    /// How many captures of this boot gave up waiting. Only the first is repeated when its stream moves again, so that
    /// a stream that trickles for ever is not saved for ever.
    /// </summary>
    private int _stalls;

    /// <summary>The last capture gave up while no core moved, as when a debugger has paused them all.</summary>
    private bool _mayBePaused;

    private BootMonitor Boot => _boot ?? throw new InvalidOperationException("The driver is not attached.");

    public async Task AttachAsync(CancellationToken cancellationToken)
    {
        DspWindow window = await DspWindow.AttachAsync(link, options, cancellationToken).ConfigureAwait(false);
        if (_boot is null)
        {
            new DumpDirectory(options).CheckWritable();
        }

        (_boot, _failure, _savedCrashes) = (new(window, options, afterRestart: _boot is not null), null, 0);
        (_stalls, _mayBePaused) = (0, false);
        if (options.Attached is { } attached)
        {
            await attached(window, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Looks once, and says how long to sleep.</summary>
    public async Task<TimeSpan> WatchOnceAsync(CancellationToken cancellationToken)
    {
        await LookAsync(cancellationToken).ConfigureAwait(false);
        return Boot.IdlePause;
    }

    public async Task<DspReply> SendAsync(uint primary, uint extension, CancellationToken cancellationToken)
    {
        await LookAsync(cancellationToken).ConfigureAwait(false);
        BootMonitor boot = Boot;
        if (boot.Layout.DoorbellOffset is null)
        {
            throw new DspExcException("this DSP's doorbell is not in its window; send requests through its own driver");
        }

        // An earlier host may have taken FW Ready. A boot that never gets there ends as hung or silent.
        CoreHealth master = boot.Master.Health;
        await WaitAsync(() => boot.Doorbell.SawFwReady || master.HasHeartbeat || (master.HasBeenOn && !master.IsOn)
            || (boot.Layout.HeartbeatPeriod is null && boot.Clock.Now >= options.Moment)).ConfigureAwait(false);

        Func<bool> isLate = StartDeadline();
        await WaitAsync(() => boot.Doorbell.IsFree || isLate()).ConfigureAwait(false);
        if (boot.Doorbell.IsFree)
        {
            isLate = StartDeadline();
            await boot.Doorbell.SendAsync(primary, extension).ConfigureAwait(false);
            await WaitAsync(() => boot.Doorbell.Reply is not null || isLate()).ConfigureAwait(false);
            if (boot.Doorbell.Reply is { } reply)
            {
                return reply;
            }
        }

        DspDump dump = await SaveAsync($"request 0x{primary:x8} got no reply in {options.Timeout.TotalMilliseconds} ms")
            .ConfigureAwait(false);
        throw _failure is null
            ? new DspTimeoutException(dump, boot.IgnoresWrites ? BootMonitor.LostWrites : null)
            : new DspCrashException(dump);

        async Task WaitAsync(Func<bool> condition)
        {
            boot.Clock.Hurry();
            while (boot == Boot && _failure is null && !(boot.Presence == Presence.Present && condition()))
            {
                await boot.Clock.PauseAsync(cancellationToken).ConfigureAwait(false);
                await LookAsync(cancellationToken).ConfigureAwait(false);
            }

            if (_failure is not null)
            {
                throw new DspCrashException(_failure);
            }

            if (boot != Boot)
            {
                throw new DspLinkException("the DSP restarted before it replied; send the request again");
            }
        }
    }

    public async Task<DspDump> CaptureAsync(CancellationToken cancellationToken)
    {
        DspDump? before = _failure;
        await LookAsync(cancellationToken).ConfigureAwait(false);
        return _failure is { } dump && dump != before
            ? dump
            : await SaveAsync("a forced capture").ConfigureAwait(false);
    }

    public async Task<bool> RecoverAsync(CancellationToken cancellationToken)
    {
        await LookAsync(cancellationToken).ConfigureAwait(false);

        // What came is on disk by now, but the rest of the stream would go with the restart.
        for (TimeSpan start = Boot.Clock.Now; _mayBePaused && Boot.Clock.Now - start < options.LinkTimeout;)
        {
            await Boot.Clock.PauseAsync(cancellationToken).ConfigureAwait(false);
            await LookAsync(cancellationToken).ConfigureAwait(false);
        }

        if (!NeedsRestart())
        {
            return false;
        }

        // Another core may crash, or the DSP restart itself, during the pause.
        await _restarter.BackOffAsync(_failure is null ? Boot.Clock.Now : _failedAt, cancellationToken)
            .ConfigureAwait(false);
        await LookAsync(cancellationToken).ConfigureAwait(false);
        if (!NeedsRestart())
        {
            return false;
        }

        await _restarter.RestartAsync(Boot, cancellationToken).ConfigureAwait(false);
        await AttachAsync(cancellationToken).ConfigureAwait(false);
        return true;

        bool NeedsRestart() => _failure is not null || Boot.Doorbell.AwaitsReply;
    }

    /// <summary>Polls, follows the DSP into a new boot, and saves a failure that is not saved yet.</summary>
    private async ValueTask LookAsync(CancellationToken cancellationToken)
    {
        while (await Boot.PollAsync(cancellationToken).ConfigureAwait(false) == Presence.Restarted)
        {
            await AttachAsync(cancellationToken).ConfigureAwait(false);
        }

        if (FindTrigger() is { } trigger)
        {
            await SaveAsync(trigger).ConfigureAwait(false);
        }
    }

    private string? FindTrigger()
    {
        if (Boot.Presence == Presence.Gone)
        {
            return _failure is null && Boot.Absence >= options.SilenceTimeout ? "the window is gone" : null;
        }

        if (_stalls == 1 && FirstCore(core => core.HasCrashed && !core.Fifo.Bytes.IsEmpty) is { } resumed)
        {
            _stalls++;
            return $"the stream of core {resumed} went on after a pause";
        }

        bool unsaved = Boot.Cores.Count(core => core.HasCrashed) > _savedCrashes;
        return _failure is not null && !unsaved ? null
            : _failure is null && Boot.Doorbell.CaughtCore is { } caught ? $"Exception Caught for core {caught}"
            : unsaved ? "a crash record"
            : FirstCore(core => core.Health.IsHung) is { } hung ? $"the heartbeat of core {hung} stopped"
            : FirstCore(core => core.IsDead) is { } dead ? $"core {dead} fell silent"
            : null;

        int? FirstCore(Predicate<CoreMonitor> condition) => Array.Find(Boot.Cores, condition)?.Number;
    }

    private async Task<DspDump> SaveAsync(string trigger)
    {
        _failedAt = _failure is null ? Boot.Clock.Now : _failedAt;
        (DspDump dump, CaptureEnd end) = await DumpCapture.RunAsync(Boot, options, trigger, force: true)
            .ConfigureAwait(false);

        // A device that was lost and comes back still holds its crash, and is then captured again.
        _savedCrashes = end == CaptureEnd.DeviceLost ? 0 : Boot.Cores.Count(core => core.HasCrashed);
        _stalls += end == CaptureEnd.TimedOut ? 1 : 0;
        _mayBePaused = end == CaptureEnd.TimedOut && _stalls == 1
            && Array.TrueForAll(Boot.Cores, core => core.Health.Silence >= options.AnswerTimeout);
        if (Boot.Doorbell.CaughtCore is not null || Boot.Presence == Presence.Gone
            || Array.Exists(Boot.Cores, HasFailed))
        {
            _failure = dump;
            failed(dump);
            await (options.Saved?.Invoke(Boot.Window, dump) ?? Task.CompletedTask).ConfigureAwait(false);
        }

        return dump;

        bool HasFailed(CoreMonitor core) => dump.Cores[core.Number] switch
        {
            DspCoreStatus.Running => false,
            DspCoreStatus.NoAnswer => core.IsExpectedToRun,
            _ => true,
        };
    }

    /// <summary>
    /// A reply is late once every live core has had the time, so a DSP that was stopped is not blamed.
    /// </summary>
    private Func<bool> StartDeadline()
    {
        BootMonitor boot = Boot;
        TimeSpan start = boot.Clock.Now;
        long[] polls = [.. boot.Cores.Select(core => core.Health.Polls)];
        return () => boot.Clock.Now - start >= options.Timeout + options.SilenceTimeout
            || (boot.Clock.Now - start >= options.Timeout && Array.TrueForAll(boot.Cores, HasHadItsTime));

        bool HasHadItsTime(CoreMonitor core) => !core.Health.IsOn
            || core.Health.HasRun(options.Timeout, polls[core.Number]) || core.Health.IsUnresponsive;
    }
}
