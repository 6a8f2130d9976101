using System.Buffers.Binary;
using DspExc.Readers.Containers;

namespace DspExc.Readers.Sof;

/// <summary>The text of a raw mtrace capture, without the length that the kernel puts before each read.</summary>
/// <param name="source">The capture.</param>
/// <param name="isPadded">As <see cref="MtraceDecoder.IsPadded"/> says of it.</param>
internal sealed class MtraceStream(Stream source, bool isPadded) : ForwardStream
{
    private const int MaxChunk = MtraceDecoder.MaxPiece;

    private readonly BufferedStream input = new(source, 1 << 16);
    private readonly byte[] unused = new byte[MaxChunk];
    private long remaining;
    private int padding;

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
        while (remaining == 0)
        {
            input.ReadAtLeast(unused.AsSpan(0, padding), padding, throwOnEndOfStream: false);
            if (input.ReadAtLeast(header, header.Length, throwOnEndOfStream: false) < header.Length)
            {
                return 0;
            }

            remaining = BinaryPrimitives.ReadUInt32LittleEndian(header);
            if (remaining > MaxChunk)
            {
                // The framing is lost. The rest is read as it is, after a mark that no value can run across.
                remaining = long.MaxValue;
                buffer[0] = (byte)'?';
                return 1;
            }

            padding = isPadded ? Math.Max(0, MaxChunk - header.Length - (int)remaining) : 0;
        }

        int count = input.Read(buffer[..(int)Math.Min(buffer.Length, remaining)]);
        remaining -= count;
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        input.Dispose();
        base.Dispose(disposing);
    }
}
