using System.Globalization;
using System.Text;
using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>A value as text, or the reason why there is none.</summary>
internal readonly record struct Shown(string? Text, string? Missing = null);

/// <summary>Writes values much as C would. Structures and arrays are shown one level deep.</summary>
internal sealed class ValueFormatter(ISymbols elf, ITargetMemory memory)
{
    private const int MaxMembers = 16;
    private const int MaxElements = 8;
    private const int MaxStringLength = 64;
    private const string Elided = "{...}";

    private static readonly Shown OptimizedOut = new(null, Missing.OptimizedOut);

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

    public Shown Format(Entry? declared, Location location) => DataType.Strip(declared) switch
    {
        { Tag: Tag.Structure or Tag.Class or Tag.Union } type => FormatMembers(type, location),
        { Tag: Tag.Array } type => FormatArray(type, location),
        var type => FormatInner(type, location, 0),
    };

    private static bool IsChar(Entry? type) => DataType.Strip(type) is { Tag: Tag.BaseType, Name: "char" };

    private static long? SizeOf(Entry type) =>
        type.Constant(At.ByteSize) ?? (type.Tag is Tag.Pointer or Tag.Reference or Tag.RvalueReference ? 4 : null);

    private static long? CountOf(Entry array) =>
        array.EnumerateChildren().Where(child => child.Tag == Tag.Subrange).Take(2).ToList() is [Entry range]
            ? range.Constant(At.Count) ?? (uint?)(range.Constant(At.UpperBound) + 1)
            : null;

    private static BaseEncoding? EncodingOf(Entry type) =>
        (BaseEncoding?)(type.Constant(At.Encoding) ?? DataType.Strip(type.Type)?.Constant(At.Encoding));

    /// <summary>An aggregate is missing only when all its parts are.</summary>
    private static Shown Join(List<(string Label, Shown Value)> parts, bool more)
    {
        string? missing = parts.Find(part => part.Value.Missing is not null).Value.Missing;
        if (missing is not null && parts.TrueForAll(part => part.Value.Text is null or Elided))
        {
            return new Shown(null, missing);
        }

        IEnumerable<string> texts = parts.Select(part => part.Label + (part.Value.Text ?? $"<{part.Value.Missing}>"));
        return new Shown($"{{{string.Join(", ", more ? texts.Append("...") : texts)}}}");
    }

    private static string Quote(ReadOnlySpan<byte> bytes, char quote)
    {
        var text = new StringBuilder().Append(quote);
        foreach (char c in bytes)
        {
            _ = c switch
            {
                '\n' => text.Append("\\n"),
                '\t' => text.Append("\\t"),
                _ when c == quote || c == '\\' => text.Append('\\').Append(c),
                >= ' ' and <= '~' => text.Append(c),
                _ => text.Append(CultureInfo.InvariantCulture, $"\\x{(int)c:x2}"),
            };
        }

        return text.Append(quote).ToString();
    }

    /// <summary><paramref name="whole"/> says that nothing follows <paramref name="bytes"/>.</summary>
    private static string QuoteString(ReadOnlySpan<byte> bytes, bool whole) =>
        bytes.IndexOf((byte)0) is int end and >= 0
            ? Quote(bytes[..end], '"')
            : Quote(bytes, '"') + (whole ? "" : "...");

    private static string FormatEnum(Entry type, ulong value, int bits)
    {
        bool signed = EncodingOf(type) is BaseEncoding.Signed or BaseEncoding.SignedChar;
        long number = signed ? SignExtend(value, bits) : (long)value;
        foreach (Entry item in type.EnumerateChildren())
        {
            // A negative enumerator may be stored with or without its sign.
            if (item.Tag == Tag.Enumerator && item.Constant(At.ConstValue) is long known && item.Name is string name
                && (known == number || known == (long)value || (known < 0 && known == SignExtend(value, bits))))
            {
                return name;
            }
        }

        return number.ToString(CultureInfo.InvariantCulture);
    }

    private static long SignExtend(ulong value, int bits) => (long)(value << (64 - bits)) >> (64 - bits);

    private Shown FormatMembers(Entry type, Location location)
    {
        List<Entry> members = [.. new DataType(type).Members.Take(MaxMembers + 1)];
        IEnumerable<(string, Shown)> parts = members.Take(MaxMembers)
            .Select(member => (member.Name is string name ? $"{name}=" : "", FormatMember(member, location)));
        return type.Flag(At.Declaration) ? new Shown(Elided) : Join([.. parts], members.Count > MaxMembers);
    }

    private Shown FormatMember(Entry member, Location location)
    {
        if (DataType.OffsetOf(member) is not long start || DataType.Strip(member.Type) is not Entry type)
        {
            return new Shown(Elided);
        }

        if (member.Constant(At.BitSize) is not long bits)
        {
            return FormatInner(type, location, start);
        }

        // The older attribute counts from the top of the storage unit.
        long? firstBit = member.Constant(At.DataBitOffset)
            ?? ((8 * (member.Constant(At.ByteSize) ?? SizeOf(type))) - member.Constant(At.BitOffset) - bits);
        return firstBit is long bit ? FormatScalar(type, location, (8 * start) + bit, bits) : OptimizedOut;
    }

    private Shown FormatArray(Entry type, Location location)
    {
        if (CountOf(type) is not (long count and >= 0)
            || DataType.Strip(type.Type) is not Entry element
            || SizeOf(element) is not long size)
        {
            return new Shown(Elided);
        }

        IEnumerable<(string, Shown)> parts = Enumerable.Range(0, (int)Math.Min(count, MaxElements))
            .Select(index => ("", FormatInner(element, location, index * size)));
        return IsChar(element) ? FormatChars(location, 0, count) : Join([.. parts], count > MaxElements);
    }

    private Shown FormatChars(Location location, long offset, long count)
    {
        Span<byte> bytes = stackalloc byte[(int)Math.Min(count, MaxStringLength)];
        return location.Read(offset, bytes, memory) is string missing
            ? new Shown(null, missing)
            : new Shown(QuoteString(bytes, whole: bytes.Length == count));
    }

    private Shown FormatInner(Entry? type, Location location, long offset) => type switch
    {
        null => OptimizedOut,
        { Tag: Tag.Array } array when IsChar(array.Type) && CountOf(array) is long count and >= 0 =>
            FormatChars(location, offset, count),
        { Tag: Tag.BaseType or Tag.Enumeration or Tag.Pointer or Tag.Reference or Tag.RvalueReference } scalar
            when SizeOf(scalar) is long size and <= 8 => FormatScalar(scalar, location, 8 * offset, 8 * size),
        _ => new Shown(Elided),
    };

    private Shown FormatScalar(Entry type, Location location, long firstBit, long width)
    {
        if (width is < 1 or > 64 || firstBit < 0)
        {
            return OptimizedOut;
        }

        (int shift, int bits) = ((int)(firstBit % 8), (int)width);
        byte[] bytes = new byte[16];
        if (location.Read(firstBit / 8, bytes.AsSpan(0, (shift + bits + 7) / 8), memory) is string missing)
        {
            return new Shown(null, missing);
        }

        ulong value = (ulong)(BitConverter.ToUInt128(bytes) >> shift) & (ulong.MaxValue >> (64 - bits));
        return new Shown(type.Tag switch
        {
            Tag.Enumeration => FormatEnum(type, value, bits),
            Tag.BaseType => FormatNumber(type, value, bits),
            _ => FormatPointer(type, (uint)value),
        });
    }

    private static string FormatNumber(Entry type, ulong value, int bits)
    {
        IFormatProvider plain = CultureInfo.InvariantCulture;
        string text = (EncodingOf(type), bits) switch
        {
            (BaseEncoding.Boolean, _) when value <= 1 => value == 1 ? "true" : "false",
            (BaseEncoding.Float, 32) => BitConverter.UInt32BitsToSingle((uint)value).ToString(plain),
            (BaseEncoding.Float, 64) => BitConverter.UInt64BitsToDouble(value).ToString(plain),
            (BaseEncoding.Signed or BaseEncoding.SignedChar, _) => SignExtend(value, bits).ToString(plain),
            (BaseEncoding.Unsigned or BaseEncoding.UnsignedChar or BaseEncoding.Boolean or BaseEncoding.Unicode, _) =>
                value.ToString(plain),
            _ => $"0x{value:x}",
        };
        return IsChar(type) && value is >= ' ' and <= '~' ? $"{text} {Quote([(byte)value], '\'')}" : text;
    }

    private string FormatPointer(Entry type, uint address)
    {
        string text = $"0x{address:x8}";
        Span<byte> bytes = stackalloc byte[MaxStringLength];
        if (address == 0)
        {
            return text;
        }

        if (type.Tag == Tag.Pointer && IsChar(type.Type) && memory.Read(address, bytes) is int count and > 0)
        {
            return $"{text} {QuoteString(bytes[..count], whole: false)}";
        }

        // An address inside a large pool or stack is not made clearer by its name.
        return elf.FindSymbol(address) is Symbol symbol && symbol.Address == address ? $"{text} <{symbol.Name}>" : text;
    }
}
