using DspExc.Driver.Capture;
using DspExc.Driver.Monitoring;
using DspExc.Formats.DumpFiles;

namespace DspExc.Driver.Supervision;

/// <summary>Decides when one boot needs a dump, saves it, and knows whether the boot has failed.</summary>
/// <param name="boot">The boot.</param>
/// <param name="options">The limits.</param>
/// <param name="failed">Gets each dump in which a core has failed.</param>
internal sealed class FailureSaver(BootMonitor boot, DspDriverOptions options, Func<DspDump, Task> failed)
{
    private readonly StallTracker _stalls = new(boot, options);
    private volatile DspDriverState _state = DspDriverState.Ready;

    /// <summary>Within a boot the number of crashed cores only grows, so a higher one means a new crash.</summary>
    private int _crashedCoresInLastDump;

    public BootMonitor Boot => boot;

    /// <summary>Ready, capturing or failed. May be read on any thread.</summary>
    public DspDriverState State => _state;

    /// <summary>Null until a dump has shown that a core has failed.</summary>
    public SavedFailure? Failure { get; private set; }

    /// <inheritdoc cref="StallTracker.DspMayBePaused"/>
    public bool DspMayBePaused => _stalls.DspMayBePaused;

    /// <summary>Saves what the last poll found, unless a dump holds it already.</summary>
    public Task SaveNewFailureAsync() => TakeTrigger() is { } trigger ? SaveAsync(trigger) : Task.CompletedTask;

    /// <summary>Saves a dump whether or not anything has failed.</summary>
    public Task<CaptureResult> SaveForcedAsync() => SaveAsync(TakeTrigger() ?? "a forced capture");

    /// <summary>A failure gets one dump, whoever has noticed it first and however often it is reported.</summary>
    public async Task<DspIncident> SaveReportedAsync(string trigger)
    {
        if (Failure is not null && TakeTrigger() is null)
        {
            Failure = AddReport(Failure, trigger);
            return new(Failure.Verdict, Failure.Dump);
        }

        (DspDump dump, CaptureEnd end) = await SaveAsync(trigger).ConfigureAwait(false);
        if (Failure is null)
        {
            return new(end == CaptureEnd.DeviceLost ? DspVerdict.Unknown : DspVerdict.Slow, dump);
        }

        Failure = Failure with { IsReported = true };
        return new(Failure.Verdict, dump);
    }

    public async Task<CaptureResult> SaveAsync(string trigger)
    {
        TimeSpan noticedAt = Failure?.NoticedAt ?? boot.Clock.Now;
        _state = DspDriverState.Capturing;
        try
        {
            CaptureResult result = await DumpCapture.RunAsync(boot, options, trigger, force: true)
                .ConfigureAwait(false);

            // A device that was lost and comes back still holds its crash, and is then captured again.
            _crashedCoresInLastDump = result.End == CaptureEnd.DeviceLost ? 0 : CountCrashedCores();
            _stalls.NoteCapture(result.End);
            if (ShowsFailure(result.Dump))
            {
                await AnnounceAsync(SavedFailure.Of(result.Dump, boot, noticedAt)).ConfigureAwait(false);
            }

            return result;
        }
        finally
        {
            _state = Failure is null ? DspDriverState.Ready : DspDriverState.DspFailed;
        }
    }

    /// <summary>Why a dump is due, or null. The caller must save one: a resumed stream is named once.</summary>
    private string? TakeTrigger()
    {
        if (boot.Presence == Presence.Gone)
        {
            // A guest's user switches the DSP off when they please.
            return Failure is null && !options.IsGuest && boot.Absence >= options.SilenceTimeout
                ? "the window is gone"
                : null;
        }

        if (_stalls.TakeResumedCore() is { } resumed)
        {
            return $"the stream of core {resumed.Number} went on after a pause";
        }

        bool hasNewCrash = CountCrashedCores() > _crashedCoresInLastDump;
        return Failure is null && boot.Doorbell.CaughtCore is { } caught ? $"Exception Caught for core {caught}"
            : hasNewCrash ? "a crash record"
            : Failure is not null ? null
            : FirstCore(core => core.Health.IsHung) is { } hung ? $"the heartbeat of core {hung} stopped"
            : FirstCore(core => core.IsDead) is { } dead ? $"core {dead} fell silent"
            : null;

        int? FirstCore(Predicate<CoreMonitor> condition) => Array.Find(boot.Cores, condition)?.Number;
    }

    private int CountCrashedCores() => boot.Cores.Count(core => core.HasCrashed);

    private bool ShowsFailure(DspDump dump) => boot.Doorbell.CaughtCore is not null || boot.Presence == Presence.Gone
        || Array.Exists(boot.Cores, core => dump.Cores[core.Number] switch
        {
            DspCoreStatus.Running => false,
            DspCoreStatus.NoAnswer => core.IsExpectedToRun,
            _ => true,
        });

    private Task AnnounceAsync(SavedFailure failure)
    {
        bool isFirst = Failure is null;

        // The state goes first, because whoever gets the dump may read it at once.
        (Failure, _state) = (failure, DspDriverState.DspFailed);
        if (isFirst)
        {
            options.Events.Failed(new(failure.Verdict, failure.Dump));
        }

        return failed(failure.Dump);
    }

    /// <summary>The user's first report replaces the saved trigger. A second is added to it, and no more are.</summary>
    private SavedFailure AddReport(SavedFailure failure, string report)
    {
        DspDump saved = failure.Dump;
        string trigger = !failure.IsReported ? report
            : saved.Trigger.Contains("; then ", StringComparison.Ordinal) || saved.Trigger == report ? saved.Trigger
            : $"{saved.Trigger}; then {report}";
        try
        {
            SavedTrigger.Replace(saved.Path, trigger);
            return failure with { Dump = new(saved.Path, trigger, saved.Cores, saved.Warnings), IsReported = true };
        }
        catch (Exception error) when (DumpDirectory.IsFileFailure(error))
        {
            options.Events.Survived(new($"{saved.Path} keeps its first trigger: {error.Message}", error));
            return failure;
        }
    }
}
