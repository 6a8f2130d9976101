using DspExc.Analysis.Printing;
using DspExc.Symbols;
using DspExc.Symbols.Variables;

namespace DspExc.Analysis.Views;

/// <summary>Values and raw memory for a terminal. A value that does not fit on its line is unfolded.</summary>
internal static class TextValues
{
    private const int LineWidth = 100;
    private const int BytesPerRow = 16;

    public static void Write(Printout printout, TextPage page)
    {
        if (printout.Value is { } value)
        {
            page.Line(value.Address is uint address ? $"{value.Type} at 0x{address:x8}" : value.Type, Style.Dim);
            Write(printout.Expression, value, "", page);
        }

        foreach (MemoryRun run in printout.Memory)
        {
            Write(run, page);
        }
    }

    public static void Write(string? label, ValueNode value, string indent, TextPage page)
    {
        string start = Start(label, indent);
        if (value.Parts.Count == 0 || (value.CountNodes() < LineWidth && (start + value.ToLine()).Length <= LineWidth))
        {
            page.Line(start + value.ToLine());
            return;
        }

        page.Line(start + "{");
        foreach (ValueRow row in ValueRows.Of(value))
        {
            if (row.Part is { } part)
            {
                Write(row.Label, part, indent + "  ", page);
            }
            else
            {
                page.Line(Start(row.Label, indent + "  ") + row.Text);
            }
        }

        page.Line(indent + "}");
    }

    private static string Start(string? label, string indent) => label is null ? indent : $"{indent}{label} = ";

    private static void Write(MemoryRun run, TextPage page)
    {
        if (run.Bytes is null)
        {
            page.Line($"0x{run.Address:x8}  <{run.Size} {(run.Size == 1 ? "byte" : "bytes")} {Missing.NotInDump}>");
            return;
        }

        foreach ((int index, byte[] row) in run.Bytes.Chunk(BytesPerRow).Index())
        {
            string hex = string.Join(' ', row.Select(each => $"{each:x2}"));
            string letters = string.Concat(row.Select(each => each is >= 0x20 and < 0x7F ? (char)each : '.'));
            page.Line($"0x{run.Address + (index * BytesPerRow):x8}  {hex,-3 * BytesPerRow} {letters}");
        }
    }
}
