using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Analysis.Views.Markdown;
using DspExc.Tests.Analysis.Triage;

namespace DspExc.Tests.Analysis.Views;

[TestClass]
public sealed class MarkdownTests
{
    [TestMethod]
    public async Task The_answer_and_the_backtrace_come_before_the_folded_rest()
    {
        using var directory = new TempDirectory();
        string dump = await directory.AddAsync("1", "null-deref");
        string[] parts = (await Dspexc.RunAsync("show", dump, "--elf", await Firmware.DemoAsync(), "--markdown"))
            .Succeeded().Split("<details>");
        Assert.StartsWith("### `core 2 crashed: null pointer read of taps->length", parts[0]);
        Assert.Contains("\n- **Where:** `fir_apply, audio/eq_fir.c:", parts[0]);
        Assert.Contains("\n```text\n  #0  fir_apply", parts[0]);
        Assert.Contains("taps->length", parts[0]);
        Assert.Contains("\n- **Why:** `taps came from pipelines[2].eq_fir.taps, which is null`", parts[0]);
        Assert.Contains("\nthreads\n", parts[1]);
        Assert.EndsWith("\n```\n\n</details>\n", parts[1]);
    }

    [TestMethod]
    public void No_text_from_the_input_can_leave_its_code_span_or_fence()
    {
        bool fenced = false;
        int spans = 0;
        foreach (string line in Markdown(Hostile.Report("``` @EVIL\n```` <b>EVIL</b> `")).Split('\n'))
        {
            if (line is "`````text" or "`````")
            {
                fenced = !fenced;
            }
            else if (fenced)
            {
                Assert.DoesNotContain("`````", line);
            }
            else if (line.Contains("EVIL"))
            {
                Assert.MatchesRegex(@"^(###|- \*\*[\w ]+:\*\*) (`{4,}) ((?!\2).)+ \2$", line);
                spans++;
            }
        }

        Assert.IsFalse(fenced);
        Assert.IsGreaterThan(4, spans);
    }

    [TestMethod]
    public void The_largest_report_fits_a_GitHub_comment()
    {
        Report report = Hostile.Report(new string('x', 5000));
        Frame frame = report.Crashes[0].Backtrace.Frames[0];
        var deep = new Backtrace([.. Enumerable.Range(0, 99).Select(pc => frame with { Pc = (uint)pc })], "");
        string text = Markdown(report with
        {
            Crashes = [.. Enumerable.Repeat(report.Crashes[0] with { Backtrace = deep }, 50)],
            Warnings = [.. Enumerable.Repeat(report.Headline, 500)],
            LockCycle = [.. Enumerable.Repeat(report.LockCycle[0], 500)],
        });
        Assert.IsInRange(40_000, 65_536, text.Length);
        Assert.Contains(" more lines\n", text);
    }

    private static string Markdown(Report report)
    {
        using var text = new StringWriter();
        MarkdownReport.Write(report, text);
        return text.ToString();
    }
}
