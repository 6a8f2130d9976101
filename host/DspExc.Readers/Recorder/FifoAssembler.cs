using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;

namespace DspExc.Readers.Recorder;

/// <param name="core">Whose FIFO it came from.</param>
/// <param name="item">What the scanner found.</param>
/// <param name="doubtful">It touches a damaged frame, so only a CRC of its own can vouch for it.</param>
internal delegate void ItemHandler(int core, in StreamItem item, bool doubtful);

/// <summary>Joins one core's FIFO frames into its stream again, and scans it.</summary>
internal sealed class FifoAssembler(int core, ItemHandler handler)
{
    private readonly StreamScanner scanner = new(core);
    private readonly Queue<(long Start, long End)> doubtful = [];
    private long length;

    /// <summary>Returns how many bytes of the stream are missing just before this frame.</summary>
    public long Add(FileFrame frame)
    {
        long gap = Math.Max(0, frame.Position - length);
        if (gap > 0)
        {
            Finish();
            scanner.Skip(gap);
            length += gap;
        }

        // A write that failed part-way and was repeated leaves some bytes twice.
        ReadOnlySpan<byte> bytes = frame.Payload.Span[(int)Math.Min(length - frame.Position, frame.Payload.Length)..];
        if (frame.Health == FrameHealth.BadPayload)
        {
            doubtful.Enqueue((length, length + bytes.Length));
        }

        length += bytes.Length;
        Scan(bytes, atBoundary: false);
        return gap;
    }

    public void Finish() => Scan([], atBoundary: true);

    private void Scan(ReadOnlySpan<byte> bytes, bool atBoundary)
    {
        foreach (StreamItem item in scanner.Scan(bytes, atBoundary))
        {
            while (doubtful.TryPeek(out var passed) && passed.End <= item.Position)
            {
                doubtful.Dequeue();
            }

            handler(core, item, doubtful.TryPeek(out var next) && next.Start < item.Position + item.Bytes.Length);
        }
    }
}
