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
    private readonly StreamScanner _scanner = new(core);
    private readonly Queue<(long Start, long End)> _doubtful = [];
    private long _length;

    /// <summary>Returns how many bytes of the stream are missing just before this frame.</summary>
    public long Add(FileFrame frame)
    {
        long gap = Math.Max(0, frame.Position - _length);
        if (gap > 0)
        {
            Finish();
            _scanner.Skip(gap);
            _length += gap;
        }

        // A write that failed part-way and was repeated leaves some bytes twice.
        ReadOnlySpan<byte> bytes = frame.Payload.Span[(int)Math.Min(_length - frame.Position, frame.Payload.Length)..];
        if (frame.Health == FrameHealth.BadPayload)
        {
            _doubtful.Enqueue((_length, _length + bytes.Length));
        }

        _length += bytes.Length;
        Scan(bytes, atBoundary: false);
        return gap;
    }

    public void Finish() => Scan([], atBoundary: true);

    private void Scan(ReadOnlySpan<byte> bytes, bool atBoundary)
    {
        foreach (StreamItem item in _scanner.Scan(bytes, atBoundary))
        {
            while (_doubtful.TryPeek(out var passed) && passed.End <= item.Position)
            {
                _doubtful.Dequeue();
            }

            handler(core, item, _doubtful.TryPeek(out var next) && next.Start < item.Position + item.Bytes.Length);
        }
    }
}
