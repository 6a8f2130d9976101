using System.Globalization;
using System.Text;

namespace DspExc.Formats;

/// <summary>Keeps text from a dump, log or ELF from acting on a terminal.</summary>
internal static class SafeText
{
    /// <summary>Writes control and direction-changing characters as escapes, so the result is one plain line.</summary>
    public static string Line(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange(' ', '~'))
        {
            return text;
        }

        var safe = new StringBuilder(text.Length + 8);
        foreach (char c in text)
        {
            _ = char.GetUnicodeCategory(c) switch
            {
                UnicodeCategory.Control => safe.Append(CultureInfo.InvariantCulture, $"\\x{(int)c:x2}"),
                UnicodeCategory.Format or UnicodeCategory.LineSeparator or UnicodeCategory.ParagraphSeparator =>
                    safe.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:x4}"),
                _ => safe.Append(c),
            };
        }

        return safe.ToString();
    }
}
