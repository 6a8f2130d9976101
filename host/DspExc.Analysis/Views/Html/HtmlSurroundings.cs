using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views.Html;

/// <summary>The lines of a log before its first event, and its time-outs.</summary>
internal static class HtmlSurroundings
{
    public static void Write(Report report, Markup html)
    {
        LogContext? first = report.Crashes is [var crash, ..] ? crash.Crash.Surroundings
            : report.Timeouts is [var timeout, ..] ? timeout.Timeout.Surroundings
            : null;
        WriteTable("The lines before it", [.. (first?.LinesBefore ?? []).Select(line => ("", line))], html);
        WriteTable(
            "Time-outs",
            [
                .. report.Timeouts.Where(each => each.InputLine is not null)
                    .Select(each => ($"line {each.InputLine}", each.Summary)),
            ],
            html);
    }

    private static void WriteTable(string heading, List<(string Label, string Text)> rows, Markup html)
    {
        if (rows.Count == 0)
        {
            return;
        }

        html.Line($"<section><h2>{heading}</h2><div class='box scroll' tabindex='0'><table>");
        foreach ((string label, string text) in rows)
        {
            html.Line($"<tr><td class='dim'>{label}<td class='wide'><code>{text}</code>");
        }

        html.Line($"</table></div></section>");
    }
}
