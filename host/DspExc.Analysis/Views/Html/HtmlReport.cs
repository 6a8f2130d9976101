using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;

namespace DspExc.Analysis.Views.Html;

/// <summary>The report as a page: the answer, then its evidence, then the rest of the system.</summary>
internal sealed class HtmlReport(Report report, Markup html)
{
    private readonly List<CrashReport> _crashes = [.. report.Crashes.Where(crash => crash.Crash.RepeatOf is null)];

    /// <summary>Build the report with <see cref="ReportSettings.Stack"/> for the annotated stack.</summary>
    public static void Write(Report report, TextWriter output) =>
        HtmlPage.Write(report.Headline, output, html => new HtmlReport(report, html).Write());

    public void Write()
    {
        WriteHeader();
        WriteLockCycle();
        if (_crashes.Count > 0)
        {
            html.Line($"<section class='primary' aria-label='Backtrace'>");
            WriteCrash(_crashes[0]);
            html.Line($"</section>");
        }

        HtmlSurroundings.Write(report, html);
        WriteRemarks(report.Warnings, report.Notes);
        HtmlTimeline.Write(report, html);
        HtmlAudio.Write(report, html);
        WriteOtherCrashes();
        new HtmlSystem(report, html).Write();
        if (_crashes.Count > 0)
        {
            HtmlMachineState.Write(_crashes[0], html);
        }

        html.Line($"<footer>{TextReport.Footer(report)}</footer>");
    }

    private void WriteHeader()
    {
        html.Line($"<header class='{(report.TellsOfFailure ? "failed" : "")}'><h1>{report.Headline}</h1>");
        WriteOrigin(_crashes.FirstOrDefault());
        html.Line($"<ul class='facts'>");
        Fact("running", report.Firmware?.Describe());
        Fact("thread", _crashes.FirstOrDefault()?.Thread);
        Fact("build", report.BuildId is null ? null : Phrases.ShortBuild(report.BuildId));
        Fact("captured", report.CapturedAt?.Stamp());
        Fact(report.Format, report.Complete ? "complete" : "missing or damaged in part", warn: !report.Complete);
        string? wrongBuild = report.ElfMatches == false ? $"of another build: {report.FateOfNames()}" : null;
        Fact(report.FileKind(), wrongBuild, warn: true);
        Fact("boots", report.History?.Halt, warn: true);
        Fact(report.OneIncident ? "cores stopped" : "crashes", _crashes.Count > 1 ? $"{_crashes.Count}" : null);
        html.Line($"</ul></header>");

        void Fact(string name, string? value, bool warn = false)
        {
            if (value is not null)
            {
                html.Line($"<li class='{(warn ? "warning" : "")}'>{name} <b>{value}</b></li>");
            }
        }
    }

    private void WriteOrigin(CrashReport? crash)
    {
        if (crash?.Origin is string origin)
        {
            html.Line($"<p class='origin'>{origin}</p>");
        }
    }

    private void WriteLockCycle()
    {
        if (report.LockCycle.Count == 0)
        {
            return;
        }

        html.Line($"<section><h2>Lock cycle</h2><ol class='cycle'>");
        foreach (LockWait wait in report.LockCycle)
        {
            html.Line($"<li><b>{wait.Waiter}</b> waits for <code>{wait.Lock}</code>, held by {wait.Owner}</li>");
        }

        html.Line($"</ol></section>");
    }

    private void WriteCrash(CrashReport crash)
    {
        HtmlBacktrace.Write(crash.Backtrace, html, crash);
        HtmlCode.Write(crash.Listing, html);
        WriteRemarks(crash.Crash.Warnings, crash.Notes);
    }

    private void WriteOtherCrashes()
    {
        if (_crashes.Count < 2)
        {
            return;
        }

        html.Line($"<section><h2>{(report.OneIncident ? "Other cores that stopped" : "Other crashes")}</h2>");
        foreach (CrashReport crash in _crashes.Skip(1))
        {
            string line = crash.Crash.InputLine is long number ? $"line {number}: " : "";
            html.Line($"<details class='crash'><summary>{line}{Headlines.Of(crash)}</summary>");
            WriteOrigin(crash);
            WriteCrash(crash);
            HtmlMachineState.Write(crash, html);
            html.Line($"</details>");
        }

        html.Line($"</section>");
    }

    private void WriteRemarks(IReadOnlyList<string> warnings, IReadOnlyList<string> notes)
    {
        foreach (string warning in warnings)
        {
            html.Line($"<p class='remark warning'>Warning: {warning}</p>");
        }

        foreach (string note in notes)
        {
            html.Line($"<p class='remark'>Note: {note}</p>");
        }
    }
}
