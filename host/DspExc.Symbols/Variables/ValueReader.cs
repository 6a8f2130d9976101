using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>Reads a typed value into the tree that views show, as far as the limits allow.</summary>
internal sealed class ValueReader
{
    /// <summary>A larger object is not searched for a byte that was captured. Its parts speak for themselves.</summary>
    private const int MaxSearchedBytes = 4096;

    private readonly ITargetMemory _memory;
    private readonly AddressNames _names;
    private readonly ValueLimits _limits;
    private int _nodes;

    private ValueReader(ITargetMemory memory, AddressNames names, ValueLimits limits) =>
        (_memory, _names, _limits) = (memory, names, limits);

    private bool HasRoom => _nodes < _limits.Nodes;

    public static ValueNode Read(
        string? name, TypedValue value, ITargetMemory memory, AddressNames names, ValueLimits limits) =>
        new ValueReader(memory, names, limits).Read(name, value, limits.Depth, limits.Pointers);

    private static ValueKind KindOf(CType type) => type.Kind switch
    {
        TypeKind.Struct => ValueKind.Struct,
        TypeKind.Array => type.Inner.IsChar && type.Count > 0 ? ValueKind.String : ValueKind.Array,
        TypeKind.Pointer => ValueKind.Pointer,
        _ => ValueKind.Scalar,
    };

    private ValueNode Read(string? name, TypedValue value, int depth, int pointers)
    {
        _nodes++;
        var node = new ValueNode(name, value.Type.Name, KindOf(value.Type)) { Address = value.Address };
        return node.Kind switch
        {
            ValueKind.Scalar or ValueKind.Pointer => ReadScalar(node, value, pointers),
            ValueKind.String => ReadString(node, value),
            _ when depth == 0 || !HasRoom => node with { IsCut = true },
            _ when WhyAllIsMissing(value) is string missing => node with { Missing = missing },
            ValueKind.Struct => ReadMembers(node, value, depth - 1, pointers),
            _ => ReadElements(node, value, depth - 1, pointers),
        };
    }

    /// <summary>Null when some of it is known, or may be.</summary>
    private string? WhyAllIsMissing(TypedValue value)
    {
        if (value.Location.Reason is not null || value.Type.Size is not (long size and > 0 and <= MaxSearchedBytes))
        {
            return value.Location.Reason;
        }

        Span<byte> probe = stackalloc byte[1];
        string? missing = value.Read(0, probe, _memory);
        for (long offset = 1; missing is not null && offset < size; offset++)
        {
            missing = value.Read(offset, probe, _memory) is null ? null : missing;
        }

        return missing;
    }

    private ValueNode ReadMembers(ValueNode node, TypedValue value, int depth, int pointers)
    {
        List<Entry> members = [.. value.Type.Members.Take(_limits.Members + 1)];
        ValueNode ReadMember(Entry member) => value.Member(member) is { } part
            ? Read(member.Name, part, depth, pointers)
            : new ValueNode(member.Name, CType.Of(member.Type).Name, ValueKind.Struct) { IsCut = true };

        return node with
        {
            Parts = [.. members.Take(_limits.Members).Select(ReadMember)],
            IsCut = members.Count > _limits.Members || value.Type.IsIncomplete,
        };
    }

    private ValueNode ReadElements(ValueNode node, TypedValue value, int depth, int pointers)
    {
        // An array of no length is the open end of a structure.
        long? count = value.Type is { Count: > 0, Inner.Size: not null } ? value.Type.Count : null;
        List<ValueNode> elements = [];
        while (elements.Count < count && elements.Count < _limits.Elements && HasRoom)
        {
            elements.Add(Read(null, value.Element(elements.Count), depth, pointers));
        }

        return node with { Parts = elements, IsCut = elements.Count != count };
    }

    private ValueNode ReadString(ValueNode node, TypedValue value)
    {
        long count = value.Type.Count.GetValueOrDefault();
        byte[] bytes = new byte[Math.Min(count, _limits.Characters)];
        (int known, string? missing) = (0, null);
        while (known < bytes.Length && (known == 0 || bytes[known - 1] != 0)
            && (missing = value.Read(known, bytes.AsSpan(known, 1), _memory)) is null)
        {
            known++;
        }

        return known == 0
            ? node with { Missing = missing }
            : node with { Text = ScalarText.QuoteString(bytes.AsSpan(0, known), whole: known == count) };
    }

    private ValueNode ReadScalar(ValueNode node, TypedValue value, int pointers)
    {
        if (value.Type is { Size: > 8 } or { Kind: TypeKind.Opaque, Size: null })
        {
            return node with { IsCut = true };
        }

        if (value.ReadBits(_memory, out ulong bits) is string missing)
        {
            return node with { Missing = missing };
        }

        node = node with { Number = ScalarText.Number(value.Type, bits) };
        return node.Kind == ValueKind.Pointer
            ? node with { Text = Describe(value.Type, (uint)bits), Target = Follow(value, (uint)bits, pointers) }
            : node with { Text = ScalarText.Text(value.Type, bits) };
    }

    private string Describe(CType pointer, uint address)
    {
        string text = $"0x{address:x8}";
        byte[] bytes = address != 0 && pointer is { Inner.IsChar: true, IsReference: false }
            ? new byte[_limits.Characters]
            : [];
        return bytes.Length > 0 && _memory.Read(address, bytes) is int count and > 0
            ? $"{text} {ScalarText.QuoteString(bytes.AsSpan(0, count), whole: false)}"
            : _names.Find(address) is string name ? $"{text} <{name}>" : text;
    }

    private ValueNode? Follow(TypedValue pointer, uint address, int pointers)
    {
        if (pointers == 0 || address == 0 || !HasRoom
            || pointer.Type.Inner is { Kind: TypeKind.Void or TypeKind.Function } or { IsChar: true })
        {
            return null;
        }

        // Looking for a type's definition reads all the DWARF, which is in vain when there is nothing to show.
        if (pointer.Type.Inner.IsIncomplete && _memory.ReadWord(address) is null)
        {
            return null;
        }

        return Read(null, pointer.Dereference(_memory), _limits.Depth, pointers - 1);
    }
}
