namespace DspExc.Readers.Text;

/// <summary>Consecutive lines of a log, read as the parsers ask for them. Rows count from its first line.</summary>
internal sealed class Excerpt(LogScanner scanner)
{
    /// <summary>Lines on either side that show where the right margin is.</summary>
    private const int Reach = 8;

    private readonly List<TextLine> _lines = [];
    private long _firstRow;

    /// <summary>Null before the lines that are kept, and after the end of the log.</summary>
    public TextLine? this[long row]
    {
        get
        {
            while (!HasRead(row) && scanner.ReadLine() is TextLine line)
            {
                _lines.Add(line);
            }

            return row >= _firstRow && HasRead(row) ? _lines[(int)(row - _firstRow)] : null;
        }
    }

    public bool HasRead(long row) => row < _firstRow + _lines.Count;

    public void ForgetBefore(long row)
    {
        if (row - _firstRow > 8 * Reach)
        {
            _lines.RemoveRange(0, (int)(row - Reach - _firstRow));
            _firstRow = row - Reach;
        }
    }

    /// <summary>How many lines near this one are exactly as long; null when one is longer.</summary>
    public int? LinesAsLongAs(long row)
    {
        int length = this[row]!.Width;
        int count = -1;
        for (long other = row - Reach; other <= row + Reach; other++)
        {
            // A tab may have counted as one column.
            int otherLength = this[other]?.Width ?? 0;
            if (otherLength > length && this[other]!.Text.StartsWith(TextLine.Tab, StringComparison.Ordinal))
            {
                continue;
            }

            if (otherLength > length)
            {
                return null;
            }

            count += otherLength == length ? 1 : 0;
        }

        return count;
    }

    /// <summary>Whether this line reaches a margin at which lines were chopped off instead of wrapped.</summary>
    public bool MayBeChopped(long row)
    {
        if (LinesAsLongAs(row) is not >= 2)
        {
            return false;
        }

        // The rest of a wrapped line is short, and does not begin the way that the line did.
        const int LongestWord = 24;
        int length = this[row]!.Width;
        int rests = 0;
        int starts = 0;
        for (long other = row - Reach; other <= row + Reach; other++)
        {
            if (this[other] is TextLine line && this[other + 1] is TextLine next)
            {
                bool isAlike = BeginAlike(line.Unquoted, next.Unquoted);
                starts += isAlike && line.Width == length ? 1 : 0;
                rests += !isAlike && line.Width > length - LongestWord && next.Width < length ? 1 : 0;
            }
        }

        return rests < 2 || starts > rests + 1;
    }

    /// <summary>With the same prefix, or, as in SOF's debug stream, each with a register's name.</summary>
    private static bool BeginAlike(ReadOnlySpan<char> one, ReadOnlySpan<char> other) =>
        (Cursor.AlikeLength(one, other) is >= 2 and int length && !one[..length].TrimStart("0123456789 ").IsEmpty)
        || (BeginsWithName(one) && BeginsWithName(other));

    private static bool BeginsWithName(ReadOnlySpan<char> text) =>
        text is [(>= 'A' and <= 'Z') or '(', (>= 'A' and <= 'Z') or (>= '0' and <= '9'), ..];
}
