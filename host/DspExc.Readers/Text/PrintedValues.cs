using System.Buffers;
using System.Globalization;
using System.Text;

namespace DspExc.Readers.Text;

/// <summary>
/// Reads values that may be cut or split. Each needs proof that it is whole: its full width, the name that is printed
/// next, or a line end that nothing continues. Without proof the result is null and the cursor stays.
/// </summary>
internal static class PrintedValues
{
    public const int WordDigits = 8;

    /// <summary>How many foreign lines may lie between the halves of a line.</summary>
    public const int MaxForeignLines = 3;

    /// <summary>Below this width the rest of a value cannot be told from the start of the next line's prefix.</summary>
    private const int NarrowestMargin = 16;

    private static readonly SearchValues<char> Decimals = SearchValues.Create("0123456789");

    /// <summary>Without capitals, which begin the names A0 to A15.</summary>
    private static readonly SearchValues<char> LowerHex = SearchValues.Create("0123456789abcdef");

    /// <summary>0x and eight digits, followed in its row by one of <paramref name="next"/>.</summary>
    public static uint? TakeWord(this ref Cursor cursor, params ReadOnlySpan<string> next)
    {
        for (int foreign = 0; foreign <= (next.IsEmpty ? 0 : MaxForeignLines); foreign++)
        {
            Cursor at = cursor.Passing(foreign);
            if (at.Take("0x") && at.TakeDigits(out bool split) is uint value
                && (at.Precedes(next) || (foreign == 0 && at.EndsWord(split || at.Row != cursor.Row))))
            {
                cursor = at.Passing(0);
                return value;
            }
        }

        return null;
    }

    /// <summary>Exactly eight hex digits, whatever follows. The caller looks for the proof.</summary>
    public static uint? TakeDigits(this ref Cursor cursor, out bool split)
    {
        Cursor at = cursor;
        Span<char> digits = stackalloc char[WordDigits];
        split = false;
        for (int index = 0; index < WordDigits; index++)
        {
            split |= index > 0 && (at.Current == ' ' || at.AtLineEnd);
            if (!at.SkipGap() || !char.IsAsciiHexDigit(at.Current))
            {
                return null;
            }

            // After a gap, a capital is the start of a name such as EPC1 unless the value is in capitals.
            if (split && char.IsAsciiLetterUpper(at.Current) && !digits.ContainsAnyInRange('A', 'F'))
            {
                return null;
            }

            digits[index] = at.Current;
            at.Advance();
        }

        cursor = at;
        return Parse(digits, hex: true);
    }

    /// <summary>A row of a hex dump: as many of its words as are certain. Each may have 0x.</summary>
    public static List<uint> TakeRow(this ref Cursor cursor, int length = 4)
    {
        List<uint> words = [];
        int certain = 0;
        for (Cursor at = cursor; words.Count < length;)
        {
            long row = at.Row;
            bool prefixed = at.Take("0x");
            if (at.TakeDigits(out bool split) is not uint word || !at.EndsWord(repaired: false))
            {
                break;
            }

            // A later word that stands in its right place vouches for a repair before it.
            words.Add(word);
            if (at.EndsWord(repaired: split || at.Row != row) || (prefixed && at.Rest is [' ', '0', 'x', ..]))
            {
                certain = words.Count;
                cursor = at;
            }
        }

        return words[..certain];
    }

    /// <summary>What %p prints: 0x and up to eight digits, or (nil) or 0.</summary>
    /// <param name="cursor">Before the value.</param>
    /// <param name="mayEndRow">Whether the value can be the last of its row.</param>
    /// <param name="next">The names that can follow it in the row.</param>
    public static uint? TakePointer(this ref Cursor cursor, bool mayEndRow, params ReadOnlySpan<string> next)
    {
        if (cursor.Take("(nil)"))
        {
            return 0;
        }

        Cursor at = cursor;
        bool bare = !at.Take("0x");
        if (at.TakeNumber(hex: true, mayEndRow, next) is uint value && (!bare || value == 0))
        {
            cursor = at;
            return value;
        }

        // Eight digits are proof by themselves, unless they only add up across a gap at the end of a row.
        at = cursor;
        return !mayEndRow || (at.Take("0x") && at.TakeDigits(out bool split) is not null && !split)
            ? cursor.TakeWord(next)
            : null;
    }

    public static uint? TakeDecimal(this ref Cursor cursor, bool mayEndRow, params ReadOnlySpan<string> next) =>
        cursor.TakeNumber(hex: false, mayEndRow, next);

    /// <summary>FILE:LINE at the end of a row. The file is empty in <c>:0</c>.</summary>
    public static (string File, int? Line)? TakeLocation(this ref Cursor cursor)
    {
        const int MaxLength = 1024;
        var file = new StringBuilder();
        Cursor at = cursor;
        bool repaired = false;
        bool spaced = false;
        while (file.Length < MaxLength)
        {
            if (file.Length > 0 && at.AtLineEndOrPadding)
            {
                repaired = true;
            }
            else if (file.Length > 0 && at.Current == ' ')
            {
                spaced = true;
                file.Append(' ');
            }

            // Words across a line break are another message, not a path with a space in it.
            if (!at.SkipGap() || (spaced && repaired) || (repaired && at.Current is '@' or '[' or '<'))
            {
                return null;
            }

            char c = at.Current;
            at.Advance();
            if (c == ':' && !(file.Length == 1 && at.Precedes("/", "\\")))
            {
                int? line = (int?)at.TakeDecimal(mayEndRow: true);
                if (line is null && (repaired || spaced || at.Row != cursor.Row))
                {
                    return null;
                }

                cursor = at;
                return (file.ToString(), line);
            }

            file.Append(c);
        }

        return null;
    }

    /// <summary>Text that was joined must also end where a line does: other words may begin with digits.</summary>
    public static bool EndsWord(this in Cursor at, bool repaired) => repaired
        ? at.AtLineEndOrPadding
        : !char.IsAsciiLetterOrDigit(at.Current) && at.Current is not ('-' or ':' or '.' or '/');

    private static uint? TakeNumber(this ref Cursor cursor, bool hex, bool mayEndRow, ReadOnlySpan<string> next)
    {
        Cursor at = cursor;
        string digits = "";
        for (Cursor ahead = at; digits.Length <= WordDigits && ahead.SkipGap() && ahead.TakeRun(hex) is [_, ..] run;)
        {
            digits += run;
            at = ahead;
        }

        if (digits.Length is 0 or > WordDigits || !at.Precedes(next))
        {
            at = cursor;
            if (!mayEndRow || at.TakeLastDigits(hex) is not string last)
            {
                return null;
            }

            digits = last;
        }

        cursor = at;
        return Parse(digits, hex);
    }

    /// <summary>The digits of a value that has no fixed width and nothing after it.</summary>
    private static string? TakeLastDigits(this ref Cursor at, bool hex)
    {
        long row = at.Row;
        if (!at.SkipGap())
        {
            return null;
        }

        string digits = at.TakeRun(hex);
        if (digits.Length == 0 || (at.Row != row && !at.AtLineEndOrPadding))
        {
            return null;
        }

        bool joined = false;
        for (Cursor rest = at; digits.Length < WordDigits && at.Current is ' ' or '\n' && rest.SkipGap(); rest = at)
        {
            string more = rest.TakeRun(hex);
            bool sameLine = rest.Row == at.Row;
            if (more.Length == 0 || !(rest.AtLineEndOrPadding || (sameLine && rest.Current == ' ')))
            {
                break;
            }

            digits += more;
            bool fillsWord = hex && digits.Length == WordDigits;
            bool certain = sameLine
                ? fillsWord || at.AtLineEndOrPadding
                : at.Line.Text.Length >= NarrowestMargin && (fillsWord || at.Excerpt.LinesAsLongAs(at.Row) is not null);
            if (!certain)
            {
                return null;
            }

            joined = true;
            at = rest;
        }

        if (digits.Length >= WordDigits)
        {
            return digits.Length == WordDigits && at.EndsWord(joined) ? digits : null;
        }

        bool whole = at.Current switch
        {
            '"' or '`' => true,

            // A line end as JSON and HTML spell it.
            '\\' => at.Rest is [_, 'n' or 'r', ..],
            '<' => at.Rest is [_, '/', ..] or [_, 'b', 'r', ..],

            // Zephyr 1 put a colon after an assertion's line.
            ':' => !hex && at.Rest.Length == 1,
            ' ' => !at.HasStrayRest(hex),
            '\n' when at.AtInputEnd => at.Line.Ended && at.Excerpt.LinesAsLongAs(at.Row) is not >= 2,
            '\n' => at.Line.Ended && !at.Excerpt.MayBeChopped(at.Row) && !at.HasStrayRest(hex),
            _ => false,
        };
        return whole ? digits : null;
    }

    /// <summary>Whether digits stand alone on a line soon after: another message may have split the value.</summary>
    private static bool HasStrayRest(this in Cursor at, bool hex)
    {
        for (long row = at.Row + 1; row <= at.Row + 1 + MaxForeignLines && at.Excerpt[row]?.Text is string text; row++)
        {
            ReadOnlySpan<char> rest = text.AsSpan(at.ContinuationStart(text));
            if (row == at.Row + 1 && rest is ['{'] or ['{', 's', ..])
            {
                // A slot mark that was itself wrapped.
                return true;
            }

            rest = hex && rest is ['x', ..] ? rest[1..] : rest;
            if (rest.Length is > 0 and <= WordDigits && !rest.ContainsAnyExcept(hex ? LowerHex : Decimals))
            {
                // Unless they are the rest of the wrapped line just above them.
                return row == at.Row + 1 || at.Excerpt.LinesAsLongAs(row - 1) is not >= 2;
            }

            // From the next row of registers on, digits are that row's.
            if (text.Contains("**") || char.IsAsciiLetterUpper(text[text.LastIndexOf(' ') + 1]))
            {
                break;
            }
        }

        return false;
    }

    private static string TakeRun(this ref Cursor at, bool hex)
    {
        int length = at.Rest.IndexOfAnyExcept(hex ? LowerHex : Decimals);
        string run = (length < 0 ? at.Rest : at.Rest[..length]).ToString();
        at.Advance(run.Length);
        return run;
    }

    private static uint Parse(ReadOnlySpan<char> digits, bool hex) =>
        uint.Parse(digits, hex ? NumberStyles.AllowHexSpecifier : NumberStyles.None, CultureInfo.InvariantCulture);
}
