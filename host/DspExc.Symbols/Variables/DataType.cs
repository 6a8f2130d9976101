using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>A type behind its typedefs and qualifiers.</summary>
/// <param name="Entry">Its description.</param>
/// <param name="Dimension">For an array of several dimensions, how many of them have been indexed.</param>
internal readonly record struct DataType(Entry Entry, int Dimension = 0)
{
    // In a damaged file a type can be made of itself.
    private const int MaxHops = 32;

    public bool IsPointer => Entry.Tag is Tag.Pointer or Tag.Reference or Tag.RvalueReference;

    public bool IsArray => Entry.Tag == Tag.Array;

    public bool HasMembers => Entry.Tag is Tag.Structure or Tag.Class or Tag.Union;

    /// <summary>What a pointer points at; null for void and for any other type.</summary>
    public DataType? Pointee => IsPointer ? Of(Entry.Type) : null;

    /// <summary>What an array is made of; null for any other type.</summary>
    public DataType? Element => !IsArray ? null
        : Ranges.Skip(Dimension + 1).Any() ? this with { Dimension = Dimension + 1 }
        : Of(Entry.Type);

    /// <summary>An array's number of elements; null when it is not given.</summary>
    public long? Count => Ranges.Skip(Dimension).Take(1).ToList() is [Entry range]
        ? range.Constant(At.Count) ?? (uint?)(range.Constant(At.UpperBound) + 1)
        : null;

    /// <summary>In bytes; null when it is not given.</summary>
    public long? Size
    {
        get
        {
            (DataType? type, long? count) = (this, 1);
            for (int hop = 0; hop < MaxHops && type is { IsArray: true } array; hop++)
            {
                (type, count) = (array.Element, count * array.Count);
            }

            return count * (type?.Entry.Constant(At.ByteSize) ?? (type?.IsPointer == true ? 4 : null));
        }
    }

    /// <summary>Its data members and base classes.</summary>
    public IEnumerable<Entry> Members => Entry.EnumerateChildren()
        .Where(member => member.Tag is Tag.Member or Tag.Inheritance && !member.Flag(At.Declaration));

    private IEnumerable<Entry> Ranges => Entry.EnumerateChildren().Where(child => child.Tag == Tag.Subrange);

    /// <summary>Null for void.</summary>
    public static DataType? Of(Entry? declared) => Strip(declared) is Entry type ? new DataType(type) : null;

    /// <summary>The entry behind typedefs and qualifiers; null for void.</summary>
    public static Entry? Strip(Entry? type)
    {
        for (int hop = 0; type?.Tag is Tag.Typedef or Tag.Const or Tag.Volatile or Tag.Restrict or Tag.Atomic; hop++)
        {
            type = hop < MaxHops ? type.Value.Type : null;
        }

        return type;
    }

    /// <summary>Whether an object of this type is declared constant, itself or in each element.</summary>
    public static bool IsConst(Entry? type)
    {
        for (int hop = 0; hop < MaxHops && type?.Tag is Tag.Typedef or Tag.Array or Tag.Restrict; hop++)
        {
            type = type.Value.Type;
        }

        return type?.Tag == Tag.Const;
    }

    /// <summary>Where a member starts, in bytes; null when only the running program knows.</summary>
    public static long? OffsetOf(Entry member) => member[At.MemberLocation] switch
    {
        null => 0,
        { IsConstant: true } constant => (long)constant.Number,

        // DWARF 2 gives the offset as an expression.
        { IsBlock: true } block when member.Unit.BlockOf(block) is [(byte)Op.PlusConst, .. var operand] =>
            (long)new DwarfReader(operand).Unsigned(),
        _ => null,
    };
}
