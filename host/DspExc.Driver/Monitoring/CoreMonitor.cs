using DspExc.Driver.Logs;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

internal enum CoreCommand : uint
{
    Replay = 1,
    Snapshot,
    Halt,
    Reset,
}

/// <summary>What the driver knows of one core, as of the last poll.</summary>
internal sealed class CoreMonitor(
    int number, DspWindow window, PollClock clock, DspDriverOptions options, bool fromStart)
{
    public const int ControlWords = WindowLayout.ControlBlockSize / 4;
    public const int RequestWord = 0, AckWord = 1, HeartbeatWord = 2, PollsWord = 3, DroppedWord = 4;

    private readonly StreamScanner _scanner = new(number);
    private readonly uint[] _control = new uint[ControlWords];
    private readonly WrittenWord _requestWord = new(window, window.Layout.ControlOffset(number));
    private uint? _request;

    public int Number { get; } = number;

    public FifoReader Fifo { get; private set; } = new(window, number, fromStart);

    public CoreHealth Health { get; } =
        new(window.Layout.HeartbeatPeriod ?? default, window.Layout.PollPeriod ?? default, clock, options);

    public LogTail Tail { get; } = new();

    /// <summary>How the dump streams stand that have come since this was last replaced.</summary>
    public PassTracker Passes { get; set; } = new();

    public ReadOnlySpan<uint> Control => _control;

    public RecordState State { get; private set; }

    public bool HasCrashed => State != RecordState.Unavailable;

    /// <summary>The time in the core's record, once a capture has found that whole.</summary>
    public ulong? CrashedAt { get; set; }

    /// <summary>The record was complete before the last poll found the FIFO empty, so the first pass is over.</summary>
    public bool IsDrained { get; private set; }

    /// <summary>No byte of a crash has left the FIFO, by this host's hand or by an earlier one's.</summary>
    public bool IsStreamUntouched { get; private set; } = fromStart;

    /// <summary>When the core last sent part of a dump, stepped its record, or was given or took a request.</summary>
    public TimeSpan LastProgress { get; private set; }

    /// <summary>The DSP's time in the latest part of a dump.</summary>
    public ulong? LastUnitTime { get; private set; }

    public bool IgnoresWrites => Fifo.IgnoresWrites || _requestWord.IsIgnored;

    public bool HasPendingRequest => _request is not null;

    /// <summary>Whether silence would be a failure. A core may be off, but the master must have come on.</summary>
    public bool IsExpectedToRun =>
        Health.IsObservable && (Health.IsOn || (Number == window.Layout.MasterCore && !Health.HasBeenOn));

    public bool IsDead => IsExpectedToRun && Health.Silence >= options.SilenceTimeout;

    /// <summary>Once the pass of a crash has begun, a core only ever waits for room.</summary>
    private bool MayDiscard =>
        window.Layout.MovesReadPointer && (Passes.Kind is RecordKind.None or RecordKind.Snapshot);

    /// <summary>Goes on from where the window says, after a time in which the DSP may have booted unseen.</summary>
    public void ForgetFifoPosition() => Fifo = new(window, Number, fromStart: false);

    public ValueTask ReadFifoAsync(uint dropped, CancellationToken cancellationToken) =>
        Fifo.ReadAsync(MayDiscard, dropped, cancellationToken);

    public void Update(ReadOnlySpan<uint> control, uint state)
    {
        control.CopyTo(_control);
        _requestWord.Observe(control[RequestWord]);
        Health.Update(control[HeartbeatWord], control[PollsWord]);
        IsDrained = State == RecordState.Complete && Fifo.Bytes.IsEmpty && !Fifo.IsWild;

        // A state that the protocol does not know is taken for a crash: the record has been overwritten.
        var newState = (RecordState)Math.Clamp(state, (uint)State, (uint)RecordState.Complete);
        if (newState != State || control[AckWord] == _request)
        {
            LastProgress = clock.Now;
        }

        State = newState;
        _request = control[AckWord] == _request ? null : _request;
        IsStreamUntouched |= !HasCrashed;
    }

    /// <summary>Sorts what the FIFO held into log entries and parts of a dump.</summary>
    public void Scan()
    {
        if (Fifo.Bytes.IsEmpty)
        {
            return;
        }

        Health.NoteSignOfLife();
        IsStreamUntouched &= !HasCrashed;
        foreach (StreamItem item in _scanner.Scan(Fifo.Bytes, Fifo.AtBoundary))
        {
            Passes.Add(item);
            if (item.Kind is StreamItemKind.Log or StreamItemKind.Dropped)
            {
                Fifo.CountEntries(item.Kind == StreamItemKind.Log ? 1 : item.DroppedCount);
                Tail.Add(item.Bytes);
                options.Events.Logged(Number, item);
            }
            else
            {
                LastUnitTime = item.Intact ? item.Timestamp : LastUnitTime;
                LastProgress = clock.Now;
                clock.FollowStream();
            }
        }
    }

    public ValueTask RequestAsync(CoreCommand command)
    {
        _request = (((_control[AckWord] >> 8) + 1) << 8) | (uint)command;
        LastProgress = clock.Now;
        clock.FollowStream();
        return _requestWord.WriteAsync(_request.Value);
    }

    public ValueTask WithdrawRequestAsync()
    {
        _request = null;
        return _requestWord.WriteAsync(_control[AckWord]);
    }

    /// <summary>Writes the pending request again if the link lost it.</summary>
    public ValueTask RepeatLostRequestAsync() =>
        _request is { } request && _control[RequestWord] != request ? _requestWord.WriteAsync(request) : default;
}
