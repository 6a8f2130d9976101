using System.Globalization;
using System.Text.RegularExpressions;

namespace DspExc.Readers.Text;

internal static partial class KernelTime
{
    private const int Decimals = 6;

    /// <summary>The seconds in a stamp such as <c>[  12.345678]</c>; null when the line has none.</summary>
    public static double? Of(TextLine line)
    {
        for (ReadOnlySpan<char> rest = line.Text; rest.IndexOf(']') is int end and >= 0; rest = rest[(end + 1)..])
        {
            ReadOnlySpan<char> stamp = rest[(rest[..end].LastIndexOf('[') + 1)..end].TrimStart(' ');
            if (stamp.Length is > Decimals + 1 and < 20 && stamp[^(Decimals + 1)] == '.'
                && double.TryParse(
                    stamp, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double time))
            {
                return time;
            }
        }

        return null;
    }

    /// <summary>How many seconds lie between two lines; null unless both have a time.</summary>
    public static double? Between(TextLine? one, TextLine? other) =>
        one is not null && other is not null && Roughly(one) - Roughly(other) is double seconds
            ? Math.Abs(seconds)
            : null;

    /// <summary>In place of the kernel's stamp, journalctl and dmesg -T print the time of day.</summary>
    private static double? Roughly(TextLine line) => Of(line)
        ?? (TimeOfDay().Match(line.Text) is { Success: true } time
            ? TimeSpan.Parse(time.ValueSpan, CultureInfo.InvariantCulture).TotalSeconds
            : null);

    [GeneratedRegex("(?<![0-9:])(?:[01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](?![0-9:])")]
    private static partial Regex TimeOfDay();
}
