using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Analysis.Views.Html;

namespace DspExc.Analysis.Triage;

/// <summary>The result as a page. Each example waits in a template, which costs no layout until it is opened.</summary>
internal sealed class TriageHtml
{
    /// <summary>With <see cref="MaxRows"/>, it keeps the page's size from growing with the number of dumps.</summary>
    private const int MaxExamples = 200;

    private const int MaxRows = 100;
    private const int Bars = 24;
    private const int BarHeight = 20;

    private readonly TriageResult _result;
    private readonly Func<Occurrence, Report?> _explain;
    private readonly Markup _html;
    private readonly List<CrashGroup> _groups;
    private readonly DateTimeOffset _first;
    private readonly DateTimeOffset _last;

    private TriageHtml(TriageResult result, Func<Occurrence, Report?> explain, Markup html)
    {
        (_result, _explain, _html) = (result, explain, html);
        _groups = [.. result.Groups, .. result.Timeouts];
        _first = _groups.Select(group => group.FirstSeen).DefaultIfEmpty().Min();
        _last = _groups.Select(group => group.LastSeen).DefaultIfEmpty().Max();
    }

    public static void Write(TriageResult result, Func<Occurrence, Report?> explain, TextWriter output) =>
        HtmlPage.Write(TriageText.Headline(result), output, html => new TriageHtml(result, explain, html).Write());

    private void Write()
    {
        bool failed = _result.Gone is null ? _groups.Count > 0 : _result.NewGroups + _result.NewTimeoutGroups > 0;
        _html.Line($"<header class='{(failed ? "failed" : "")}'><h1>{TriageText.Headline(_result)}</h1>");
        if (_groups.Count > 0)
        {
            _html.Line($"<ul class='facts'><li>first <b>{_first.Stamp()}</b><li>last <b>{_last.Stamp()}</b></ul>");
        }

        _html.Line($"</header>");
        if (_result.Groups.Count > 0 || _result.Gone?.Count > 0)
        {
            WriteGroups();
        }

        WriteTable(_html, "Time-outs", [.. _result.Timeouts.Concat(_result.GoneTimeouts ?? []).Select(group => (
            $"{(group.Status == GroupStatus.Gone ? 0 : group.Crashes.Count)} {group.StatusWord}",
            $"{group.Example.Summary} ({group.Signature}), as in {TriageText.Where(group.Example)}"))]);
        WriteTable(_html, "Unreadable", [.. _result.Unreadable.Select(file =>
            (TriageText.Where(file.File, null, file.MergedFrom), file.Reason))]);
        _html.Line($"<footer>{TriageText.Footer(_result)}</footer>");
    }

    private void WriteGroups()
    {
        _html.Line($"""
            <section><h2>Groups</h2><div class='controls'><output id='group-count'></output>
            <input type='search' id='group-filter' placeholder='Filter (press /)' aria-label='Filter the groups'></div>
            <div id='groups' class='box'><table><thead><tr>
            <th class='number' data-type='number' aria-sort='descending'><button>Count</button>
            """);
        if (_result.Gone is not null)
        {
            _html.Line($"<th data-type='text'><button>Status</button>");
        }

        _html.Line($"""
            <th data-type='text'><button>Diagnosis</button><th data-type='text'><button>Components</button>
            <th class='number' data-type='number'><button>Builds</button><th class='dim'>Over time
            <th data-type='number'><button>First seen</button><th data-type='number'><button>Last seen</button>
            <tbody>
            """);
        HashSet<string> explained =
        [
            .. _result.Groups.OrderBy(group => group.Status != GroupStatus.New).Take(MaxExamples)
                .Select(group => group.Signature),
        ];
        foreach ((int index, CrashGroup group) in _result.Groups.Concat(_result.Gone ?? []).Index())
        {
            WriteRow(group, hidden: index >= MaxExamples);
            WriteExample(group, explained.Contains(group.Signature));
        }

        _html.Line($"""
            </table></div><button id='more' type='button' hidden>Show more</button></section>
            <dialog aria-label='Example'><button class='close' type='button'>Close (Esc)</button>
            <div id='example'></div></dialog>
            """);
    }

    private void WriteRow(CrashGroup group, bool hidden)
    {
        bool isGone = group.Status == GroupStatus.Gone;
        _html.Line($"<tr {(hidden ? "hidden" : "")}><td class='number'><b>{(isGone ? 0 : group.Crashes.Count)}</b>");
        if (group.Status is GroupStatus status)
        {
            _html.Line($"<td data-key='{(int)status}'><span class='tag {group.StatusWord}'>{group.StatusWord}</span>");
        }

        _html.Line($"""
            <td class='wide'><button>{group.Example.Summary}</button> <code>{group.Signature}</code>
            <td class='components'>{TriageText.Some(Modules(group))}<td class='number'>{group.Builds.Count}<td>
            """);
        if (!isGone)
        {
            WriteBars(group);
        }

        foreach (DateTimeOffset time in new[] { group.FirstSeen, group.LastSeen })
        {
            _html.Line($"<td class='dim' data-key='{time.ToUnixTimeMilliseconds()}'>{time.UtcDateTime:MMM d HH:mm}");
        }
    }

    /// <summary>The components without their instance numbers, which the example lists.</summary>
    private static List<string> Modules(CrashGroup group) =>
        [.. group.Components.Select(name => name.LastIndexOf('.') is int dot and > 0 ? name[..dot] : name).Distinct()];

    /// <summary>All rows share the time axis; each is scaled to its own highest bar.</summary>
    private void WriteBars(CrashGroup group)
    {
        double span = (_last - _first).Ticks + 1.0;
        var counts = group.Crashes
            .CountBy(crash => Math.Min(Bars - 1, (int)((crash.Time - _first).Ticks / span * Bars))).ToList();
        int most = counts.Max(bar => bar.Value);
        string path = string.Concat(counts.OrderBy(bar => bar.Key).Select(bar =>
            $"M{(5 * bar.Key) + 2} {BarHeight + 1}v-{Math.Max(2, BarHeight * (long)bar.Value / most)}"));
        _html.Line($"<svg class='spark' role='img'><title>up to {most} in a bar</title><path d='{path}'/></svg>");
    }

    private void WriteExample(CrashGroup group, bool hasRoom)
    {
        _html.Line($"<template>");
        Occurrence? local = group.LocalExample;
        if (hasRoom && local is not null && _explain(local) is Report report)
        {
            new HtmlReport(report, _html).Write();
        }
        else
        {
            string why = group.Status == GroupStatus.Gone ? "This group is in the baseline only."
                : local is null ? "Its files were read in another run."
                : hasRoom ? "Its file could not be read again."
                : $"The page holds the reports of {MaxExamples} groups.";
            _html.Line($"<header><h1>{group.Example.Summary}</h1></header>");
            _html.Line($"<p>{why} Run <code>dspexc show</code> on the example.</p>");
        }

        WriteTable(_html, "Group", [
            ("signature", group.Signature),
            ("example", TriageText.Where(local ?? group.Example)),
            ("components", string.Join(", ", group.Components.Take(MaxRows))),
            ("builds", string.Join(", ", group.Builds.Take(MaxRows)))]);
        if (group.Crashes is not [{ Copies.Count: 0 }])
        {
            WriteTable(_html, "Crashes", [.. group.Crashes.SelectMany(crash => crash.Copies
                .Select(file => ("the same crash", file)).Prepend((crash.Time.Stamp(), TriageText.Where(crash))))]);
        }

        _html.Line($"</template>");
    }

    public static void WriteTable(Markup html, string heading, List<(string, string)> rows)
    {
        if (rows.Count == 0)
        {
            return;
        }

        html.Line($"<section><h2>{heading}</h2><div class='box scroll' tabindex='0'><table>");
        foreach ((string left, string right) in rows.Take(MaxRows))
        {
            html.Line($"<tr><td>{left}<td class='wide'>{right}");
        }

        if (rows.Count > MaxRows)
        {
            html.Line($"<tr><td class='dim' colspan='2'>and {rows.Count - MaxRows} more, which --json lists");
        }

        html.Line($"</table></div></section>");
    }
}
