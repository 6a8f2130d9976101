using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Origins;

/// <summary>How far into an object an access goes, in bytes.</summary>
/// <param name="Fixed">The part that the compiler knew, which chooses the members.</param>
/// <param name="Indexed">The part that the program worked out, which an array must take up; null without one.</param>
/// <param name="Stride">What the one index in that part was multiplied by; 0 when there is not just one.</param>
internal readonly record struct Displacement(long Fixed, long? Indexed = null, long Stride = 0);

/// <summary>A C expression for some bytes, such as <c>eq-&gt;delay[3]</c>, and its type.</summary>
internal sealed record AccessPath(string Text, DataType Type)
{
    private const int MaxDepth = 24;

    /// <summary>Whether <see cref="Text"/> is still that of a pointer to it.</summary>
    private bool IsBehindPointer { get; init; }

    private string Whole => IsBehindPointer ? $"*{Text}" : Text;

    private string Operand => IsBehindPointer ? $"(*{Text})" : Parenthesized;

    private string Parenthesized => Text.StartsWith('*') ? $"({Text})" : Text;

    /// <summary>The innermost part of this object that holds the access; null when no single one does.</summary>
    public AccessPath? Inside(Displacement where, int size) =>
        Descend(where, size, 0) is { } part ? new AccessPath(part.Whole, part.Type) : null;

    /// <summary>The same inside the one object that this pointer points at.</summary>
    public AccessPath? Through(Displacement where, int size) => Type.Pointee is { } pointee
        ? new AccessPath(Parenthesized, pointee) { IsBehindPointer = Type.Entry.Tag == Tag.Pointer }.Inside(where, size)
        : null;

    /// <summary>The same, taking this pointer for that of an array.</summary>
    public AccessPath? Indexing(Displacement where, int size)
    {
        // A structure's pointer plus a constant is more likely a cast than an index.
        if (Type.Pointee is not { Size: long width and > 0 } element
            || !(element.HasMembers || element.IsArray ? where.Stride != 0 && where.Stride % width == 0 : width == size))
        {
            return null;
        }

        long offset = where.Fixed + (where.Indexed ?? 0);
        long index = FloorDivide(offset, width);
        return new AccessPath($"{Parenthesized}[{index}]", element).Inside(new(offset - (index * width)), size);
    }

    private static long FloorDivide(long value, long divisor) => (value / divisor) - (value % divisor < 0 ? 1 : 0);

    private static bool HasBitFields(DataType type, int levels) => type.HasMembers && type.Members.Any(member =>
        member[At.BitSize] is not null
        || (levels > 0 && DataType.Of(member.Type) is { } inner && HasBitFields(inner, levels - 1)));

    private AccessPath? Descend(Displacement where, int size, int depth) =>
        where.Fixed < 0 || depth > MaxDepth ? null
        : Type.IsArray ? DescendArray(where, size, depth + 1)
        : Type.HasMembers ? DescendMembers(where, size, depth + 1)
        : where.Indexed is null && where.Fixed + size <= Type.Size ? this
        : null;

    private AccessPath? DescendMembers(Displacement where, int size, int depth)
    {
        // Any other member of such a union would be the only one that fits, whichever the source used.
        if (Type.Entry.Tag == Tag.Union && HasBitFields(Type, levels: 2))
        {
            return null;
        }

        List<AccessPath> fitting = [];
        foreach (Entry member in Type.Members)
        {
            // Bit fields share their bytes, so an access does not tell which was meant.
            if (member[At.BitSize] is null && DataType.OffsetOf(member) is long start && start <= where.Fixed
                && DataType.Of(member.Type) is { } type && !(type.Size is > 0 && start + type.Size <= where.Fixed))
            {
                AccessPath part = member.Name is not string name ? this with { Type = type }
                    : new AccessPath(IsBehindPointer ? $"{Text}->{name}" : $"{Parenthesized}.{name}", type);
                if (part.Descend(where with { Fixed = where.Fixed - start }, size, depth) is { } found)
                {
                    fitting.Add(found);
                }
            }

            if (fitting.Count > 1)
            {
                return null;
            }
        }

        return fitting.FirstOrDefault();
    }

    private AccessPath? DescendArray(Displacement where, int size, int depth)
    {
        if (Type.Element is not { Size: long width and > 0 } element)
        {
            return null;
        }

        long? count = Type.Count is > 0 ? Type.Count : null;
        (long first, long rest) = Math.DivRem(where.Fixed, width);
        AccessPath? At(long index, long? indexed) => new AccessPath($"{Operand}[{index}]", element)
            .Descend(where with { Fixed = rest, Indexed = indexed }, size, depth);

        if (first >= count || where.Indexed is not long indexed)
        {
            return first >= count ? null : At(first, null);
        }

        // An index may be out of bounds, as that may be the bug. But b[i - 1] looks like the end of a[] before it.
        long steps = FloorDivide(indexed, width);
        long left = indexed - (steps * width);
        bool isCredible = (first + steps >= 0 && !(first + steps >= count)) || (where.Stride == width && first == 0);
        return (isCredible && left == 0 ? At(first + steps, null) : null)
            ?? (isCredible && left != 0 ? At(first + steps, left) : null)
            ?? At(first, indexed);
    }
}
