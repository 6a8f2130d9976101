using System.Text.Json;
using DspExc.Cli.Demo;
using DspExc.Driver.Links;
using DspExc.Readers.Model;
using DspExc.Tests.Analysis.Matching;
using DspExc.Tests.Driver;
using static DspExc.Tests.Support.ReportAssert;

namespace DspExc.Tests.Analysis.Reports;

/// <summary>What <c>dspexc demo</c> says about each real fault. In the expectations, * stands for any text.</summary>
[TestClass]
public class ScenarioReportTests
{
    private const string FromPipeline = "component_copy pipeline_copy audio_thread thread_start thread_entry";
    private const string FromVolume = $"volume_copy {FromPipeline}";

    protected virtual int AddressRegisters => 32;

    /// <summary>The board's settings, as for DEMO_DEFINES.</summary>
    protected virtual string Defines => "";

    [TestMethod]
    [DataRow("null-deref", "null pointer read of taps->length in fir_apply (eq_fir.3)",
        $"fir_apply eq_fir_copy {FromPipeline}")]
    [DataRow("unaligned", "unaligned 4-byte read of volume->gains[6] at 0x* <gain_table+0x1a> in volume_gain (volume.3)",
        $"volume_gain volume_scale {FromVolume}")]
    [DataRow("div-zero", "division by zero: sources is 0 in mixer_average (mixer.3)",
        $"mixer_average mixer_mix mixer_copy {FromPipeline}")]
    [DataRow("illegal", "illegal instruction (IllegalInstruction) in volume_ramp (volume.3)", $"volume_ramp {FromVolume}")]
    [DataRow("big-stack", "null pointer write to *eq->design_result in fir_design (eq_fir.3)",
        $"fir_design fir_design * fir_design eq_fir_copy {FromPipeline}")]
    [DataRow("stack-overflow", "stack overflow in thread audio.2, whose stack is 98304 bytes, in component mixer.3",
        $"mixer_latency * mixer_latency mixer_copy {FromPipeline}")]
    [DataRow("bad-sp", "bad stack pointer 0x0badf000 in thread audio.2, in component volume.3",
        $"meter_with_wild_stack {FromVolume}")]
    [DataRow("double-exception", "double exception: invalid read at 0x0bad0100 (LoadProhibited) in syscall_handler (volume.3)",
        $"syscall_handler meter_through_syscall {FromVolume}")]
    [DataRow("wild-jump", "call to bad address 0xdeadbee0 through volume->on_peak from volume_copy (volume.3)",
        $"? {FromVolume}")]
    [DataRow("in-isr", "null pointer write to * in dma_complete (dma.3), in an interrupt handler that interrupted audio.2",
        $"dma_complete dma_interrupt * board_interrupt * board_sleep meter_draining_dma {FromVolume}")]
    [DataRow("in-logger", "null pointer read * in read_gated_clock (volume.3)",
        $"read_gated_clock dspexc_port_timestamp * meter_logging {FromVolume}")]
    [DataRow("early-boot", "null pointer read of blob->coef[0] in load_boot_coefficients (eq_fir.3)",
        "load_boot_coefficients scenario_at_boot app_main board_start _start")]
    [DataRow("null-threadptr", "null pointer write * in meter_clearing_threadptr (volume.3)",
        $"meter_clearing_threadptr {FromVolume}")]
    [DataRow("bad-threadptr", "null pointer write * in meter_smashing_threadptr (volume.3)",
        $"meter_smashing_threadptr {FromVolume}")]
    [DataRow("in-recorder", "null pointer write * in meter_smashing_thread_list (volume.3)",
        $"meter_smashing_thread_list {FromVolume}")]
    [DataRow("assert",
        "assertion failed at audio/mixer.c:* in mixer_copy (mixer.3): frames <= mixer->room; 48 frames do not fit in 16 *",
        $"mixer_copy {FromPipeline}")]
    [DataRow("panic", "panic at audio/dma.c:* in dma_start (dma.3): DMA channel 3 gave up after 4 errors (code 0x*)",
        "dma_start pipeline_copy audio_thread thread_start thread_entry")]
    [DataRow("bad-code", "code in memory differs from the ELF at * in meter_smooth (volume.3): it should be *",
        $"meter_smooth meter_overwriting_code {FromVolume}")]
    [DataRow("hang", "stuck in volume_ramp (volume.3): interrupts up to level 1 are masked",
        $"volume_ramp {FromVolume}")]
    [DataRow("tlb-miss", "division by zero* in meter_dividing_with_cold_tlb (volume.3)",
        $"meter_dividing_with_cold_tlb {FromVolume}")]
    [DataRow("rtos-panic",
        "assertion failed at rtos/lock.c:* in lock_release (volume.3): lock->owner == thread_self(); not the owner of meter_lock",
        $"lock_release meter_releasing_free_lock {FromVolume}")]
    [DataRow("user-mode", "assertion failed at app/system_meters.c:* in meter_in_user_mode (volume.3): channels != 0; no channel *",
        $"meter_in_user_mode {FromVolume}")]
    [DataRow("float", "null pointer write * in meter_in_floating_point (volume.3)",
        $"meter_in_floating_point {FromVolume}")]
    [DataRow("in-module", "null pointer read of * in loudness_weigh (volume.3)",
        $"loudness_weigh loudness_sum loudness_measure meter_in_module {FromVolume}")]
    public async Task The_first_line_names_the_bug_and_the_frames_lead_to_it(
        string scenario, string summary, string functions)
    {
        (JsonElement report, string text) = await RunAsync(scenario);
        AssertLike($"core 2 {(scenario == "hang" ? "hung" : "crashed")}: {summary}", text.Split('\n')[0]);
        JsonElement crash = report.GetProperty("crashes").EnumerateArray().Single();
        AssertLike(summary, crash.GetProperty("summary").GetString()!);
        AssertLike(functions, Functions(crash));
        Assert.AreEqual("reached the outermost frame", crash.GetProperty("frames_end").GetString());
        Assert.DoesNotContain("found by scanning", text);
    }

    [TestMethod]
    [DataRow("null-deref", "taps came from pipelines[2].eq_fir.taps, which is null")]
    [DataRow("unaligned", "volume->gains came from pipelines[2].volume.gains, which is 0x*")]
    [DataRow("div-zero", "sources came from pipelines[2].mixer.active_sources, which is 0")]
    [DataRow("wild-jump", "volume->on_peak came from pipelines[2].volume.on_peak, which is 0xdeadbee0")]
    [DataRow("early-boot", "blob came from a constant, which is null")]
    public async Task The_second_line_says_where_the_bad_value_came_from(string scenario, string origin)
    {
        (JsonElement report, string text) = await RunAsync(scenario);
        AssertLike(origin, text.Split('\n')[1]);
        JsonElement crash = report.GetProperty("crashes")[0];
        AssertLike(origin, crash.GetProperty("origin").GetProperty("summary").GetString()!);
        Assert.Contains($"= {crash.GetProperty("bad_register").GetProperty("value").GetString()}", text);
    }

    [TestMethod]
    public async Task Overwritten_code_is_marked_and_a_return_address_is_no_pointer()
    {
        (_, string text) = await RunAsync("bad-code", "--all");
        Assert.MatchesRegex(@"\n +=> .* as in the ELF; memory holds other bytes\n", text);
        Assert.MatchesRegex(@"\n  a0 +0x\w{8}  return to meter_overwriting_code\+", text);
        Assert.DoesNotMatchRegex(@"0xa0\w{6}  stack of", text);
    }

    [TestMethod]
    [DataRow("two-cores", 2, "meter_for_pair")]
    [DataRow("all-cores", 4, "meter_for_all")]
    public async Task Every_core_that_crashed_gets_its_own_diagnosis(string scenario, int cores, string function)
    {
        (JsonElement report, string text) = await RunAsync(scenario);
        Assert.MatchesRegex("^(.+\n){1,2}core.* crashed too; see below\n", text);
        Assert.HasCount(cores, text.Split('\n').Where(line => line.Contains(" crashed: null pointer write")));
        CollectionAssert.AreEqual(
            Enumerable.Repeat($"{function} {FromVolume}", cores).ToList(),
            report.GetProperty("crashes").EnumerateArray().Select(Functions).ToList());
    }

    [TestMethod]
    public async Task A_fault_on_an_unknown_interrupt_stack_below_the_threads_is_no_overflow()
    {
        (JsonElement report, string text) = await RunAsync("bare-isr");
        AssertLike("core 2 crashed: null pointer write to * in dma_complete*", text.Split('\n')[0]);
        Assert.Contains("SP is outside the stack of thread audio.2", text);
        Assert.StartsWith("dma_complete dma_interrupt ", Functions(report.GetProperty("crashes")[0]));
        Assert.IsFalse(Thread(report, "audio.2").TryGetProperty("stack_used", out _));
    }

    [TestMethod]
    public async Task A_line_logged_in_user_mode_is_in_the_dump()
    {
        (_, string text) = await RunAsync("user-mode");
        Assert.MatchesRegex(@"volume\.3 +metering 0 channels in user mode", text);
    }

    [TestMethod]
    public async Task The_registers_of_an_enabled_coprocessor_are_shown_by_name()
    {
        (JsonElement report, string text) = await RunAsync("float", "--all");
        JsonElement fpu = report.GetProperty("crashes")[0].GetProperty("coprocessors").EnumerateArray().Single();
        Assert.AreEqual(("FPU", true), (fpu.GetProperty("name").GetString(), fpu.GetProperty("enabled").GetBoolean()));
        string[] expected =
        [
            "fcr=0x00000001", "fsr=0x00000000",
            .. Enumerable.Range(0, 16).Select(n => $"f{n}=0x{BitConverter.DoubleToInt64Bits(n + 1.0):x16}"),
        ];
        CollectionAssert.AreEqual(
            expected, fpu.GetProperty("registers").EnumerateObject().Select(each => $"{each.Name}={each.Value}").ToArray());
        Assert.MatchesRegex(@"coprocessor 0, FPU\n(.*\n)+.*f15 +0x4030000000000000", text);

        (report, text) = await RunAsync("null-deref");
        fpu = report.GetProperty("crashes")[0].GetProperty("coprocessors").EnumerateArray().Single();
        Assert.AreEqual((false, "{}"), (fpu.GetProperty("enabled").GetBoolean(), fpu.GetProperty("registers").ToString()));
        Assert.DoesNotContain("coprocessor", text);
    }

    [TestMethod]
    public async Task A_dead_master_is_named_under_the_first_line_and_its_thread_has_no_frames()
    {
        (JsonElement report, string text) = await RunAsync("master-dead");
        AssertLike("core 2 crashed: null pointer write *\ncore 0 did not answer the host\n*", text);
        Assert.AreEqual($"meter_after_master {FromVolume}", Functions(report.GetProperty("crashes")[0]));
        Assert.AreEqual("", Functions(Thread(report, "audio.0")));
    }

    [TestMethod]
    public async Task A_deadlock_is_the_first_line_and_its_cycle_is_drawn()
    {
        (JsonElement report, string text) = await RunAsync("deadlock");
        AssertLike("core * hung: deadlock: *audio.2 holds buffer_lock and waits for clock_lock*", text.Split('\n')[0]);
        AssertLike("*\n  +-> audio.*\n  +---  waits for *_lock, held by audio.*", text);
        Assert.AreEqual(2, report.GetProperty("deadlock").GetArrayLength());
        AssertLike($"*lock_take meter_locking_in_order {FromVolume}", Functions(Thread(report, "audio.2")));
        AssertLike($"*lock_take meter_locking_in_reverse {FromVolume}", Functions(Thread(report, "audio.3")));
    }

    /// <summary>The JSON of the demo, and the text that <c>show</c> gives for its dump.</summary>
    private async Task<(JsonElement Report, string Text)> RunAsync(string scenario, params string[] flags)
    {
        EmulatorOptions board =
            await RegisterFile.BoardAsync(AddressRegisters, Firmware.NameFor("demo", Defines), Defines, []);
        using var directory = new TempDirectory();
        RunResult demo = await RegisterFile.RunDspexcAsync(
            board, "demo", scenario, "--core", "2", "--elf", board.Elf, "--out", directory.Path, "--json");
        JsonElement report = OutputSchema.Report.Check(demo.Succeeded());
        string dump = Directory.GetFiles(directory.Path, "*.dspdump").Single();
        RegisterFile.AssertSize(AddressRegisters, Dump.Read(dump));
        return (report, (await Dspexc.RunAsync(["show", dump, "--elf", board.Elf, .. flags])).Succeeded());
    }
}

[TestClass]
public sealed class ScenarioReportOn64RegistersTests : ScenarioReportTests
{
    public static IEnumerable<string> Scenarios => DemoScenario.All.Select(scenario => scenario.Name);

    protected override int AddressRegisters => 64;

    /// <summary>Also reaches the scenarios whose reports are checked elsewhere.</summary>
    [TestMethod]
    [DynamicData(nameof(Scenarios))]
    public async Task Every_scenario_gives_a_dump_that_can_be_explained(string scenario)
    {
        EmulatorOptions board = await RegisterFile.BoardAsync(AddressRegisters);
        using var directory = new TempDirectory();

        string dump = await Board.CrashAsync(board, scenario, 1, directory.Path);

        RightBuild.AssertIsNotAccused(dump, board.Elf);
        CrashData data = Dump.Read(dump);

        // A retained record keeps only the current window.
        if (data.Crashes[0].Context.Registers?.WindowBase is not null)
        {
            RegisterFile.AssertSize(AddressRegisters, data);
        }

        Expected.All.SingleOrDefault(expected => expected.Name == scenario)?.Check(data, 1, scenario);
        string text = (await Dspexc.RunAsync("show", dump, "--elf", board.Elf)).Succeeded();
        Assert.MatchesRegex(@"^core \d (crashed|hung): ", text);
    }
}

/// <summary>As Zephyr on Intel's cores: the RTOS owns THREADPTR and EXCSAVE2, and its interrupts spill nothing.</summary>
[TestClass]
public sealed class ScenarioReportUnderPossessiveRtosTests : ScenarioReportTests
{
    protected override int AddressRegisters => 64;

    protected override string Defines => "BOARD_POSSESSIVE_RTOS=1";
}
