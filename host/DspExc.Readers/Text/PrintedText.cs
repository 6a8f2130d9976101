using System.Text;

namespace DspExc.Readers.Text;

/// <summary>Reads names and messages, which have no fixed form.</summary>
internal static class PrintedText
{
    /// <summary>
    /// The text before the first of the phrases, which is left unread. A wrap in it is a line feed, since it may or
    /// may not stand for a space. Null, and the cursor stays, when no phrase comes within so many characters.
    /// </summary>
    public static string? TakeBefore(this ref Cursor cursor, int maxLength, params ReadOnlySpan<string> phrases)
    {
        var text = new StringBuilder();
        for (Cursor at = cursor; text.Length <= maxLength; at.Advance())
        {
            Cursor ahead = at;
            if (ahead.TakeAny(phrases) >= 0)
            {
                cursor = at;
                return text.ToString().Trim();
            }

            (long row, int column) = (at.Row, at.Column);
            if (!at.SkipGap())
            {
                break;
            }

            text.Append(at.Row != row ? "\n" : at.Column != column ? " " : "").Append(at.Current);
        }

        return null;
    }

    public static string TakeRestOfLine(this ref Cursor cursor)
    {
        string rest = cursor.Rest.Trim(' ').ToString();
        cursor.Advance(cursor.Rest.Length);
        return rest;
    }

    /// <summary>For a name, in which a wrap seldom stands for a space.</summary>
    public static string Unwrapped(this string text) => text.Replace("\n", "");

    /// <summary>Whether one of the texts is on this line or one of so many after it.</summary>
    public static bool IsSoonFollowedBy(this in Cursor cursor, int lines, params ReadOnlySpan<string> texts)
    {
        for (long row = cursor.Row; row <= cursor.Row + lines && cursor.Excerpt[row] is TextLine line; row++)
        {
            foreach (string text in texts)
            {
                if ((row == cursor.Row ? cursor.Rest : line.Text).Contains(text, StringComparison.Ordinal))
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Eight hex digits with no 0x, which a gap or one of <paramref name="next"/> shows to be whole.</summary>
    public static uint? TakeBareWord(this ref Cursor cursor, params ReadOnlySpan<string> next)
    {
        Cursor at = cursor;

        // After a chopped line, the next row's first name passes for a prefix, and its value for this one.
        bool isAnothers = at.SkipGap() && at.Row != cursor.Row
            && at.Before.TrimEnd(' ') is [.., (>= '0' and <= '9') or (>= 'A' and <= 'Z'), ':'];
        if (isAnothers || at.TakeDigits(out bool split) is not uint value
            || !(at.EndsWord(split || at.Row != cursor.Row) || at.Precedes(next)))
        {
            return null;
        }

        cursor = at;
        return value;
    }
}
