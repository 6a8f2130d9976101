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
    public const int RequestWord = 0, AckWord = 1, HeartbeatWord = 2, PollsWord = 3;

    private readonly StreamScanner _scanner = new(number);
    private readonly uint[] _control = new uint[ControlWords];
    private uint? _request;

    public int Number { get; } = number;

    public FifoReader Fifo { get; } = new(window, number, fromStart);

    public CoreHealth Health { get; } =
        new(window.Layout.HeartbeatPeriod ?? default, window.Layout.PollPeriod ?? default, clock, options);

    public LogTail Tail { get; } = new();

    /// <summary>How the dump streams stand that have come since this was last replaced.</summary>
    public PassTracker Passes { get; set; } = new();

    public ReadOnlySpan<uint> Control => _control;

    public RecordState State { get; private set; }

    public bool HasCrashed => State != RecordState.Unavailable;

    /// <summary>The record was complete before the last poll found the FIFO empty, so the first pass is over.</summary>
    public bool IsDrained { get; private set; }

    /// <summary>No byte of a crash has left the FIFO, by this host's hand or by an earlier one's.</summary>
    public bool IsStreamUntouched { get; private set; } = fromStart;

    /// <summary>When the core last sent part of a dump, stepped its record, or was given or took a request.</summary>
    public TimeSpan LastProgress { get; private set; }

    public bool HasPendingRequest => _request is not null;

    /// <summary>Whether silence would be a failure. A core may be off, but the master must have come on.</summary>
    public bool IsExpectedToRun =>
        Health.IsObservable && (Health.IsOn || (Number == window.Layout.MasterCore && !Health.HasBeenOn));

    public bool IsDead => IsExpectedToRun && Health.Silence >= options.SilenceTimeout;

    public void Update(ReadOnlySpan<uint> control, uint state)
    {
        control.CopyTo(_control);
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
                Tail.Add(item.Bytes);
                options.LogReceived?.Invoke(ToEntry(item));
            }
            else
            {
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
        return window.TryWriteAsync(window.Layout.ControlOffset(Number), _request.Value);
    }

    public ValueTask WithdrawRequestAsync()
    {
        _request = null;
        return window.TryWriteAsync(window.Layout.ControlOffset(Number), _control[AckWord]);
    }

    /// <summary>Writes the pending request again if the link lost it.</summary>
    public ValueTask RepeatLostRequestAsync() => _request is { } request && _control[RequestWord] != request
        ? window.TryWriteAsync(window.Layout.ControlOffset(Number), request)
        : default;

    private DspLogEntry ToEntry(in StreamItem item)
    {
        uint[] arguments = new uint[item.ArgumentCount];
        item.CopyArguments(arguments);
        return new(arguments)
        {
            Core = Number,
            Timestamp = item.Timestamp,
            Component = item.Component,
            FileId = item.FileId,
            Line = item.Line,
        };
    }
}
