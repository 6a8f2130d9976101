using System.Numerics;

namespace DspExc.Formats.Storage;

/// <param name="BlockSize">Of a write block, its headers included.</param>
/// <param name="Headers">2 on RAM-like devices, 1 on those with erase blocks.</param>
internal sealed record BlackboxGeometry(int BlockSize, int Headers)
{
    public const int MinBlockSize = 128, MaxBlockSize = 1 << 16;

    private const int HeadersToTry = 256;

    /// <summary>Where the first block lies in an image.</summary>
    public int Start { get; init; }

    // Only a device tells the rest.
    public string? Spec { get; init; }

    public int? Size { get; init; }

    public int? EraseSize { get; init; }

    public byte? Erased { get; init; }

    public int MetadataSize => Headers * BlockHeader.Size;

    /// <summary>The firmware writes whole words.</summary>
    public int Capacity => (BlockSize - MetadataSize) & ~3;

    /// <summary>Works it out from the first headers in an image; null when there is none.</summary>
    public static BlackboxGeometry? Infer(ReadOnlySpan<byte> image)
    {
        List<(int At, BlockHeader Header)> seen = [];
        for (int at = 0; seen.Count < HeadersToTry && NextHeader(image, at) is int next; at = next + BlockHeader.Size)
        {
            seen.Add((next, BlockHeader.Parse(image[next..])!));
        }

        // Seen alone, the second header of a pair looks like the only one of a block on flash.
        foreach (int headers in (int[])[2, 1])
        {
            List<(int At, BlockHeader Header)> good = [];
            foreach ((int at, BlockHeader header) in seen)
            {
                ReadOnlySpan<byte> data = image[Math.Min(image.Length, at + (headers * BlockHeader.Size))..];
                if (header.DataSize is > 0 and < MaxBlockSize && header.Covers(image[at..], data))
                {
                    good.Add((at, header));
                }
            }

            if (good.Count > 0)
            {
                // The low half of the sequence counts a block's commits, and flash has only one.
                (int at, BlockHeader first) = good[0];
                return headers == 1 && at >= BlockHeader.Size && (uint)first.Sequence % 2 == 0
                    ? From([.. good.Select(found => (found.At - BlockHeader.Size, found.Header))], 2)
                    : From(good, headers);
            }
        }

        // No checksum holds, but there may still be something to read.
        bool paired = seen.Count > 1 && seen[1].At - seen[0].At == BlockHeader.Size;
        return seen.Count == 0 ? null : From(seen[..1], paired ? 2 : 1);
    }

    private static BlackboxGeometry From(List<(int At, BlockHeader Header)> blocks, int headers)
    {
        long largest = blocks.Max(block => (long)block.Header.DataSize) + (headers * BlockHeader.Size);
        int size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(largest, MinBlockSize, MaxBlockSize));

        // The high half of the sequence is the block's place, which finds the start even when that is damaged.
        (int at, BlockHeader first) = blocks[0];
        ulong place = first.Sequence >> 32;
        bool placed = place <= (ulong)at && place % (ulong)size == 0;
        return new(size, headers) { Start = placed ? at - (int)place : at };
    }

    private static int? NextHeader(ReadOnlySpan<byte> image, int from)
    {
        for (int end = from + BlockHeader.Size - 1; end < image.Length; end++)
        {
            int skip = image[end..].IndexOf((byte)'\n');
            if (skip < 0)
            {
                break;
            }

            end += skip;
            if (BlockHeader.IsAt(image[(end + 1 - BlockHeader.Size)..]))
            {
                return end + 1 - BlockHeader.Size;
            }
        }

        return null;
    }
}
