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

    private const string Attempt = "1 error: cl_dsp_init: timeout HDA_DSP_SRAM_REG_ROM_STATUS read";

    private static readonly string Chatter = string.Concat(Enumerable.Repeat("1 FW Poll Status: successful\n", 30));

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
    [DataRow("1 error: ipc timed out for 0x40070000", "PM_CORE_ENABLE")]
    [DataRow("1 ipc tx: 0x60070000\n70 IPC timeout", null)]
    [DataRow("1 Host IPC initiator: 0x92030000|0x0|0x0, target: 0x0|0x0|0x0\n1 IPC timeout", "GLB_DELETE_PIPELINE")]
    [DataRow("1 Host IPC initiator: 0x12030000|0x0|0x0, target: 0x0|0x0|0x0\n1 IPC timeout", null)]
    [DataRow("1 unbind (0x46000001 0x00000002) failed: -110", "MOD_UNBIND")]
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
    [DataRow("1 error: firmware boot failure", "the log does not say how far it came")]
    [DataRow("1 firmware ready timeout\n1 basefw load failed: -110", "the log does not say how far it came")]
    [DataRow("1 DSP boot fail, FW Ready timeout", "the log does not say how far it came")]
    [DataRow(
        "1 Error code=0x0: FW status=0x5000001\n1 Core En/ROM load fail:-110",
        "the ROM is ready for the firmware, and waits for the firmware's bytes")]
    [DataRow(
        "1 error: load fw failed ret: -110\n1 unknown ROM status value 00000004",
        "the ROM has loaded the firmware")]
    [DataRow(
        "1 Firmware boot failure due to timeout\n1 0x40000004: module: BRNGUP, state: IMR_RESTORE, running",
        "the ROM is restoring the firmware from its reserved memory (IMR)")]
    [DataRow(
        "1 FW Poll Status: reg[0x80000]=0x6000022 timedout\n1 dsp init failed after 3 attempts with err: -110",
        "the ROM is in state 0x22, and waits for the security engine (CSE)")]
    public void A_failed_boot_is_one_finding_with_the_roms_status_in_words(string lines, string status)
    {
        Assert.AreEqual($"the firmware did not boot: {status}", Explain(Of(lines)).Headline);
        Assert.ContainsSingle(Facts.Read(Of(lines)).Timeouts);
    }

    [TestMethod]
    [DataRow("firmware boot complete")]
    [DataRow("Firmware info: version 1:5:1-0a1b2")]
    public void A_boot_that_succeeds_at_the_next_attempt_is_no_time_out(string success)
    {
        CrashData data = Facts.Read(Of($"{Attempt}\n1 Boot iteration failed: 1/3\n{Chatter}2 {success}"));

        Assert.IsEmpty(data.Timeouts);
        Assert.Contains("an attempt to boot the firmware failed, and a later one succeeded", data.Notes);
    }

    [TestMethod]
    [DataRow(Attempt, "3 error: dsp init failed after 3 attempts with err: -110")]
    [DataRow("1 ipc timed out for 0x47000000|0x0", "1 IPC timeout")]
    public void Debug_messages_do_not_split_a_time_out(string first, string last) =>
        Assert.ContainsSingle(Facts.Read(Of($"{first}\n{Chatter}{last}")).Timeouts);

    [TestMethod]
    [DataRow("1 error: failed to boot DSP firmware -5\n2")]
    [DataRow("300")]
    public void Two_failed_boots_keep_their_own_status(string between)
    {
        string log = Of("1 error: firmware boot failure\n1 status: manifest loaded - code 00000003\n"
            + $"{between} Firmware download failed\n{between.Split('\n')[^1]} error code: 0x2b (no base firmware)");

        Assert.AreEqual(
            "the ROM has loaded the firmware's manifest|the ROM reports an error: the image holds no base firmware",
            string.Join('|', Facts.Read(log).Timeouts.Select(timeout => timeout.RomStatus)));
    }

    [TestMethod]
    [DataRow("Bluetooth: hci0", "Firmware download failed (-19)")]
    [DataRow("iwlwifi 0000:00:14.3", "firmware boot timeout")]
    [DataRow("intel_scu_ipc intel_scu_ipc", "ipc timed out")]
    [DataRow("browser[412]", "IPC timeout")]
    public void Only_an_audio_drivers_common_words_are_a_time_out(string other, string message)
    {
        Assert.IsEmpty(Facts.Read(Of($"1 {message}", other)).Timeouts);
        Assert.ContainsSingle(Facts.Read(Of($"1 {message}")).Timeouts);
        Assert.ContainsSingle(Facts.Read($"[    1.000000] {message}\n").Timeouts);
    }

    [TestMethod]
    public void A_skylake_request_has_timed_out_only_with_that_error()
    {
        CrashData data = Facts.Read(Of(
            "1 ipc: set pipeline state failed, err: -22\n2 ipc: set dx failed, err -110", "snd_soc_skl 0000:00:1f.3"));

        Assert.AreEqual(2, Assert.ContainsSingle(data.Timeouts).InputLine);
        Assert.Contains("MOD_SET_DX", data.Notes[0]);
    }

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
