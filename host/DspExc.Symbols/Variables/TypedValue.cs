using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>A type and a place. Nothing is read until it is asked for, so a missing value still has parts.</summary>
/// <param name="Type">What it is.</param>
/// <param name="Location">Where the outermost object is that holds it.</param>
/// <param name="FirstBit">Where it starts in that object.</param>
/// <param name="Width">The bits of a bit field; null for anything else.</param>
internal sealed record TypedValue(CType Type, Location Location, long FirstBit = 0, long? Width = null)
{
    /// <summary>Null when it is not in memory, or is a bit field.</summary>
    public uint? Address => Width is null ? (uint?)(Location.Address + (FirstBit >> 3)) : null;

    public static TypedValue InMemory(CType type, uint address) =>
        new(type, new Location([Location.Piece.InMemory(address)]));

    public static TypedValue Of(CType type, ulong bits) =>
        new(type, new Location([Location.Piece.Of(BitConverter.GetBytes(bits))]));

    public static TypedValue Unknown(CType type, string reason) => new(type, Location.Unknown(reason));

    /// <summary>Null when only the running program knows where it is, as for a virtual base class.</summary>
    public TypedValue? Member(Entry member)
    {
        CType type = CType.Of(member.Type);
        long? width = member.Constant(At.BitSize);

        // The older attribute counts from the top of the storage unit.
        long? inUnit = width is null ? 0 : member.Constant(At.DataBitOffset)
            ?? ((8 * (member.Constant(At.ByteSize) ?? type.Size)) - member.Constant(At.BitOffset) - width);
        return (8 * DataType.OffsetOf(member)) + inUnit is long bit ? new(type, Location, FirstBit + bit, width) : null;
    }

    /// <summary>Of an array whose elements have a size. In memory the index may be out of bounds, as in C.</summary>
    public TypedValue Element(long index)
    {
        long offset = index * Type.Inner.Size.GetValueOrDefault();
        return Address is uint start
            ? InMemory(Type.Inner, (uint)(start + offset))
            : new TypedValue(Type.Inner, Location, FirstBit + (8 * offset));
    }

    /// <summary>Reads from <paramref name="offset"/> in it, or says why it cannot.</summary>
    public string? Read(long offset, Span<byte> buffer, ITargetMemory memory) =>
        Location.Read((FirstBit >> 3) + offset, buffer, memory);

    /// <summary>Reads a scalar or a pointer, extending its sign if it has one, or says why it cannot.</summary>
    public string? ReadBits(ITargetMemory memory, out ulong bits)
    {
        bits = 0;
        if ((Width ?? 8 * Type.Size) is not (long width and >= 1 and <= 64) || FirstBit < 0)
        {
            return Missing.OptimizedOut;
        }

        (int shift, int unused) = ((int)(FirstBit % 8), 64 - (int)width);
        Span<byte> bytes = stackalloc byte[16];
        if (Read(0, bytes[..((shift + (int)width + 7) / 8)], memory) is string missing)
        {
            return missing;
        }

        bits = (ulong)(BitConverter.ToUInt128(bytes) >> shift) << unused;
        bits = Type.IsSigned ? (ulong)((long)bits >> unused) : bits >> unused;
        return null;
    }

    /// <summary>What a pointer points at. It is missing for the same reason as the pointer.</summary>
    public TypedValue Dereference(ITargetMemory memory) => ReadBits(memory, out ulong address) is string missing
        ? Unknown(Type.Inner.Complete(), missing)
        : InMemory(Type.Inner.Complete(), (uint)address);
}
