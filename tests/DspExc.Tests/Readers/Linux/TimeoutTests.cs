using System.Text.Json;
using DspExc.Analysis;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Tests.Driver;
using static DspExc.Tests.Readers.Linux.KernelLog;

namespace DspExc.Tests.Readers.Linux;

[TestClass]
public sealed class TimeoutTests
{
    private const string Late = """
        7.1 ipc tx      : 0x13060004|0x0: GLB_SET_PIPELINE_STATE
        7.604 ipc timed out for 0x13060004|0x0
        7.605 ------------[ DSP dump start ]------------
        7.606 IPC timeout
        7.607 0x50000005: module: ROM_EXT, state: FW_ENTERED, running
        8.2 ipc timed out for 0x12060000|0x0
        """;

    [TestMethod]
    public void The_first_line_names_the_request_and_the_json_lists_each_time_out_once()
    {
        JsonElement report = JsonOf(Of(Late));

        Assert.AreEqual(
            "IPC timed out: no reply to GLB_SET_PIPELINE_STATE, pipeline 6 to RUNNING, after 504 ms",
            report.GetProperty("headline").GetString());
        Assert.AreEqual(0, report.GetProperty("crashes").GetArrayLength());
        JsonElement[] timeouts = [.. report.GetProperty("timeouts").EnumerateArray()];
        CollectionAssert.AreEqual(new[] { 2, 6 }, Array.ConvertAll(timeouts, t => t.GetProperty("input_line").GetInt32()));
        JsonElement request = timeouts[0].GetProperty("request");
        Assert.AreEqual((6, "RUNNING"), (request.GetProperty("pipeline").GetInt32(), request.GetProperty("state").GetString()));
        Assert.IsFalse(timeouts[1].TryGetProperty("milliseconds", out _));
    }

    [TestMethod]
    [DataRow("1 error: ipc timed out for 0x30100000 size 48", "TPLG_PIPE_NEW")]
    [DataRow("1 ipc tx timed out for 0x50030000 (msg/reply size: 96/0)", "COMP_SET_DATA")]
    [DataRow("1 ipc timed out for 0xe000001|0x0", "GLB_CHAIN_DMA")]
    [DataRow("1 We see an IPC timeout\n2 ipc timed out for 0x47000000|0x0", "MOD_SET_DX")]
    [DataRow("1 communication severed, rebooting dsp..\n1 bind 0x45000001 0x00000002 failed: -110", "MOD_BIND")]
    [DataRow("1 ipc tx: 0x60070000\n1.5 IPC timeout", "STREAM_TRIG_RELEASE")]
    [DataRow("1 ipc timed out for 0x40070000", null)]
    public void Each_wording_gives_its_request(string lines, string? type) =>
        Assert.AreEqual(type, Assert.ContainsSingle(Facts.Read(Of(lines)).Timeouts).Request?.Name);

    [TestMethod]
    public void No_cut_or_wrap_gives_another_request()
    {
        string log = Of("1 ipc timed out for 0x45010004|0x3000c\n1 Attempting to prevent DSP from entering D3");
        string?[] right = [null, "MOD_BIND, module 4.1", "MOD_BIND, module 4.1 to module 12.3"];
        for (int length = log.IndexOf(" for", StringComparison.Ordinal); length <= log.Length; length++)
        {
            Assert.Contains(Facts.Read(log[..length]).Timeouts[0].Request?.ToString(), right, log[..length]);
        }

        for (int width = 40; width < 100; width++)
        {
            string wrapped = string.Join('\n', log.Split('\n').SelectMany(line => line.Chunk(width)).Select(c => new string(c)));
            string? request = Facts.Read(wrapped + "\n").Timeouts[0].Request?.ToString();
            Assert.Contains(request, right[1..], wrapped);
        }
    }

    [TestMethod]
    [DataRow(
        "1 error: extended rom status:  0x6000021 0x0 0x0 0x0\n1 error: dsp init failed after 3 attempts with err: -110",
        "the ROM is in state 0x21, and waits for the security engine (CSE)")]
    [DataRow(
        "1 Firmware download failed\n1 0x80000012: module: ROM, state: CSE_VALIDATE_IMAGE_REQUEST, not running\n"
        + "1 error code: 0x2c (error: signature verification failed)\n1 error: failed to boot DSP firmware -110",
        "the ROM reports an error: the firmware's signature was not accepted; "
        + "the ROM is in state CSE_VALIDATE_IMAGE_REQUEST, and has halted")]
    [DataRow(
        "1 Firmware boot failure due to timeout\n1 ROM status: 0x0, ROM error: 0x0\n"
        + "1 ROM debug status: 0x50000005, ROM debug error: 0x0",
        "the ROM has started the firmware, which never reported that it is ready")]
    [DataRow(
        "1 cl_dsp_init: timeout with rom_status_reg (0x80000) read\n1 0xffffffff: unknown ROM status value",
        "the DSP's registers read as all ones, as when it has no power")]
    [DataRow("1 error: firmware boot failure\n1 status: manifest loaded - code 00000003", "the ROM has loaded the firmware's manifest")]
    [DataRow("1 error: firmware boot failure", "the log lacks the ROM's status")]
    public void A_failed_boot_is_one_finding_with_the_roms_status_in_words(string lines, string status)
    {
        Assert.AreEqual($"the firmware did not boot: {status}", Explain(Of(lines)).Headline);
        Assert.ContainsSingle(Facts.Read(Of(lines)).Timeouts);
    }

    [TestMethod]
    public void A_boot_that_succeeds_at_the_next_attempt_is_no_time_out() => Assert.IsEmpty(Facts.Read(
        Of("1 error: cl_dsp_init: timeout HDA_DSP_SRAM_REG_ROM_STATUS read\n2 firmware boot complete")).Timeouts);

    [TestMethod]
    public void A_flood_of_time_outs_is_cut_and_hides_no_later_crash()
    {
        string flood = string.Concat(Enumerable.Repeat(Of("1 ipc timed out for 0x47000000|0x0"), 3000));

        CrashData data = Facts.Read(flood + Of("90 DSP panic!"));

        Assert.AreEqual((100, 1), (data.Timeouts.Count, data.Crashes.Count));
        Assert.Contains("only the first 100 time-outs are listed", data.Notes);
    }

    [TestMethod]
    public async Task Our_own_dump_of_a_late_reply_says_so()
    {
        using var dumps = new TempDirectory();
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(
            new MeddlingLink(board), new() { DumpDirectory = dumps.Path, SilenceTimeout = Wait.Limit });

        var late = await Assert.ThrowsAsync<DspTimeoutException>(
            () => driver.SendAsync(DemoRun.Request(Board.Slow, 1), 20_000));

        var explanation = Explanation.FromFile(late.Dump.Path);
        Assert.AreEqual(
            "IPC timed out: no reply to MOD_CONFIG_SET, module 384.0, after 300 ms; every core is running",
            explanation.Headline);
        Assert.IsEmpty(explanation.Crashes);
    }

    [TestMethod]
    [DataRow("request 0x12030000 got no reply in 250 ms", 250.0)]
    [DataRow("Exception Caught, 0x1b0a0000|0x00000002; then request 0x12030000|0x00000000 timed out", null)]
    public void Each_trigger_that_a_driver_has_written_is_read(string trigger, double? waited)
    {
        HostTimeout timeout = Assert.ContainsSingle(DriverTrigger.TimeoutsIn(trigger));

        Assert.AreEqual(("GLB_DELETE_PIPELINE, pipeline 3", waited), ($"{timeout.Request}", timeout.Milliseconds));
    }
}
