using DspExc.Analysis.Reports;

namespace DspExc.Analysis.Views.Html;

/// <summary>A lane for each core, with its log entries and the moments of the capture.</summary>
internal static class HtmlTimeline
{
    private const int MaxLogMarks = 200;

    /// <summary>The least distance between two labels, in percent of the width.</summary>
    private const double LabelRoom = 9;

    public static void Write(Report report, Markup html)
    {
        List<Mark> marks = [.. Marks(report).OrderBy(mark => mark.Seconds)];
        if (marks.Count < 2)
        {
            return;
        }

        double[] places = Spread(marks);
        double? fault = marks.Find(mark => mark.Kind == "fault")?.Seconds;
        double zero = (report.Crashes.Count > 0 ? report.Crashes[0].Seconds : null) ?? fault ?? marks[^1].Seconds;
        html.Line($"<section><h2>Timeline</h2><ul class='legend'>");
        foreach (string kind in marks.Select(mark => mark.Kind).Distinct())
        {
            html.Line($"<li><i class='mark {kind}'></i>{kind.Replace('-', ' ')}</li>");
        }

        html.Line($"<li>gaps are on a log scale</li></ul><div class='timeline'>");
        foreach (int core in marks.Select(mark => mark.Core).Union(report.Cores.Select(state => state.Core)).Order())
        {
            string? status = report.Cores.FirstOrDefault(state => state.Core == core)?.Status.Word();
            html.Line($"<div class='{status}'>core {core} <small>{status?.Replace('-', ' ')}</small></div>");
            html.Line($"<div class='lane'>");
            foreach ((int index, Mark mark) in marks.Index().Where(each => each.Item.Core == core))
            {
                // The log's table serves the keyboard better than a stop at each of its marks would.
                string label = mark.Kind == "notification"
                    ? "Exception Caught named this core; the DSP does not record when"
                    : $"{Offset(mark.Seconds - zero)}: {mark.Text}";
                html.Line($"""
                    <i class='mark {mark.Kind}' style='left:{places[index]:F2}%' role='img' title='{label}'
                     tabindex='{(mark.IsLog ? -1 : 0)}'></i>
                    """);
            }

            html.Line($"</div>");
        }

        html.Line($"<div></div><div class='axis'>");
        List<double> labelled = [];
        foreach ((int index, Mark mark) in marks.Index().OrderBy(each => (each.Item.Seconds != zero, each.Item.IsLog)))
        {
            if (labelled.TrueForAll(other => Math.Abs(other - places[index]) >= LabelRoom))
            {
                labelled.Add(places[index]);
                html.Line($"<span style='left:{places[index]:F2}%'>{Offset(mark.Seconds - zero)}</span>");
            }
        }

        html.Line($"</div></div></section>");
    }

    private static IEnumerable<Mark> Marks(Report report) =>
    [
        .. report.Log.TakeLast(MaxLogMarks).Select(line => new Mark(
            line.Seconds, line.Core, line.Level is "error" or "warning" ? $"log-{line.Level}" : "log", line.Message)),
        .. report.Timeline.Select(moment => new Mark(
            moment.Seconds, moment.Core, moment.Kind.Word(), moment.Kind.Word().Replace('-', ' '))),
    ];

    /// <summary>
    /// Each mark's place in percent. A log spans seconds and a capture microseconds, so no linear scale shows both.
    /// </summary>
    private static double[] Spread(List<Mark> marks)
    {
        double[] places = new double[marks.Count];
        for (int index = 1; index < marks.Count; index++)
        {
            double microseconds = (marks[index].Seconds - marks[index - 1].Seconds) * 1e6;
            double weight = marks[index].IsLog ? 1 : 1 + (marks.Count / 40.0);
            places[index] = places[index - 1] + (weight * Math.Log((marks[index].IsLog ? 2 : 50) + microseconds));
        }

        return Array.ConvertAll(places, place => 100 * place / places[^1]);
    }

    private static string Offset(double seconds) => Math.Abs(seconds) switch
    {
        0 => "0",
        < 1e-3 => $"{seconds * 1e6:+0.#;-0.#} µs",
        < 1 => $"{seconds * 1e3:+0.#;-0.#} ms",
        _ => $"{seconds:+0.##;-0.##} s",
    };

    private sealed record Mark(double Seconds, int Core, string Kind, string Text)
    {
        public bool IsLog => Kind.StartsWith("log", StringComparison.Ordinal);
    }
}
