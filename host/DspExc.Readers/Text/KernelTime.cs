using System.Globalization;

namespace DspExc.Readers.Text;

internal static class KernelTime
{
    private const int Decimals = 6;

    /// <summary>The seconds in a stamp such as <c>[  12.345678]</c>; null when the line has none.</summary>
    public static double? Of(TextLine line)
    {
        for (ReadOnlySpan<char> rest = line.Text; rest.IndexOf(']') is int end and >= 0; rest = rest[(end + 1)..])
        {
            ReadOnlySpan<char> stamp = rest[(rest[..end].LastIndexOf('[') + 1)..end].TrimStart(' ');
            if (stamp.Length is > Decimals + 1 and < 20 && stamp[^(Decimals + 1)] == '.'
                && double.TryParse(stamp, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out double time))
            {
                return time;
            }
        }

        return null;
    }
}
