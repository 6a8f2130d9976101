using DspExc.Analysis.Reports;

namespace DspExc.Analysis.Views.Html;

/// <summary>The instructions around a fault, under the source lines that they came from.</summary>
internal static class HtmlCode
{
    public static void Write(IReadOnlyList<ListedInstruction> code, Markup html)
    {
        if (code.Count < 2)
        {
            return;
        }

        html.Line($"<details class='code' open><summary>Code around the fault</summary><table>");
        foreach (ListedInstruction line in code)
        {
            if (line.Place is not null)
            {
                html.Line($"<tr class='source'><td>{line.Place}</td><td colspan='2'>{line.SourceText}</td></tr>");
            }

            html.Line($"<tr class='{(line.IsAtFault ? "fault" : "")}'><td>0x{line.Address:x8}</td>");
            html.Line($"<td>{line.Text}</td><td>{line.Refers}</td></tr>");
        }

        html.Line($"</table></details>");
    }
}
