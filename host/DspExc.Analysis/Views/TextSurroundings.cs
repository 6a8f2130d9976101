using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views;

/// <summary>The part of the text report on time-outs, and on what a log says around an event.</summary>
internal sealed class TextSurroundings(Report report, TextPage page, bool everything)
{
    private const int TimeoutsShown = 5;

    public void Write(LogContext? context)
    {
        if (context?.Firmware?.Describe() is string firmware && firmware != report.Firmware?.Describe())
        {
            page.Line(firmware);
        }

        if (context is { LinesBefore.Count: > 0 })
        {
            page.Section("the lines before it", context.LinesBefore.Select(line => new[] { line }), Style.Dim);
            page.Gap();
        }
    }

    /// <summary>Once the DSP is down every request times out, so only the first is told in full.</summary>
    public void WriteTimeouts()
    {
        // In a dump the footer names the trigger.
        List<TimeoutReport> logged = [.. report.Timeouts.Where(timeout => timeout.InputLine is not null)];
        if (report.Crashes.Count == 0 && logged is [var first, ..])
        {
            Write(first.Timeout.Surroundings);
        }

        List<string?[]> rows = [.. logged.Take(everything ? logged.Count : TimeoutsShown).Select(Row)];
        if (rows.Count < logged.Count)
        {
            rows.Add([$"... and {logged.Count - rows.Count} more, shown with --all"]);
        }

        page.Section("time-outs", rows, Style.Dim, Style.Cyan, Style.Plain);
    }

    private static string?[] Row(TimeoutReport timeout) =>
        [$"line {timeout.InputLine}", timeout.Timeout.Request?.Words, timeout.Summary];
}
