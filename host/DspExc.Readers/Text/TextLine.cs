using System.Text.RegularExpressions;

namespace DspExc.Readers.Text;

/// <summary>A line of a log, without what terminals, mailers and log readers add.</summary>
/// <param name="Text">Never blank, and without trailing spaces.</param>
/// <param name="Ended">False when the line is known to stop early, so that its last word may be cut.</param>
/// <param name="Number">Counted from 1.</param>
/// <param name="Offset">In characters from the start of the log.</param>
internal sealed partial record TextLine(string Text, bool Ended, long Number, long Offset)
{
    /// <summary>What a tab becomes: wide enough to count as padding.</summary>
    public const string Tab = "        ";

    private const string SlotMarkPattern = @"\{slot\ +[0-9]+,\ +seq=[0-9]+\}\ ?";
    private const int QuotedPrintableWidth = 76;

    /// <summary>Without the quote marks of a mail, and without indentation.</summary>
    public ReadOnlySpan<char> Unquoted => Text.AsSpan().TrimStart(" >");

    /// <summary>Columns that it took when it was wrapped or chopped, which may have been before its slot marks went.</summary>
    public int Width { get; private init; }

    public static TextLine? From(ReadOnlySpan<char> raw, bool ended, long number, long offset)
    {
        if (raw.Length is >= QuotedPrintableWidth - 2 and <= QuotedPrintableWidth && raw is [.., not '=', '='])
        {
            raw = raw[..^1];
        }

        // An editor marks a wrap with a backslash. In a Windows path there are more, or a drive is before it.
        if (raw is [.. var rest, '\\'] && rest is [.., not ':'] && !rest.Contains('\\'))
        {
            raw = rest;
        }

        // A slot mark ends in a space; without it the line was chopped, perhaps inside a value.
        ended &= !(raw is [.., '}'] && raw.Contains("{slot ", StringComparison.Ordinal));
        string text = Noise().Replace(Blanks().Replace(raw.ToString(), " "), "").Replace("\t", Tab).TrimEnd(' ');
        int width = text.Length;
        foreach (ValueMatch mark in SlotMark().EnumerateMatches(raw))
        {
            width += mark.Length;
        }

        return text.AsSpan().ContainsAnyExcept(' ', '>') ? new(text, ended, number, offset) { Width = width } : null;
    }

    /// <summary>
    /// Terminal escapes, also as cat, syslog and editors spell them or with ESC lost; the slot marks of Zephyr's ADSP
    /// log reader; invisible characters; and spelt-out line ends.
    /// </summary>
    [GeneratedRegex($$"""
        (?: \x1b | \^\[ | \#033 | \\033 | \\x1[bB] | \\u001[bB] | \\e | \u241b | <0x1b> | ESC ) \[ [0-9:;?]* [A-Za-z]
        | [\ufffd\u2190]? \[ [0-9]{1,2} (?: ;[0-9]{1,3} )* m (?! [a-z]* \] )
        | \x1b (?: \( B | \] [^\x07\x1b]* (?: \x07 | \x1b\\ ) )
        | {{SlotMarkPattern}}
        | [\x00\x0f\u00ad\u200b-\u200f\u2060\u240a\u240d\ufeff]
        | (?: \^M | \#015 | =20 | =0D )+ $
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Noise();

    [GeneratedRegex(SlotMarkPattern)]
    private static partial Regex SlotMark();

    [GeneratedRegex(@"[\u00a0\u2000-\u200a\u2028\u202f\u3000]|&nbsp;|=C2=A0")]
    private static partial Regex Blanks();
}
