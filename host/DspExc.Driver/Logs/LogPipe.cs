using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.InteropServices;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Driver.Logs;

/// <summary>
/// One consumer's share of the log. Writing never waits: while the pipe is full, entries are counted, and a marker like
/// the firmware's own then stands for them.
/// </summary>
/// <param name="onlyCore">
/// Null for every core. An entry has only two bits of its core's number, so a word with the number then precedes it.
/// </param>
/// <param name="gate">Guards everything here; the caller of each method holds it.</param>
internal sealed class LogPipe(int? onlyCore, Lock gate)
{
    public const int Capacity = 256 << 10;

    private readonly Pipe _pipe = new(new(
        pauseWriterThreshold: Capacity, resumeWriterThreshold: Capacity / 2, useSynchronizationContext: false));

    private readonly (uint Count, ulong Time)[] _missed = new (uint, ulong)[WindowLayout.MaxCores];
    private bool _isFull;

    public PipeReader Reader => _pipe.Reader;

    /// <summary>Either end has finished.</summary>
    public bool IsClosed { get; private set; }

    public bool Follows(int core) => onlyCore is null || onlyCore == core;

    /// <returns>Whether there was room.</returns>
    public bool TryWrite(int core, in StreamItem entry)
    {
        if (_isFull)
        {
            Miss(core, LogHub.EntriesIn(entry), entry.Timestamp);
            return false;
        }

        Write(core, entry.Bytes);
        Flush();
        return true;
    }

    /// <summary>Starts a core's log with what came before the consumer did.</summary>
    public void CatchUp(int core, long entriesSoFar, byte[] latest)
    {
        List<byte[]> entries = [];
        for (ReadOnlySpan<byte> rest = latest; !rest.IsEmpty; rest = rest[entries[^1].Length..])
        {
            StreamItem entry = LogHub.FirstEntry(rest);
            entries.Add(entry.Bytes.ToArray());
            entriesSoFar -= LogHub.EntriesIn(entry);
        }

        Miss(core, entriesSoFar, entries is [var oldest, ..] ? LogHub.FirstEntry(oldest).Timestamp : 0);
        WriteMarkers();
        entries.ForEach(entry => Write(core, entry));
        Flush();
    }

    public void Close()
    {
        if (!IsClosed)
        {
            WriteMarkers();
        }

        IsClosed = true;
        _pipe.Writer.Complete();
    }

    private void Miss(int core, long count, ulong time) =>
        _missed[core] = ((uint)Math.Min(_missed[core].Count + count, uint.MaxValue), time);

    private void Write(int core, ReadOnlySpan<byte> entry)
    {
        _pipe.Writer.Write(onlyCore is null ? MemoryMarshal.AsBytes([core]) : []);
        _pipe.Writer.Write(entry);
    }

    private void WriteMarkers()
    {
        for (int core = 0; core < _missed.Length; core++)
        {
            if (_missed[core] is var (count, time) && count > 0)
            {
                const uint LineOneWithOneWord = 1 << 2;
                uint header = ((uint)core % 4 << 29) | (StreamItem.DroppedFileId << 16) | LineOneWithOneWord;
                Write(core, MemoryMarshal.AsBytes<uint>([header, 0, (uint)time, (uint)(time >> 32), count]));
            }
        }

        Array.Clear(_missed);
    }

    private void Flush()
    {
        ValueTask<bool> hasLeft = FlushAsync();
        if (hasLeft.IsCompletedSuccessfully)
        {
            IsClosed |= hasLeft.Result;
            return;
        }

        _isFull = true;
        _ = ResumeAsync(hasLeft);
    }

    /// <summary>Ends when the pipe has room, and says whether the consumer has left.</summary>
    private async ValueTask<bool> FlushAsync()
    {
        try
        {
            return (await _pipe.Writer.FlushAsync().ConfigureAwait(false)).IsCompleted;
        }
        catch (Exception)
        {
            return true; // It has completed its reader with an exception of its own.
        }
    }

    /// <summary>The markers go at once, since after a crash no further entry would bring them.</summary>
    private async Task ResumeAsync(ValueTask<bool> flush)
    {
        bool hasLeft = await flush.ConfigureAwait(false);
        lock (gate)
        {
            (_isFull, IsClosed) = (false, IsClosed || hasLeft);
            if (!IsClosed)
            {
                WriteMarkers();
                Flush();
            }
        }
    }
}
