using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

internal enum TypeKind
{
    Void,
    Signed,
    Unsigned,
    Boolean,
    Float,

    /// <summary>One whose bits we cannot interpret, such as a fixed-point or a complex number.</summary>
    Opaque,
    Enum,
    Pointer,
    Array,

    /// <summary>A structure, a class or a union.</summary>
    Struct,
    Function,
}

/// <summary>
/// The type of a value, with its name. Unlike a <see cref="DataType"/> it need not be in the DWARF, because a cast or
/// <c>&amp;</c> can make a new one.
/// </summary>
internal sealed class CType
{
    // In a damaged file a type can be made of itself.
    private const int MaxSpelledTypes = 24;

    /// <summary>What <see cref="Inner"/> is until it is needed: types refer to each other in circles.</summary>
    private readonly Func<CType>? _findInner;

    /// <summary>Null when its name is made from that of <see cref="Inner"/>.</summary>
    private readonly string? _label;

    private CType(TypeKind kind, long? size, string? label, Func<CType>? findInner = null) =>
        (Kind, Size, _label, _findInner) = (kind, size, label, findInner);

    private enum BaseEncoding
    {
        Boolean = 2,
        Float = 4,
        Signed = 5,
        SignedChar = 6,
        Unsigned = 7,
        UnsignedChar = 8,
        Unicode = 16,
    }

    public static CType Void { get; } = new(TypeKind.Void, null, "void");

    /// <summary>Of which only the symbol is known.</summary>
    public static CType Function { get; } = new(TypeKind.Function, null, "function");

    public static CType Char { get; } = new(TypeKind.Unsigned, 1, "char") { IsChar = true };

    public TypeKind Kind { get; }

    /// <summary>In bytes; null when it is not known.</summary>
    public long? Size { get; }

    /// <summary>An array's number of elements; null when it is not given.</summary>
    public long? Count { get; private init; }

    /// <summary>Its description behind typedefs and qualifiers, if DWARF has one.</summary>
    public Entry? Entry { get; private init; }

    /// <summary>Whether it is plain <c>char</c>, which is taken for text.</summary>
    public bool IsChar { get; private init; }

    /// <summary>What a pointer points at, an array is made of, or a function returns.</summary>
    public CType Inner => field ??= _findInner?.Invoke() ?? Void;

    public string Name => field ??= Spell();

    public bool IsInteger => Kind is TypeKind.Signed or TypeKind.Unsigned or TypeKind.Boolean or TypeKind.Enum;

    public bool IsSigned => Kind == TypeKind.Signed
        || (Kind == TypeKind.Enum && Entry is { } entry && KindOfNumber(entry) == TypeKind.Signed);

    public bool IsReference => Entry?.Tag is Tag.Reference or Tag.RvalueReference;

    /// <summary>Whether its unit only declares it, as in <c>struct pipeline;</c>.</summary>
    public bool IsIncomplete => Kind == TypeKind.Struct && Entry!.Value.Flag(At.Declaration);

    /// <summary>A structure's data members and base classes.</summary>
    public IEnumerable<Entry> Members => Kind == TypeKind.Struct ? new DataType(Entry!.Value).Members : [];

    public static CType Of(Entry? declared) => Of(DataType.Of(declared), LabelOf(declared));

    public static CType Number(TypeKind kind, int size, string name) => new(kind, size, name);

    /// <summary>The one type that all these define; null when there is none, or they differ.</summary>
    public static CType? Agreed(IEnumerable<Entry> definitions)
    {
        List<CType> types = [.. definitions.Select(definition => Of(definition))];
        types = types.TrueForAll(type => type.IsIncomplete) ? types : types.FindAll(type => !type.IsIncomplete);
        return types.DistinctBy(type => type.DescribeLayout()).Take(2).ToList() is [CType only] ? only : null;
    }

    public CType Pointer() => new(TypeKind.Pointer, 4, null, () => this);

    public CType Array(long count) => new(TypeKind.Array, Size * count, null, () => this) { Count = count };

    /// <summary>Itself, or for an incomplete type the definition that the other units agree on.</summary>
    public CType Complete() => IsIncomplete && Entry is { Name: string name } entry
        ? Agreed(entry.Unit.Owner.Names.Find(name).Where(other =>
            new DataType(other).HasMembers && other.QualifiedName() == entry.QualifiedName())) ?? this
        : this;

    private static CType Of(DataType? described, string? label)
    {
        if (described is not { Entry: var entry } type)
        {
            return new CType(TypeKind.Void, null, label);
        }

        TypeKind kind = entry.Tag switch
        {
            Tag.BaseType => KindOfNumber(entry),
            Tag.Enumeration => TypeKind.Enum,
            Tag.Array => TypeKind.Array,
            Tag.FunctionType or Tag.Function => TypeKind.Function,
            _ => type.IsPointer ? TypeKind.Pointer : type.HasMembers ? TypeKind.Struct : TypeKind.Opaque,
        };
        CType FindInner() => type.Element is { Dimension: > 0 } row ? Of(row, null) : Of(entry.Type);

        return new CType(kind, type.Size, label, FindInner)
        {
            Count = type.IsArray ? type.Count : null,
            Entry = entry,
            IsChar = entry is { Tag: Tag.BaseType, Name: "char" },
        };
    }

    private static TypeKind KindOfNumber(Entry type) =>
        (BaseEncoding?)(type.Constant(At.Encoding) ?? DataType.Strip(type.Type)?.Constant(At.Encoding)) switch
        {
            BaseEncoding.Boolean => TypeKind.Boolean,
            BaseEncoding.Float => TypeKind.Float,
            BaseEncoding.Signed or BaseEncoding.SignedChar => TypeKind.Signed,
            BaseEncoding.Unsigned or BaseEncoding.UnsignedChar or BaseEncoding.Unicode => TypeKind.Unsigned,
            _ => TypeKind.Opaque,
        };

    /// <summary>The name of a type that has one, behind its qualifiers.</summary>
    private static string? LabelOf(Entry? type)
    {
        string qualifiers = "";
        for (int hop = 0; hop < MaxSpelledTypes && type?.Tag is Tag.Const or Tag.Volatile or Tag.Restrict or Tag.Atomic;
            hop++, type = type.Value.Type)
        {
            qualifiers += type.Value.Tag switch { Tag.Const => "const ", Tag.Volatile => "volatile ", _ => "" };
        }

        string name = type?.QualifiedName() ?? "{...}";
        return type?.Tag switch
        {
            null => $"{qualifiers}void",
            Tag.Pointer or Tag.Reference or Tag.RvalueReference => null,
            Tag.Array or Tag.FunctionType or Tag.Function => null,
            Tag.Structure => $"{qualifiers}struct {name}",
            Tag.Union => $"{qualifiers}union {name}",
            Tag.Enumeration => $"{qualifiers}enum {name}",
            _ => qualifiers + name,
        };
    }

    private string Spell()
    {
        (CType type, string declarator) = (this, "");
        for (int hop = 0; hop < MaxSpelledTypes && type._label is null; hop++, type = type.Inner)
        {
            string operand = declarator is ['*' or '&', ..] ? $"({declarator})" : declarator;
            declarator = type.Kind switch
            {
                TypeKind.Array => $"{operand}[{type.Count}]",
                TypeKind.Function => $"{operand}()",
                _ => (type.IsReference ? "&" : "*") + declarator,
            };
        }

        return declarator is [] or ['[', ..] ? type._label + declarator : $"{type._label} {declarator}";
    }

    private string DescribeLayout() => $"{Kind} {Size} {Inner.Name} " + string.Join(',', Members.Select(member =>
        $"{member.Name} {DataType.OffsetOf(member)} {member.Constant(At.BitSize)} {Of(member.Type).Name}"));
}
