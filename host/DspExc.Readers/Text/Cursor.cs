namespace DspExc.Readers.Text;

/// <summary>
/// A place in an excerpt. It reads through gaps, which are spaces and line breaks, so a wrapped or padded line reads
/// as it was printed. A copy is a look ahead.
/// </summary>
internal struct Cursor
{
    /// <summary>From this many on, spaces are a terminal's padding and not part of a message.</summary>
    public const int Padding = 3;

    private readonly ReadOnlyMemory<char> _prefix;
    private int _linesToPass;

    public Cursor(Excerpt excerpt, long row, int column)
    {
        Excerpt = excerpt;
        Row = row;
        Column = column;
        Line = excerpt[row]!;
        _prefix = Line.Text.AsMemory(0, column);
    }

    public Excerpt Excerpt { get; }

    public TextLine Line { get; private set; }

    public long Row { get; private set; }

    public int Column { get; private set; }

    public readonly long Offset => Line.Offset + Column;

    public readonly ReadOnlySpan<char> Before => Line.Text.AsSpan(0, Column);

    public readonly ReadOnlySpan<char> Rest => Line.Text.AsSpan(Column);

    public readonly char Current => AtLineEnd ? '\n' : Line.Text[Column];

    public readonly bool AtLineEnd => Column == Line.Text.Length;

    public readonly bool AtInputEnd => AtLineEnd && Excerpt[Row + 1] is null;

    /// <summary>A terminal may pad a line to its width and leave the line break out.</summary>
    public readonly bool AtLineEndOrPadding => AtLineEnd || Rest.IndexOfAnyExcept(' ') >= Padding;

    public readonly bool AtWordStart => Column == 0 || !IsWordPart(Line.Text[Column - 1]);

    /// <summary>How far two lines begin the same, apart from the digits of a time.</summary>
    public static int AlikeLength(ReadOnlySpan<char> one, ReadOnlySpan<char> other)
    {
        int length = 0;
        while (length < one.Length && length < other.Length
            && (one[length] == other[length] || (IsTimePart(one[length]) && IsTimePart(other[length]))))
        {
            length++;
        }

        return length;
    }

    public void Advance(int count = 1) => Column += count;

    /// <summary>A copy that passes over so many foreign lines at the next line break.</summary>
    public readonly Cursor Passing(int lines) => this with { _linesToPass = lines };

    /// <summary>Moves to the next character that counts; false at the end of the log.</summary>
    public bool SkipGap()
    {
        while (Current == ' ' || AtLineEnd)
        {
            if (!AtLineEnd)
            {
                Column++;
            }
            else if (Excerpt[Row + 1 + _linesToPass] is TextLine next)
            {
                Row += 1 + _linesToPass;
                _linesToPass = 0;
                Line = next;
                Column = ContinuationStart(next.Text);
            }
            else
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Moves past the phrase, wherever it has or lacks gaps; stays when it is not there.</summary>
    public bool Take(string phrase)
    {
        if (Current != phrase[0] && Current != ' ' && !AtLineEnd)
        {
            return false;
        }

        Cursor ahead = this;
        if (ahead.Match(phrase) < phrase.Length)
        {
            return false;
        }

        this = ahead;
        return true;
    }

    /// <summary>The index of the first of the phrases that is here, or -1.</summary>
    public int TakeAny(params ReadOnlySpan<string> phrases)
    {
        for (int index = 0; index < phrases.Length; index++)
        {
            if (Take(phrases[index]))
            {
                return index;
            }
        }

        return -1;
    }

    /// <summary>Whether one of the phrases comes next, or as much of it as the log still holds.</summary>
    public readonly bool Precedes(params ReadOnlySpan<string> phrases)
    {
        foreach (string phrase in phrases)
        {
            Cursor ahead = this;
            int length = ahead.Match(phrase);
            if (length == phrase.Length || (length > 0 && ahead.AtInputEnd))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Where a later line would go on: after quote marks, and a prefix added after wrapping.</summary>
    public readonly int ContinuationStart(string next)
    {
        int start = AlikeLength(_prefix.Span, next);
        while (start > 0 && !EndsPrefix(next, start))
        {
            start--;
        }

        int marks = next.AsSpan(start).IndexOfAnyExcept(' ', '>');
        return marks < 0 ? next.Length : start + marks;
    }

    /// <summary>At a closing mark, or after the line number that cat -n and editors put before a tab.</summary>
    private readonly bool EndsPrefix(string line, int length) => char.IsAsciiDigit(line[length - 1])
        ? HasLineNumber(line, length) && HasLineNumber(_prefix.Span, length)
        : line[length - 1] is ']' or ':' or '|' or '#' or 'Z' && line.AsSpan(length) is [] or [' ', ..];

    private static bool HasLineNumber(ReadOnlySpan<char> line, int length) =>
        line[length..].StartsWith(TextLine.Tab) && line[..length].TrimStart(' ') is [>= '1' and <= '9', .. var rest]
        && !rest.ContainsAnyExceptInRange('0', '9');

    private static bool IsWordPart(char c) => char.IsAsciiLetterOrDigit(c) || c == '_';

    private static bool IsTimePart(char c) => char.IsAsciiDigit(c) || c == ' ';

    private int Match(string phrase)
    {
        int length = 0;
        for (; length < phrase.Length; length++)
        {
            if (phrase[length] != ' ')
            {
                if (!SkipGap() || Current != phrase[length])
                {
                    break;
                }

                Column++;
            }
        }

        return length;
    }
}
