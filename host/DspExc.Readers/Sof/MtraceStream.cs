using System.Buffers.Binary;
using DspExc.Readers.Containers;

namespace DspExc.Readers.Sof;

/// <summary>The text of a raw mtrace capture, without the length that the kernel puts before each read.</summary>
/// <param name="source">The capture.</param>
/// <param name="isPadded">As <see cref="MtraceDecoder.IsPadded"/> says of it.</param>
internal sealed class MtraceStream(Stream source, bool isPadded) : ForwardStream
{
    private const int MaxChunk = MtraceDecoder.MaxPiece;

    private readonly BufferedStream _input = new(source, 1 << 16);
    private readonly byte[] _unused = new byte[MaxChunk];
    private long _remaining;
    private int _padding;

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        // Reads that found nothing leave a length of 0.
        while (head is [0, 0, 0, 0, ..])
        {
            head = head[4..];
        }

        return head.Length > 4 && BinaryPrimitives.ReadUInt32LittleEndian(head) is var length and <= MaxChunk
            && !head[4..Math.Min(head.Length, 4 + (int)length)].ContainsAnyInRange((byte)0, (byte)6);
    }

    public override int Read(Span<byte> buffer)
    {
        Span<byte> header = stackalloc byte[4];
        while (_remaining == 0)
        {
            _input.ReadAtLeast(_unused.AsSpan(0, _padding), _padding, throwOnEndOfStream: false);
            if (_input.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) < header.Length)
            {
                return 0;
            }

            _remaining = BinaryPrimitives.ReadUInt32LittleEndian(header);
            if (_remaining > MaxChunk)
            {
                // The framing is lost. The rest is read as it is, after a mark that no value can run across.
                _remaining = long.MaxValue;
                buffer[0] = (byte)'?';
                return 1;
            }

            _padding = isPadded ? Math.Max(0, MaxChunk - header.Length - (int)_remaining) : 0;
        }

        int count = _input.Read(buffer[..(int)Math.Min(buffer.Length, _remaining)]);
        _remaining -= count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _input.Dispose();
        base.Dispose(disposing);
    }
}
