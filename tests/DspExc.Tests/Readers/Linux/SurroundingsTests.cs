using System.Text;
using System.Text.Json;
using DspExc.Analysis;
using static DspExc.Tests.Readers.Linux.KernelLog;

namespace DspExc.Tests.Readers.Linux;

[TestClass]
public sealed class SurroundingsTests
{
    private const string Caught = "ipc rx      : 0x1b0a0000|0x0";
    private const string Sent = "5 ipc tx      : 0x12040000|0x0: GLB_DELETE_PIPELINE\n";
    private const string Ipc3Driver = "sof-audio-of-mt8195 10803000.adsp";

    private const string Boot = """
        1 Firmware file:     intel/sof-ipc4/arl/sof-arl.ri
        1 Topology file:     intel/sof-ace-tplg/sof-hda-generic-2ch.tplg
        1 Loaded firmware library: ADSPFW, version: 2.12.0.1
        1 Loaded firmware library: DRC, version: 2.12.0.3
        1 Booted firmware version: 2.12.0.1
        1 Topology: ABI 3:29:1 Kernel ABI 3:23:1
        """;

    private static readonly string Filler = string.Concat(Enumerable.Repeat("[    3.000000] usb 1-1: reset\n", 5000));

    [TestMethod]
    [DataRow($"{Sent}5.01 {Caught}", "; in flight: GLB_DELETE_PIPELINE, pipeline 4")]
    [DataRow($"{Sent}5.001 ipc tx reply: 0x32000000|0x0\n5.01 {Caught}", "")]
    [DataRow($"{Sent}9 {Caught}", "")]
    [DataRow($"5 {Caught}\n5.5 ipc timed out for 0x12040000|0x0", "; then no reply to GLB_DELETE_PIPELINE, pipeline 4")]
    [DataRow($"5 {Caught}\n9 ipc timed out for 0x12040000|0x0", "")]
    public void A_bare_exception_caught_names_the_request_only_when_the_log_ties_them(string lines, string request)
    {
        Explanation explanation = Explain(Of(lines));

        DspCrash crash = Assert.ContainsSingle(explanation.Crashes);
        Assert.AreEqual(("exception", "unknown"), (crash.Kind, crash.Cause));
        Assert.AreEqual($"the DSP crashed: {crash.Summary}{request}", explanation.Headline);
    }

    [TestMethod]
    [DataRow("5 ipc tx: 0x60010000\n5.1 DSP panic!", "last request")]
    [DataRow("4 ipc tx succeeded: 0x80010000\n5 ipc tx: 0x60010000\n5.1 DSP panic!", "in flight")]
    [DataRow("5 ipc tx: 0x60010000\n5.1 DSP panic!\n5.5 ipc tx timed out for 0x60010000 (msg", "in flight")]
    [DataRow("5 error: ipc timed out for 0x60010000 size 20\n5 error: runtime exception\n5 trace point 00004000", "in flight")]
    public void An_ipc3_request_is_in_flight_only_when_its_reply_would_show(string lines, string words) =>
        Assert.EndsWith($"; {words}: STREAM_PCM_PARAMS", Explain(Of(lines, Ipc3Driver)).Headline);

    [TestMethod]
    [DataRow("ipc tx: 0x60010000", "09:15:01", true)]
    [DataRow("ipc tx: 0x60010000", "09:40:00", false)]
    [DataRow("ipc tx timed out for 0x60010000 (msg/reply size: 20/20)", "09:15:00", true)]
    [DataRow("ipc tx timed out for 0x60010000 (msg/reply size: 20/20)", "09:15:07", false)]
    public void In_a_journal_the_time_of_day_ties_a_request_to_a_crash(string message, string crashedAt, bool isTied)
    {
        const string Prefix = "box kernel: snd_sof_amd_acp63 0000:04:00.5:";
        string log = $"Mar 02 09:15:00 {Prefix} {message}\nMar 02 {crashedAt} {Prefix} DSP panic!\n";

        Assert.AreEqual(isTied, Explain(log).Headline.EndsWith("STREAM_PCM_PARAMS", StringComparison.Ordinal));
    }

    [TestMethod]
    public void A_request_from_before_a_reboot_is_not_in_flight() =>
        Assert.DoesNotContain("GLB_DELETE_PIPELINE", Explain(Of($"{Sent}2 {Caught}")).Headline);

    [TestMethod]
    [DataRow("5 snd_sof_dsp_panic: dsp_oops_offset 4096 differs from panic offset 233492480\n5 DSP panic!")]
    [DataRow("5 error: DSP panic!\n5 panic: dsp_oops_offset 4096 offset 233492480")]
    public void A_panic_code_printed_as_an_offset_is_decoded(string lines) =>
        Assert.AreEqual("out of memory", Assert.ContainsSingle(Explain(Of(lines, Ipc3Driver)).Crashes).Message);

    [TestMethod]
    public void The_versions_of_a_boot_long_before_stand_under_the_headline()
    {
        string log = Filler + Of(Boot) + Filler + Of($"50 DSP panic!");

        Assert.AreEqual(
            "Arrow Lake, SOF 2.12.0.1, intel/sof-ipc4/arl/sof-arl.ri, library DRC 2.12.0.3, "
            + "topology intel/sof-ace-tplg/sof-hda-generic-2ch.tplg, topology ABI 3:29:1",
            Explain(log).ToText().Split('\n')[1]);
    }

    [TestMethod]
    public void Each_crash_has_the_version_of_its_own_boot()
    {
        string log = Of(
            "1 DSP panic!\n1 Firmware info: version 2:0:0-a1b2c\n2 DSP panic!\n1 Firmware info: version 2:2:0-d3e4f\n2 DSP panic!",
            Ipc3Driver);

        JsonElement[] firmware = [.. JsonOf(log).GetProperty("crashes").EnumerateArray().Select(c => c.GetProperty("firmware"))];

        CollectionAssert.AreEqual(
            new[] { null, "2:0:0-a1b2c", "2:2:0-d3e4f" },
            Array.ConvertAll(firmware, each => each.TryGetProperty("version", out var version) ? version.GetString() : null));
        Assert.AreEqual("mt8195", firmware[0].GetProperty("platform").GetString());
    }

    [TestMethod]
    [DataRow(ReportFormat.Text)]
    [DataRow(ReportFormat.Json)]
    [DataRow(ReportFormat.Markdown)]
    [DataRow(ReportFormat.Html)]
    public void Every_view_shows_the_lines_before_as_text_unless_it_is_redacted(ReportFormat format)
    {
        foreach (string last in new[] { "DSP panic!", "ipc timed out for 0x47000000|0x0" })
        {
            string log = Filler + Of($"5 secret <b>\u0007\n5 {last}");

            Assert.Contains("secret", Write(log, redact: false));
            Assert.DoesNotContain("<b>\u0007", Write(log, redact: false));
            Assert.DoesNotContain("secret", Write(log, redact: true));
        }

        string Write(string log, bool redact)
        {
            using var output = new MemoryStream();
            Explain(log, new() { Redact = redact }).Write(output, format);
            return Encoding.UTF8.GetString(output.ToArray());
        }
    }
}
