using System.Text.Json;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Formats.Window;
using static DspExc.Tests.Support.ReportAssert;

namespace DspExc.Tests.Fw;

/// <summary>The traits of real DSPs and their RTOSes, through the scenarios of qemu-xtensa/tests/traits.c.</summary>
[TestClass]
public sealed class TraitTests
{
    private const uint ColdNullStore = 0xC0, ColdDoubleException = 0xC1, RtosError = 0xC2, FatalHandler = 0xC3;
    private const uint BadSystemCall = 0xC4, KeepStateThroughSnapshots = 0xC5, KeepStateThroughSelfTest = 0xC6;
    private const uint HangUnderLock = 0xC7, DeepThenInterrupted = 0xC8, CountTlbFlushes = 0xC9;
    private const string Possessive = "BOARD_POSSESSIVE_RTOS=1";
    private const string FromScenario = "scenario_extra scenario_before_period audio_thread thread_start thread_entry";

    [TestMethod]
    [DataRow(32, "")]
    [DataRow(64, Possessive)]
    public async Task The_recorders_own_TLB_misses_leave_the_faults_address_and_PC(int registers, string defines)
    {
        EmulatorOptions board = await BoardAsync(registers, defines);

        JsonElement store = Crash(await ReportAsync(board, ColdNullStore));
        AssertLike("null pointer write at offset 0x44 (StoreProhibited) in store_with_cold_tlb", Summary(store));

        JsonElement twice = Crash(await ReportAsync(board, ColdDoubleException));
        AssertLike("double exception: invalid read at 0x0bad0100 (LoadProhibited) in syscall_handler", Summary(twice));
        Assert.AreEqual($"syscall_handler call_system_with_cold_tlb {FromScenario}", Functions(twice));

        // The handler had put EPC1 in a0 when it faulted.
        Assert.AreEqual((Register(twice, "pc"), Register(twice, "epc1")), (Register(twice, "depc"), Register(twice, "a0")));
    }

    [TestMethod]
    [DataRow(1u, "panic", "panic in scenario_extra")]
    [DataRow(2u, "panic", "kernel oops in scenario_extra")]
    [DataRow(3u, "assert", "assertion failed in scenario_extra")]
    [DataRow(4u, "stack-overflow",
        "stack overflow in thread audio.1, whose stack is 98304 bytes: found by the RTOS's stack check")]
    [DataRow(5u, "unhandled-interrupt", "interrupt with no handler in scenario_extra")]
    public async Task An_RTOS_gives_its_reason_and_the_report_starts_at_its_caller(uint reason, string cause, string summary)
    {
        JsonElement crash = Crash(await ReportAsync(await BoardAsync(32), RtosError, reason));

        Assert.AreEqual((cause, summary), (crash.GetProperty("cause").GetString(), Summary(crash)));
        Assert.AreEqual(FromScenario, Functions(crash));
        Assert.AreEqual(crash.GetProperty("frames")[0].GetProperty("pc").GetString(), crash.GetProperty("pc").GetString());
    }

    [TestMethod]
    [DataRow(32, 1)]
    [DataRow(64, 5)]
    public async Task A_fatal_handler_enters_with_the_frame_that_the_RTOS_saved(int registers, int depth)
    {
        JsonElement crash = Crash(await ReportAsync(await BoardAsync(registers, Possessive), FatalHandler, (uint)depth));

        AssertLike("division by zero (IntegerDivideByZero) in board_sleep", Summary(crash));
        Assert.AreEqual(Sleeping(depth), Functions(crash));
        Assert.AreEqual("0x00000011", Register(crash, "sar"));
    }

    [TestMethod]
    [DataRow(32, 0)]
    [DataRow(32, 3)]
    [DataRow(64, 0)]
    [DataRow(64, 1)]
    [DataRow(64, 9)]
    public async Task An_interrupt_that_spills_nothing_gives_each_interrupted_frame_once(int registers, int depth)
    {
        JsonElement report = await ReportAsync(await BoardAsync(registers, Possessive), DeepThenInterrupted, (uint)depth);

        Assert.AreEqual(
            $"dma_complete dma_interrupt app_tick tick board_interrupt call_on_interrupt_stack {Sleeping(depth)}",
            Functions(Crash(report)));
        Assert.AreEqual(Sleeping(depth), Functions(Thread(report, "audio.1")));
    }

    [TestMethod]
    [DataRow(32, "")]
    [DataRow(64, Possessive)]
    public async Task A_backtrace_leads_from_a_system_call_back_into_user_mode(int registers, string defines)
    {
        JsonElement report = await ReportAsync(await BoardAsync(registers, defines), BadSystemCall);

        JsonElement crash = Crash(report);
        AssertLike("invalid read at 0x0bad0100 * in board_system_call, in a system call of audio.1", Summary(crash));
        AssertLike(
            $"board_system_call board_interrupt * system_call board_kernel_peek peek_from_user_mode {FromScenario}",
            Functions(crash));
        Assert.IsEmpty(crash.GetProperty("notes").EnumerateArray());
        Assert.AreEqual(Functions(crash), Functions(Thread(report, "audio.1")));
    }

    [TestMethod]
    public async Task A_snapshot_in_which_the_recorder_faults_leaves_special_and_FPU_registers_as_they_were()
    {
        await using Board board = await Board.BootAsync(await BoardAsync(32));
        board.Provoke(KeepStateThroughSnapshots, 0);
        await board.WaitUntilStuckAsync(0);

        await board.RequestAsync(0, BoardExtensions.Snapshot);
        await board.WaitForPollsAsync(0, 5);

        Assert.AreEqual((RecordState.Unavailable, 0u), (board.State(0), board.Record(0).Extension.Code));
    }

    [TestMethod]
    public async Task The_port_can_flush_the_TLB_before_a_snapshot_and_before_the_core_goes_on()
    {
        await using Board board = await Board.BootAsync(await BoardAsync(32));
        board.Provoke(CountTlbFlushes, 0);
        await board.WaitUntilStuckAsync(0);

        await board.RequestAsync(0, BoardExtensions.Snapshot);
        await board.DrainUntilAsync(() => board.State(0) >= RecordState.DataDump, "the core reports");

        Assert.AreEqual(2u, board.Record(0).Extension.Code);
    }

    [TestMethod]
    public async Task The_self_test_leaves_every_scratch_register_as_it_was()
    {
        JsonElement crash = Crash(await ReportAsync(await BoardAsync(32, "DSPEXC_SELF_TEST=1"), KeepStateThroughSelfTest));
        Assert.AreEqual(("self-test: passed", 0), (crash.GetProperty("message").GetString(), crash.GetProperty("code").GetInt32()));
    }

    [TestMethod]
    public async Task The_self_test_refuses_the_level_through_which_the_RTOS_returns()
    {
        EmulatorOptions board = await BoardAsync(32, $"{Possessive};DSPEXC_REQUEST_LEVEL=5;DSPEXC_CORES=1");
        using var directory = new TempDirectory();

        await Dspexc.RunAsync("watch", "--device", $"qemu:{board.Elf}?cores=1", "--out", directory.Path, "--max-restarts", "0");

        string dump = Assert.ContainsSingle(Directory.GetFiles(directory.Path, "*.dspdump"));
        Assert.Contains(
            "self-test: the RTOS uses the EPC of DSPEXC_REQUEST_LEVEL",
            (await Dspexc.RunAsync("show", dump, "--elf", board.Elf)).Succeeded());
    }

    [TestMethod]
    [DataRow(32, 6)]
    [DataRow(64, 7)]
    public async Task The_debug_level_and_the_NMI_record_a_core_that_hangs_under_a_lock(int registers, int level)
    {
        EmulatorOptions options = await OneCoreAsync(registers, $"DSPEXC_REQUEST_LEVEL={level}");
        await using Board board = await Board.BootAsync(options);
        using var directory = new TempDirectory();
        board.Provoke(HangUnderLock, 0);
        await board.WaitUntilStuckAsync(0);

        await board.RequestAsync(0, BoardExtensions.Snapshot);
        await board.RequestAsync(0, BoardExtensions.Halt);
        string dump = (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", directory.Path)).Succeeded();

        Assert.StartsWith(
            "core 0 hung: stuck in hang_under_lock: interrupts up to level 5 are masked\n",
            (await Dspexc.RunAsync("show", dump.TrimEnd(), "--elf", options.Elf)).Succeeded());
    }

    /// <summary>An NMI every 1,400 instructions meets about one in seven snapshots while it restores registers.</summary>
    [TestMethod]
    public async Task A_core_goes_on_when_NMIs_come_all_through_its_snapshots()
    {
        await using Board board = await Board.BootAsync(
            await OneCoreAsync(64, "DSPEXC_REQUEST_LEVEL=7;DSPEXC_REQUEST_PERIOD_US=50"));

        for (int i = 0; i < 80 && board.State(0) == RecordState.Unavailable; i++)
        {
            await board.RequestAsync(0, BoardExtensions.Snapshot);
        }

        uint heartbeat = board.Heartbeat(0);
        await board.DrainUntilAsync(
            () => board.Heartbeat(0) > heartbeat + 2 || board.State(0) != RecordState.Unavailable, "the core goes on");
        Assert.AreEqual(RecordState.Unavailable, board.State(0));
    }

    [TestMethod]
    public async Task A_core_without_VECBASE_and_THREADPTR_is_recorded_without_them()
    {
        EmulatorOptions board = await BoardAsync(32, $"{Possessive};DSPEXC_HAVE_VECBASE=0;DSPEXC_HAVE_THREADPTR=0");
        using var directory = new TempDirectory();

        // Knowing an overflow in a window handler takes the vectors' address.
        string dump = await Board.CrashAsync(board, "stack-overflow", 1, directory.Path);
        Assert.StartsWith(
            "core 1 crashed: stack overflow in thread audio.1", (await Dspexc.RunAsync("show", dump, "--elf", board.Elf)).Succeeded());

        string library = Path.Combine(Path.GetDirectoryName(board.Elf)!, "fw", "libdspexc.a");
        string code = (await Tool.RunAsync("llvm-objdump-22", "-d", "--mcpu=esp32", library)).Succeeded().Replace(library, "");
        Assert.Contains("windowbase", code);
        Assert.DoesNotContain("vecbase", code);
        Assert.DoesNotContain("threadptr", code);
    }

    private static Task<EmulatorOptions> BoardAsync(int registers, string defines = "") =>
        RegisterFile.BoardAsync(registers, Firmware.NameFor("traits", defines), defines, ["-DDEMO_EXTRA_SOURCES=tests/traits.c"]);

    /// <summary>Time follows the instructions, so that a busy machine cannot make one NMI interrupt the last.</summary>
    private static async Task<EmulatorOptions> OneCoreAsync(int registers, string defines) =>
        await BoardAsync(registers, $"{defines};DSPEXC_CORES=1") with { Cores = 1, ExtraArguments = ["-icount", "shift=5"] };

    private static async Task<JsonElement> ReportAsync(EmulatorOptions board, uint scenario, uint argument = 0)
    {
        using var directory = new TempDirectory();
        await using DspDriver driver = await DspDriver.AttachAsync(
            await Emulator.StartAsync(board, default), new() { DumpDirectory = directory.Path }, default);
        DspRequestException failure = await Assert.ThrowsAsync<DspRequestException>(
            () => driver.SendAsync(DemoRun.Request(scenario, 1), argument, default));
        return OutputSchema.Report.Check(
            (await Dspexc.RunAsync("show", failure.Dump.Path, "--elf", board.Elf, "--json", "--strict")).Succeeded());
    }

    private static string Sleeping(int depth) =>
        $"board_sleep {string.Join(' ', Enumerable.Repeat("sleep_deep", depth + 1))} {FromScenario}";

    private static JsonElement Crash(JsonElement report) => report.GetProperty("crashes").EnumerateArray().Single();

    private static string? Summary(JsonElement crash) => crash.GetProperty("summary").GetString();

    private static string? Register(JsonElement crash, string name) => crash.GetProperty("registers").GetProperty(name).GetString();
}
