using System.Globalization;
using System.Text;
using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>Writes numbers, enumerators, characters and strings much as C would.</summary>
internal static class ScalarText
{
    /// <summary>In decimal; null for what is not a finite number.</summary>
    public static string? Number(CType type, ulong bits) => (type.Kind, type.Size) switch
    {
        (TypeKind.Float, _) when RealOf(type, bits) is double real && double.IsFinite(real) => Text(type, bits),
        (TypeKind.Float or TypeKind.Opaque, _) => null,
        _ when type.IsSigned => ((long)bits).ToString(CultureInfo.InvariantCulture),
        _ => bits.ToString(CultureInfo.InvariantCulture),
    };

    public static string Text(CType type, ulong bits) => (type.Kind, type.Size) switch
    {
        (TypeKind.Boolean, _) when bits <= 1 => bits == 1 ? "true" : "false",
        (TypeKind.Float, 4) => BitConverter.UInt32BitsToSingle((uint)bits).ToString(CultureInfo.InvariantCulture),
        (TypeKind.Float, 8) => BitConverter.UInt64BitsToDouble(bits).ToString(CultureInfo.InvariantCulture),
        (TypeKind.Float or TypeKind.Opaque, _) => $"0x{bits:x}",
        (TypeKind.Enum, _) when FindEnumerator(type, bits) is string name => name,
        _ when type.IsChar && bits is >= ' ' and <= '~' => $"{bits} {Quote([(byte)bits], '\'')}",
        _ => Number(type, bits)!,
    };

    /// <summary>The value of a <c>float</c> or a <c>double</c>.</summary>
    public static double? RealOf(CType type, ulong bits) => type.Size switch
    {
        4 => BitConverter.UInt32BitsToSingle((uint)bits),
        8 => BitConverter.UInt64BitsToDouble(bits),
        _ => null,
    };

    /// <summary><paramref name="whole"/> says that nothing follows <paramref name="bytes"/>.</summary>
    public static string QuoteString(ReadOnlySpan<byte> bytes, bool whole) =>
        bytes.IndexOf((byte)0) is int end and >= 0
            ? Quote(bytes[..end], '"')
            : Quote(bytes, '"') + (whole ? "" : "...");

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

    /// <summary>A negative enumerator may be stored with or without its sign, so only the type's bits count.</summary>
    private static string? FindEnumerator(CType type, ulong bits)
    {
        ulong mask = type.Size is > 0 and < 8 ? (1ul << (8 * (int)type.Size)) - 1 : ulong.MaxValue;
        return type.Entry!.Value.EnumerateChildren()
            .Where(item => item.Tag == Tag.Enumerator && (((ulong?)item.Constant(At.ConstValue) ^ bits) & mask) == 0)
            .Select(item => item.Name)
            .FirstOrDefault();
    }
}
