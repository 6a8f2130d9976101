using DspExc.Symbols;

namespace DspExc.Readers.Model;

/// <summary>Pieces of captured memory. Where they overlap, the one added first wins.</summary>
internal sealed class SparseMemory : ITargetMemory
{
    private readonly List<Piece> _pieces = [];

    /// <summary>Ascending, and never overlapping.</summary>
    public IReadOnlyList<Piece> Pieces => _pieces;

    /// <summary>Keeps a reference to <paramref name="bytes"/>. What would pass the end of the address space is left out.</summary>
    public void Add(uint address, ReadOnlyMemory<byte> bytes)
    {
        long at = address;
        long end = Math.Min(at + bytes.Length, 1L << 32);
        for (int index = FirstEndingAfter(at); at < end; index++)
        {
            long gapEnd = index < _pieces.Count ? Math.Min(end, _pieces[index].Address) : end;
            if (at < gapEnd)
            {
                _pieces.Insert(index, new Piece((uint)at, bytes.Slice((int)(at - address), (int)(gapEnd - at))));
            }

            at = _pieces[index].End;
        }
    }

    public int Read(uint address, Span<byte> buffer)
    {
        int count = 0;
        for (int index = FirstEndingAfter(address); index < _pieces.Count && count < buffer.Length; index++)
        {
            long skip = (long)address + count - _pieces[index].Address;
            if (skip < 0)
            {
                break;
            }

            ReadOnlySpan<byte> source = _pieces[index].Bytes.Span[(int)skip..];
            int length = Math.Min(source.Length, buffer.Length - count);
            source[..length].CopyTo(buffer[count..]);
            count += length;
        }

        return count;
    }

    /// <summary>How many of the <paramref name="length"/> bytes from the address on come before any piece.</summary>
    public int CountMissing(uint address, int length) => FirstEndingAfter(address) is int next && next < _pieces.Count
        ? (int)Math.Clamp((long)_pieces[next].Address - address, 0, length)
        : length;

    private int FirstEndingAfter(long address)
    {
        int low = 0;
        for (int high = _pieces.Count; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = _pieces[middle].End > address ? (low, middle) : (middle + 1, high);
        }

        return low;
    }

    internal readonly record struct Piece(uint Address, ReadOnlyMemory<byte> Bytes)
    {
        public long End => (long)Address + Bytes.Length;
    }
}
