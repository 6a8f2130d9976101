using DspExc.Driver.Capture;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Storage;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Window;

namespace DspExc.Driver.Supervision;

/// <summary>
/// Decides when to capture and when to restart, from one boot to the next. It serves one call at a time.
/// </summary>
/// <param name="link">The device.</param>
/// <param name="options">The limits.</param>
/// <param name="failed">Gets each dump in which a core has failed.</param>
/// <param name="hooks">Get the window at an attach and after such a dump.</param>
internal sealed class Supervisor(
    IDspLink link, DspDriverOptions options, Action<DspDump> failed, WindowHooks? hooks = null)
{
    private readonly Restarter _restarter = new(options);
    private BootMonitor? _boot;

    /// <summary>The latest dump of this boot's failure.</summary>
    private SavedFailure? _failure;
    private TimeSpan _failedAt;
    private CaptureEnd _lastEnd;
    private long _lastRestart = options.TimeProvider.GetTimestamp();
    private volatile DspDriverState _state;

    /// <summary>How many crashed cores the last dump holds. Within a boot their number only grows.</summary>
    private int _savedCrashes;

    /// <summary>
    /// How many captures of this boot gave up waiting. Only the first is repeated when its stream moves again, so that
    /// a stream that trickles for ever is not saved for ever.
    /// </summary>
    private int _stalls;

    /// <summary>The last capture gave up while no core moved, as when a debugger has paused them all.</summary>
    private bool _mayBePaused;

    /// <summary>Called when the driver starts on another boot.</summary>
    public Action<WindowLayout>? NewBoot { get; init; }

    /// <summary>May be read on any thread.</summary>
    public DspDriverState State => _state;

    private DspDriverState RestingState => _failure is null ? DspDriverState.Ready : DspDriverState.DspFailed;

    private BootMonitor Boot => _boot ?? throw new InvalidOperationException("The driver is not attached.");

    public async Task AttachAsync(CancellationToken cancellationToken)
    {
        DspWindow window = await (_boot?.Window.AttachAgainAsync(cancellationToken)
            ?? DspWindow.AttachAsync(link, options, cancellationToken)).ConfigureAwait(false);
        if (_boot is null)
        {
            new DumpDirectory(options).CheckWritable();
        }

        StartBoot(window, afterRestart: _boot is not null);
        if (hooks?.Attached is { } attached)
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

        var deadline = new ReplyDeadline(boot, options);
        await WaitAsync(() => boot.Doorbell.IsFree || deadline.HasPassed).ConfigureAwait(false);
        if (boot.Doorbell.IsFree)
        {
            deadline = new(boot, options);
            await boot.Doorbell.SendAsync(primary, extension).ConfigureAwait(false);
            await WaitAsync(() => boot.Doorbell.Reply is not null || deadline.HasPassed).ConfigureAwait(false);
            if (boot.Doorbell.Reply is { } reply)
            {
                return reply;
            }
        }

        DspDump dump = await SaveAsync($"request 0x{primary:x8} got no reply in {options.Timeout.TotalMilliseconds} ms")
            .ConfigureAwait(false);
        if (_failure is not null)
        {
            throw new DspCrashException(dump);
        }

        options.Events.Late(dump);
        throw new DspTimeoutException(dump, boot.IgnoresWrites ? BootMonitor.LostWrites : null);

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
                throw new DspCrashException(_failure.Dump);
            }

            if (boot != Boot)
            {
                throw new DspLinkException("the DSP restarted before it replied; send the request again");
            }
        }
    }

    public async Task<DspIncident> ReportExceptionCaughtAsync(uint primary, uint extension, CancellationToken token)
    {
        await CatchUpAsync(token).ConfigureAwait(false);

        // The message may be of a boot that the user has ended since.
        if (extension < Boot.Cores.Length && Boot.Cores[extension].HasCrashed)
        {
            Boot.Doorbell.NoteCaught(extension);
        }

        DspIncident incident =
            await SaveReportedAsync($"Exception Caught, 0x{primary:x8}|0x{extension:x8}").ConfigureAwait(false);
        return incident.Verdict == DspVerdict.Slow ? new(DspVerdict.Unknown, incident.Dump) : incident;
    }

    public async Task<DspIncident> ReportTimeoutAsync(uint primary, uint extension, CancellationToken token)
    {
        await CatchUpAsync(token).ConfigureAwait(false);
        DspIncident incident =
            await SaveReportedAsync($"request 0x{primary:x8}|0x{extension:x8} timed out").ConfigureAwait(false);
        if (incident.Verdict == DspVerdict.Slow)
        {
            Boot.Doorbell.NoteForeignTimeout();
            options.Events.Late(incident.Dump);
        }

        return incident;
    }

    public async Task<DspDump> CaptureAsync(CancellationToken cancellationToken)
    {
        await CatchUpAsync(cancellationToken).ConfigureAwait(false);
        return await SaveAsync(FindTrigger() ?? "a forced capture").ConfigureAwait(false);
    }

    public async Task<IReadOnlyList<DspDump>> CollectStoredAsync(CancellationToken cancellationToken)
    {
        await CatchUpAsync(cancellationToken).ConfigureAwait(false);
        await SaveNewFailureAsync().ConfigureAwait(false);
        List<DspDump> dumps = [];
        var collector = new StorageCollector(options, dump =>
        {
            dumps.Add(dump);
            options.Events.Saved(dump, null);
            return Task.CompletedTask;
        });
        await collector.CollectAsync(Boot.Window, _failure?.Dump, cancellationToken).ConfigureAwait(false);
        return dumps;
    }

    public async Task<bool> RecoverAsync(CancellationToken cancellationToken)
    {
        await CatchUpAsync(cancellationToken).ConfigureAwait(false);
        await SaveNewFailureAsync().ConfigureAwait(false);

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
        TimeSpan health = !options.PollInBackground ? options.TimeProvider.GetElapsedTime(_lastRestart)
            : _failure is null ? Boot.Clock.Now
            : _failedAt;
        await _restarter.BackOffAsync(health, cancellationToken).ConfigureAwait(false);
        await LookAsync(cancellationToken).ConfigureAwait(false);
        if (!NeedsRestart())
        {
            return false;
        }

        _state = DspDriverState.Restarting;
        try
        {
            await _restarter.RestartAsync(Boot, cancellationToken).ConfigureAwait(false);
            _lastRestart = options.TimeProvider.GetTimestamp();
            options.Events.Restarted();
            await AttachAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _state = RestingState;
        }

        return true;

        bool NeedsRestart() => _failure is not null || Boot.Doorbell.AwaitsReply;
    }

    private void StartBoot(DspWindow window, bool afterRestart)
    {
        (_boot, _failure, _savedCrashes) = (new(window, options, afterRestart), null, 0);
        (_stalls, _mayBePaused, _state) = (0, false, DspDriverState.Ready);
        options.Events.Attached(window.Layout);
        NewBoot?.Invoke(window.Layout);
    }

    /// <summary>Polls, and saves a failure that is not saved yet.</summary>
    private async ValueTask LookAsync(CancellationToken cancellationToken)
    {
        await PollAsync(cancellationToken).ConfigureAwait(false);
        await SaveNewFailureAsync().ConfigureAwait(false);
    }

    private Task SaveNewFailureAsync() => FindTrigger() is { } trigger ? SaveAsync(trigger) : Task.CompletedTask;

    /// <summary>Polls, and follows the DSP into a new boot.</summary>
    private async ValueTask PollAsync(CancellationToken cancellationToken)
    {
        bool ignoredWrites = Boot.IgnoresWrites;
        while (await Boot.PollAsync(cancellationToken).ConfigureAwait(false) == Presence.Restarted)
        {
            await AttachAsync(cancellationToken).ConfigureAwait(false);
        }

        if (Boot.IgnoresWrites && !ignoredWrites)
        {
            options.Events.Survived(new($"{BootMonitor.LostWrites}; for whole dumps, make it writable for the host"));
        }
    }

    /// <summary>
    /// Polls for a caller. A guest's user may have cycled the power unseen, and that leaves the same descriptor.
    /// </summary>
    private async Task CatchUpAsync(CancellationToken cancellationToken)
    {
        if (options is { IsGuest: true, PollInBackground: false })
        {
            Array.ForEach(Boot.Cores, core => core.ForgetFifoPosition());
        }

        await PollAsync(cancellationToken).ConfigureAwait(false);
        if (options.IsGuest && _failure is not null && Boot.Presence == Presence.Present
            && !await _failure.StillStandsAsync(Boot, cancellationToken).ConfigureAwait(false))
        {
            StartBoot(Boot.Window, afterRestart: false);
            await PollAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>A failure gets one dump, whoever has noticed it first and however often it is reported.</summary>
    private async Task<DspIncident> SaveReportedAsync(string trigger)
    {
        if (_failure is null || FindTrigger() is not null)
        {
            DspDump dump = await SaveAsync(trigger).ConfigureAwait(false);
            _failure = _failure is null ? null : _failure with { IsReported = true };
            return new(_failure?.Verdict ?? (_lastEnd == CaptureEnd.DeviceLost ? DspVerdict.Unknown : DspVerdict.Slow), dump);
        }

        DspDump saved = _failure.Dump;
        trigger = !_failure.IsReported ? trigger
            : saved.Trigger.Contains("; then ", StringComparison.Ordinal) || saved.Trigger == trigger ? saved.Trigger
            : $"{saved.Trigger}; then {trigger}";
        try
        {
            SavedTrigger.Replace(saved.Path, trigger);
            _failure = _failure with { Dump = new(saved.Path, trigger, saved.Cores, saved.Warnings), IsReported = true };
        }
        catch (Exception failure) when (DumpDirectory.IsFileFailure(failure))
        {
            options.Events.Survived(new($"{saved.Path} keeps its first trigger: {failure.Message}", failure));
        }

        return new(_failure.Verdict, _failure.Dump);
    }

    private string? FindTrigger()
    {
        if (Boot.Presence == Presence.Gone)
        {
            // A guest's user switches the DSP off when they please.
            return _failure is null && !options.IsGuest && Boot.Absence >= options.SilenceTimeout
                ? "the window is gone"
                : null;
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
        _state = DspDriverState.Capturing;
        try
        {
            return await CaptureAndJudgeAsync(trigger).ConfigureAwait(false);
        }
        finally
        {
            _state = RestingState;
        }
    }

    private async Task<DspDump> CaptureAndJudgeAsync(string trigger)
    {
        (DspDump dump, CaptureEnd end) = await DumpCapture.RunAsync(Boot, options, trigger, force: true)
            .ConfigureAwait(false);
        _lastEnd = end;

        // A device that was lost and comes back still holds its crash, and is then captured again.
        _savedCrashes = end == CaptureEnd.DeviceLost ? 0 : Boot.Cores.Count(core => core.HasCrashed);
        _stalls += end == CaptureEnd.TimedOut ? 1 : 0;
        _mayBePaused = end == CaptureEnd.TimedOut && _stalls == 1
            && Array.TrueForAll(Boot.Cores, core => core.Health.Silence >= options.AnswerTimeout);
        if (Boot.Doorbell.CaughtCore is not null || Boot.Presence == Presence.Gone
            || Array.Exists(Boot.Cores, HasFailed))
        {
            bool isFirst = _failure is null;
            (_failure, _state) = (SavedFailure.Of(dump, Boot), DspDriverState.DspFailed);
            if (isFirst)
            {
                options.Events.Failed(new(_failure.Verdict, dump));
            }

            failed(dump);
            await (hooks?.Saved?.Invoke(Boot.Window, dump) ?? Task.CompletedTask).ConfigureAwait(false);
        }

        return dump;

        bool HasFailed(CoreMonitor core) => dump.Cores[core.Number] switch
        {
            DspCoreStatus.Running => false,
            DspCoreStatus.NoAnswer => core.IsExpectedToRun,
            _ => true,
        };
    }
}
