using DspExc.Formats.Window;

namespace DspExc.Readers.Logs;

/// <summary>
/// Puts the cores' entries in order of time, in constant memory: it holds a fixed number back, and lets out the
/// earliest. Each core's own order is kept.
/// </summary>
internal sealed class LogMerger(ILogSink sink, int capacity = LogMerger.DefaultCapacity) : ILogSink
{
    public const int DefaultCapacity = 1 << 16;

    private readonly Queue<LogEvent>[] queues =
        [.. Enumerable.Range(0, WindowLayout.MaxCores).Select(_ => new Queue<LogEvent>())];

    private readonly ulong[] earliest = new ulong[WindowLayout.MaxCores];
    private readonly ulong[] latest = new ulong[WindowLayout.MaxCores];
    private uint waitingCores;
    private int held;
    private ulong latestAtTick;

    public void Write(in LogEvent entry)
    {
        int core = entry.Core % WindowLayout.MaxCores;
        if (entry.Timestamp < latest[core])
        {
            // The clock started again, so nothing from now on is to be compared with what is held.
            Release(ulong.MaxValue);
            Array.Clear(latest);
        }

        latest[core] = entry.Timestamp;
        if (queues[core].Count == 0)
        {
            earliest[core] = entry.Timestamp;
            waitingCores |= 1u << core;
        }

        queues[core].Enqueue(entry);
        if (++held > capacity)
        {
            ReleaseOne(ulong.MaxValue);
        }
    }

    /// <summary>For a live log: lets out what had come by the last tick, as every core has been read since.</summary>
    public void Tick()
    {
        Release(latestAtTick);
        latestAtTick = latest.Max();
        sink.Flush();
    }

    public void Flush()
    {
        Release(ulong.MaxValue);
        sink.Flush();
    }

    private void Release(ulong until)
    {
        while (held > 0 && ReleaseOne(until))
        {
        }
    }

    private bool ReleaseOne(ulong until)
    {
        int first = (int)uint.TrailingZeroCount(waitingCores);
        for (uint rest = waitingCores & (waitingCores - 1); rest != 0; rest &= rest - 1)
        {
            int core = (int)uint.TrailingZeroCount(rest);
            first = earliest[core] < earliest[first] ? core : first;
        }

        if (earliest[first] > until)
        {
            return false;
        }

        held--;
        sink.Write(queues[first].Dequeue());
        if (queues[first].TryPeek(out LogEvent next))
        {
            earliest[first] = next.Timestamp;
        }
        else
        {
            waitingCores &= ~(1u << first);
        }

        return true;
    }
}
