namespace DspExc.Analysis.Field.Text;

/// <summary>Consecutive lines of a log, read as the parsers ask for them. Rows count from its first line.</summary>
internal sealed class Excerpt(LogScanner scanner)
{
    /// <summary>Lines on either side that show where the right margin is.</summary>
    private const int Reach = 8;

    private readonly List<TextLine> lines = [];
    private long firstRow;

    /// <summary>Null before the lines that are kept, and after the end of the log.</summary>
    public TextLine? this[long row]
    {
        get
        {
            while (!HasRead(row) && scanner.ReadLine() is TextLine line)
            {
                lines.Add(line);
            }

            return row >= firstRow && HasRead(row) ? lines[(int)(row - firstRow)] : null;
        }
    }

    public bool HasRead(long row) => row < firstRow + lines.Count;

    public void ForgetBefore(long row)
    {
        if (row - firstRow > 8 * Reach)
        {
            lines.RemoveRange(0, (int)(row - Reach - firstRow));
            firstRow = row - Reach;
        }
    }

    /// <summary>How many lines near this one are exactly as long; null when one is longer.</summary>
    public int? LinesAsLongAs(long row)
    {
        int length = this[row]!.Text.Length;
        int count = -1;
        for (long other = row - Reach; other <= row + Reach; other++)
        {
            int otherLength = this[other]?.Text.Length ?? 0;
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
        int length = this[row]!.Text.Length;
        int rests = 0;
        for (long other = row - Reach; other <= row + Reach; other++)
        {
            if (this[other]?.Text is string full && full.Length == length && this[other + 1]?.Text is string next
                && next.Length < length && Cursor.AlikeLength(full, next) < Math.Min(3, length))
            {
                rests++;
            }
        }

        return rests < 2;
    }
}
