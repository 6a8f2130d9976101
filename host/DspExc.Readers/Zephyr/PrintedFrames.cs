using System.Text.RegularExpressions;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>Finds the next PC:SP pair of Zephyr's backtrace, and never passes over a damaged one.</summary>
internal static partial class PrintedFrames
{
    private const int LongestPrefix = 256;

    /// <param name="cursor">After the heading or the last pair.</param>
    /// <param name="isListed">Newer versions log each pair as a message of its own, with a prefix.</param>
    public static uint? TakePc(ref Cursor cursor, bool isListed) =>
        TakeAdjacent(ref cursor) ?? (isListed ? TakeListed(ref cursor) : null);

    private static uint? TakeAdjacent(ref Cursor cursor)
    {
        for (int foreign = 0; foreign <= PrintedValues.MaxForeignLines; foreign++)
        {
            if (foreign > 0
                && (!cursor.AtLineEnd || cursor.Excerpt[cursor.Row + foreign] is not { } line
                    || FrameOrMessage().IsMatch(line.Text)))
            {
                break;
            }

            Cursor at = cursor.Passing(foreign);
            if (at.Take("0x") && at.TakeDigits(out _) is uint pc
                && (at.Precedes(":0x") || (foreign == 0 && at.AtInputEnd)))
            {
                cursor = at.Passing(0);
                return pc;
            }
        }

        return null;
    }

    private static uint? TakeListed(ref Cursor cursor)
    {
        long lastRow = cursor.Row + 1 + PrintedValues.MaxForeignLines;
        for (long row = cursor.Row; row <= lastRow && cursor.Excerpt[row] is { } line; row++)
        {
            int start = row == cursor.Row ? cursor.Column : 0;
            if (FrameOrMessage().Match(line.Text, start) is { Success: true } found)
            {
                var at = new Cursor(cursor.Excerpt, row, found.Index);
                uint? pc = found.Groups["pc"].Success && found.Index - start <= LongestPrefix
                    ? TakeAdjacent(ref at)
                    : null;
                cursor = pc is null ? cursor : at;
                return pc;
            }
        }

        return null;
    }

    /// <summary>A pair, what a break leaves of one, or another part of a crash.</summary>
    [GeneratedRegex("""
        (?<pc> 0x [0-9a-fA-F]{8} :0x ) | :0x | [0-9a-fA-F]{8} : (?! \ )
        | \*\* | FATAL | Backtrace | CORRUPTED | CONTINUES
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex FrameOrMessage();
}
