using System.Buffers.Binary;

namespace DspExc.Symbols.Dwarf;

/// <summary>A cursor over a section. Reading past its end throws <see cref="InvalidDataException"/>.</summary>
internal ref struct DwarfReader
{
    private ReadOnlySpan<byte> _bytes;

    public DwarfReader(ReadOnlySpan<byte> bytes, ulong position = 0)
    {
        _bytes = bytes;
        Skip(position);
    }

    public int Position { get; private set; }

    public readonly int Remaining => _bytes.Length - Position;

    public readonly bool AtEnd => Position >= _bytes.Length;

    public byte Byte() => AtEnd ? throw Damaged() : _bytes[Position++];

    public ushort Half() => BinaryPrimitives.ReadUInt16LittleEndian(Take(2));

    public uint Word() => BinaryPrimitives.ReadUInt32LittleEndian(Take(4));

    /// <summary>A number of up to 8 bytes.</summary>
    public ulong Fixed(int size)
    {
        ulong value = 0;
        ReadOnlySpan<byte> digits = Take((ulong)size);
        for (int index = size - 1; index >= 0; index--)
        {
            value = (value << 8) | digits[index];
        }

        return value;
    }

    public ulong Unsigned() => Leb128(out _);

    public long Signed()
    {
        ulong value = Leb128(out int bits);
        return bits < 64 ? (long)(value << (64 - bits)) >> (64 - bits) : (long)value;
    }

    /// <summary>Up to a NUL, which is passed.</summary>
    public ReadOnlySpan<byte> Text()
    {
        ReadOnlySpan<byte> text = Take((ulong)_bytes[Position..].IndexOf((byte)0));
        Position++;
        return text;
    }

    public ReadOnlySpan<byte> Take(ulong count)
    {
        int start = Position;
        Skip(count);
        return _bytes[start..Position];
    }

    public void Skip(ulong count) => Position += count <= (ulong)Remaining ? (int)count : throw Damaged();

    public void Seek(long position) =>
        Position = position >= 0 && position <= _bytes.Length ? (int)position : throw Damaged();

    /// <summary>Reads a unit's length, and ends the cursor where it ends. Returns the size of its offsets.</summary>
    public int EnterUnit()
    {
        ulong length = Word();
        int offsetSize = length == uint.MaxValue ? 8 : 4;
        length = offsetSize == 8 ? Fixed(8) : length;
        _bytes = _bytes[..(Position + (int)Math.Min(length, (ulong)Remaining))];
        return offsetSize;
    }

    private static InvalidDataException Damaged() => new("DWARF data runs past its end.");

    private ulong Leb128(out int bits)
    {
        ulong value = 0;
        for (bits = 7; bits <= 140; bits += 7)
        {
            byte next = Byte();
            value |= bits <= 70 ? (ulong)(next & 0x7F) << (bits - 7) : 0;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw Damaged();
    }
}
