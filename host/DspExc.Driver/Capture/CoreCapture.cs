using DspExc.Driver.Monitoring;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Capture;

/// <summary>What a capture may ask of the cores that have not crashed.</summary>
internal enum Demand
{
    Nothing,
    Snapshot,

    /// <summary>A snapshot, and from a hung core a record.</summary>
    SnapshotOrHalt,
}

/// <summary>One core's part in one capture: what to ask of it, and when it has given all that it can.</summary>
internal sealed class CoreCapture
{
    private const int MaxAttempts = 3;

    private readonly BootMonitor _boot;
    private readonly DspDriverOptions _options;
    private readonly TimeSpan _start;
    private readonly bool _seesFirstPass;
    private int _replayRequests, _snapshotRequests;
    private long _beatsBefore, _pollsAtProgress;
    private TimeSpan _lastProgress;
    private bool _wasToldToHalt;

    public CoreCapture(CoreMonitor core, BootMonitor boot, DspDriverOptions options)
    {
        (Core, _boot, _options, _start) = (core, boot, options, boot.Clock.Now);
        _seesFirstPass = core.IsStreamUntouched;
        _beatsBefore = core.Health.Beats;
        core.Passes = new();
    }

    public CoreMonitor Core { get; }

    /// <summary>The kind in the core's record, once that is whole.</summary>
    public RecordKind Kind { get; set; }

    public int Replays => _replayRequests;

    /// <summary>What has become of the core, as far as can be told now.</summary>
    public DspCoreStatus Status =>
        Kind == RecordKind.Hang || (Kind == RecordKind.None && _wasToldToHalt) ? DspCoreStatus.Hung
        : Core.HasCrashed ? DspCoreStatus.Crashed
        : Core.Health.IsHung ? DspCoreStatus.Hung
        : Core.Health.Beats > _beatsBefore || Core.Passes.HasWholeSnapshot ? DspCoreStatus.Running
        : IsSilent || _boot.Presence == Presence.Gone ? DspCoreStatus.NoAnswer
        : DspCoreStatus.Running;

    /// <summary>Whether the dump has all of a crashed core's stream.</summary>
    public bool HasWholeCrash => HasWholePass || (!_boot.CanWrite && HasWholePreview);

    private bool HasWholePass => _options.FinishOnRecordState && _seesFirstPass
        ? Core.IsDrained
        : Core.Passes.HasWholeCrash || (_seesFirstPass && Core.IsDrained && Core.Passes.State == PassState.None);

    /// <summary>
    /// In a large FIFO the preview is the whole dump. An old snapshot that has lost its start looks the same, but ended
    /// before the crash.
    /// </summary>
    private bool HasWholePreview =>
        _boot.Layout.MovesReadPointer && Kind != RecordKind.None && Core.Passes.WholePreviewTime >= Core.CrashedAt;

    private bool HasAskedForSnapshot => _snapshotRequests > 0;

    private TimeSpan Elapsed => _boot.Clock.Now - _start;

    private TimeSpan Quiet => _boot.Clock.Now - (Core.LastProgress > _start ? Core.LastProgress : _start);

    /// <summary>A core that is off is not worth the whole wait.</summary>
    private bool IsSilent => Elapsed >= _options.BriefWait
        && (Core.Health.IsUnresponsive || (Core.Health.IsObservable && !Core.Health.IsOn));

    /// <summary>The core may still be waiting for a host to take its log, and writes its preview only then.</summary>
    private bool OwesPreview =>
        _boot.Layout.MovesReadPointer && Core.State == RecordState.DataDump && !(Core.LastUnitTime >= (Core.CrashedAt ?? 0));

    /// <summary>Acts on the last poll, and says whether there is nothing more to wait for.</summary>
    public ValueTask<bool> StepAsync(Demand demand) =>
        Core.HasCrashed ? StepCrashedAsync() : StepRunningAsync(_boot.Layout.TakesRequests ? demand : Demand.Nothing);

    /// <summary>Why a crashed core's stream is not whole.</summary>
    public string DescribeLoss() => $"core {Core.Number} " + (
        Core.Fifo.IsWild ? $"has a wild FIFO write pointer, 0x{Core.Fifo.WritePointer:x8}"
        : _boot.ReadOnly ? "sent only what its FIFO holds, because a read-only capture frees no room"
        : _boot.IgnoresWrites ? "sent only what its FIFO holds, because the host cannot free room in it"
        : Core.State == RecordState.Started ? "stopped in STARTED, before its record was whole"
        : Core.State == RecordState.DataDump ? "stopped in DATA_DUMP, before the end of its stream"
        : Core.HasPendingRequest ? "did not answer the request to send its stream again"
        : $"sent no whole stream in {_replayRequests} replays");

    private async ValueTask<bool> StepCrashedAsync()
    {
        if (HasWholeCrash || !_boot.CanWrite)
        {
            return HasWholeCrash || Quiet >= (OwesPreview ? _options.SilenceTimeout : _options.BriefWait);
        }

        if (Core.IsDrained && !Core.HasPendingRequest)
        {
            // rec_state stays COMPLETE through a replay, so only the stream and its pauses tell how one stands.
            TimeSpan pause = Core.Passes.State == PassState.Arriving ? _options.AnswerTimeout
                : _replayRequests > 0 ? _options.BriefWait
                : TimeSpan.Zero;
            if (Quiet >= pause && _replayRequests < MaxAttempts)
            {
                _replayRequests++;
                await Core.RequestAsync(CoreCommand.Replay).ConfigureAwait(false);
            }
            else if (Quiet >= pause && Core.Passes.State == PassState.Broken)
            {
                return true;
            }
        }

        return Quiet >= _options.SilenceTimeout;
    }

    private async ValueTask<bool> StepRunningAsync(Demand demand)
    {
        if (_wasToldToHalt)
        {
            return !_boot.CanWrite || Quiet >= _options.AnswerTimeout;
        }

        if (Core.Health.IsHung && demand == Demand.SnapshotOrHalt)
        {
            _wasToldToHalt = true;
            await Core.RequestAsync(CoreCommand.Halt).ConfigureAwait(false);
            return false;
        }

        if (demand != Demand.Nothing && await AwaitsSnapshotAsync().ConfigureAwait(false))
        {
            // Only a heartbeat after the snapshot shows that the core went on, and was not about to crash too.
            _beatsBefore = Core.Health.Beats;
            return false;
        }

        return !Core.Health.IsObservable || Core.Health.Beats > _beatsBefore || Core.Health.IsHung || IsSilent;
    }

    private async ValueTask<bool> AwaitsSnapshotAsync()
    {
        if (HasAskedForSnapshot && Core.Passes.HasWholeSnapshot)
        {
            return false;
        }

        if (Core.LastProgress != _lastProgress)
        {
            (_lastProgress, _pollsAtProgress) = (Core.LastProgress, Core.Health.Polls);
        }

        // A core does not poll while it streams, so one that polls again has ended its snapshot or given it up.
        bool hasEnded =
            !Core.HasPendingRequest && (Core.Health.Polls > _pollsAtProgress + 2 || Quiet >= _options.AnswerTimeout);
        if (!HasAskedForSnapshot || (hasEnded && _snapshotRequests < MaxAttempts))
        {
            if (!HasAskedForSnapshot)
            {
                // What the FIFO held until now may be a snapshot that an earlier host asked for.
                Core.Passes = new();
            }

            _snapshotRequests++;
            await Core.RequestAsync(CoreCommand.Snapshot).ConfigureAwait(false);
            return true;
        }

        return !hasEnded && !IsSilent && Quiet < _options.AnswerTimeout;
    }
}
