using System.Globalization;

namespace DspExc.Formats.Storage;

/// <summary>A piece of a device, in bytes.</summary>
internal sealed record StorageExtent(string Device, long Size, long Offset);

/// <summary>Reads <c>name:size@offset,...</c>, as the firmware does.</summary>
internal static class StorageSpec
{
    public const int MaxSize = 256 << 20;

    private const int MaxNameLength = 15;
    private const long MaxNumber = (1L << 52) - 1;

    /// <exception cref="DspExcException">It is malformed, or lists more than <see cref="MaxSize"/> bytes.</exception>
    public static List<StorageExtent> Parse(string spec)
    {
        List<StorageExtent> extents = [.. spec.Split(',').Select(ParseExtent)];
        return extents.Sum(extent => (double)extent.Size) <= MaxSize
            ? extents
            : throw new DspExcException($"'{spec}' lists more than 256M, the most that a blackbox can have");
    }

    private static StorageExtent ParseExtent(string text) =>
        text.Split(':') is [{ Length: > 0 and <= MaxNameLength } name, string place]
        && !name.Any(c => c is '/' or '@' or '\0' or > '\x7f')
        && place.Split('@') is [string size, string offset]
        && ParseNumber(size) is > 0 and long bytes
        && ParseNumber(offset) is long start
            ? new(name, bytes, start)
            : throw new DspExcException(
                $"'{text}' is not name:size@offset; write a name of up to 15 characters and two numbers, "
                + "as in nor:256k@0x40000");

    private static long? ParseNumber(string text)
    {
        int shift = text.Length == 0 ? 0 : 10 * ("kmgt".IndexOf(char.ToLowerInvariant(text[^1])) + 1);
        ReadOnlySpan<char> digits = text.AsSpan(0, text.Length - Math.Sign(shift));
        bool parsed = digits.StartsWith("0x")
            ? long.TryParse(digits[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out long number)
            : long.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out number);
        return parsed && number >= 0 && number <= MaxNumber >> shift ? number << shift : null;
    }
}
