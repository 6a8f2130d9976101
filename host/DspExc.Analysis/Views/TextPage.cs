using DspExc.Formats;

namespace DspExc.Analysis.Views;

/// <summary>Each value is the style's parameter in a terminal's SGR sequence.</summary>
internal enum Style
{
    Plain = 0,
    Bold = 1,
    Dim = 2,
    Red = 31,
    Yellow = 33,
    Cyan = 36,
}

/// <summary>
/// Lines and tables for a terminal. All text passes through here, so none from a dump can act on one.
/// </summary>
internal sealed class TextPage(TextWriter output, bool colour)
{
    /// <summary>A longer cell sticks out, and does not widen its column.</summary>
    private const int MaxColumnWidth = 48;

    private bool _gapIsDue;

    /// <summary>Leaves one empty line before whatever comes next.</summary>
    public void Gap() => _gapIsDue = true;

    public void Heading(string text)
    {
        Gap();
        Line(text, Style.Bold);
    }

    public void Line(string text, Style style = Style.Plain)
    {
        StartLine();
        Write(SafeText.Line(text), style);
        output.WriteLine();
    }

    /// <summary>
    /// Aligns the rows' cells, leaving out empty columns. A row of one cell is a remark across the table.
    /// </summary>
    public void Table(IEnumerable<string?[]> rows, params Style[] styles)
    {
        List<string[]> table = [.. rows.Select(row => Array.ConvertAll(row, cell => SafeText.Line(cell ?? "")))];
        int[] widths = new int[styles.Length];
        foreach (string[] row in table.Where(row => row.Length > 1))
        {
            for (int column = 0; column < row.Length; column++)
            {
                widths[column] = Math.Max(
                    widths[column], row[column].Length <= MaxColumnWidth ? row[column].Length : 1);
            }
        }

        foreach (string[] row in table)
        {
            StartLine();
            int padding = 2;
            for (int column = 0; column < row.Length; column++)
            {
                if (row[column].Length > 0)
                {
                    output.Write(new string(' ', padding));
                    Write(row[column], row.Length > 1 ? styles[column] : Style.Dim);
                    padding = 0;
                }

                padding += widths[column] == 0 ? 0 : Math.Max(widths[column] - row[column].Length, 0) + 2;
            }

            output.WriteLine();
        }
    }

    /// <summary>A table under a heading, or nothing when it has no rows.</summary>
    public void Section(string heading, IEnumerable<string?[]> rows, params Style[] styles)
    {
        List<string?[]> table = [.. rows];
        if (table.Count > 0)
        {
            Heading(heading);
            Table(table, styles);
        }
    }

    private void StartLine()
    {
        if (_gapIsDue)
        {
            output.WriteLine();
            _gapIsDue = false;
        }
    }

    private void Write(string text, Style style) =>
        output.Write(colour && style != Style.Plain ? $"\e[{(int)style}m{text}\e[0m" : text);
}
