using DspExc.Formats.Window;

namespace DspExc.Readers.Logs;

/// <summary>
/// Puts the cores' entries in order of time, in constant memory: it holds a fixed number back, and lets out the
/// earliest. Each core's own order is kept.
/// </summary>
internal sealed class LogMerger(ILogSink sink, int capacity = LogMerger.DefaultCapacity) : ILogSink
{
    public const int DefaultCapacity = 1 << 16;

    private readonly Queue<LogEvent>[] _queues =
        [.. Enumerable.Range(0, WindowLayout.MaxCores).Select(_ => new Queue<LogEvent>())];

    private readonly ulong[] _earliest = new ulong[WindowLayout.MaxCores];
    private readonly ulong[] _latest = new ulong[WindowLayout.MaxCores];
    private uint _waitingCores;
    private int _held;
    private ulong _latestAtTick;

    public void Write(in LogEvent entry)
    {
        int core = entry.Core % WindowLayout.MaxCores;
        if (entry.Timestamp < _latest[core])
        {
            // The clock started again, so nothing from now on is to be compared with what is held.
            Release(ulong.MaxValue);
            Array.Clear(_latest);
        }

        _latest[core] = entry.Timestamp;
        if (_queues[core].Count == 0)
        {
            _earliest[core] = entry.Timestamp;
            _waitingCores |= 1u << core;
        }

        _queues[core].Enqueue(entry);
        if (++_held > capacity)
        {
            ReleaseOne(ulong.MaxValue);
        }
    }

    /// <summary>For a live log: lets out what had come by the last tick, as every core has been read since.</summary>
    public void Tick()
    {
        Release(_latestAtTick);
        _latestAtTick = _latest.Max();
        sink.Flush();
    }

    public void Flush()
    {
        Release(ulong.MaxValue);
        sink.Flush();
    }

    private void Release(ulong until)
    {
        while (_held > 0 && ReleaseOne(until))
        {
        }
    }

    private bool ReleaseOne(ulong until)
    {
        int first = (int)uint.TrailingZeroCount(_waitingCores);
        for (uint rest = _waitingCores & (_waitingCores - 1); rest != 0; rest &= rest - 1)
        {
            int core = (int)uint.TrailingZeroCount(rest);
            first = _earliest[core] < _earliest[first] ? core : first;
        }

        if (_earliest[first] > until)
        {
            return false;
        }

        _held--;
        sink.Write(_queues[first].Dequeue());
        if (_queues[first].TryPeek(out LogEvent next))
        {
            _earliest[first] = next.Timestamp;
        }
        else
        {
            _waitingCores &= ~(1u << first);
        }

        return true;
    }
}
