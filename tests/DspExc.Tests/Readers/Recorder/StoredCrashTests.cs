using System.Text.Json;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Storage;
using DspExc.Formats.Generated;
using DspExc.Formats.Storage;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Driver;
using static DspExc.Tests.Readers.Recorder.StorageFixture;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>Real crashes on the emulated board, with no host listening.</summary>
[TestClass]
public sealed class StoredCrashTests : IDisposable
{
    private const uint EarlyBoot = 12, Panic = 19;

    /// <summary>The machine may be busy, and no test here waits for a time-out.</summary>
    private static readonly DspDriverOptions Patient = new() { SilenceTimeout = Wait.Limit };

    private readonly TempDirectory _directory = new();

    private string Memory => _directory.PathOf("nv.bin");

    private string Dumps => _directory.PathOf("dumps");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("no-host", "retained record", "fir_apply eq_fir_copy component_copy pipeline_copy", null)]
    [DataRow("power-cycle", "blackbox", "fir_apply eq_fir_copy component_copy pipeline_copy", "running exception")]
    [DataRow("reboot-loop", "blackbox", "load_boot_coefficients scenario", "halted exception exception exception")]
    public async Task The_scenario_gives_the_usual_report(string scenario, string place, string frames, string? ends)
    {
        string elf = await Firmware.DemoAsync();

        JsonElement report = await JsonAsync("demo", scenario, "--core", "1", "--elf", elf, "--out", Dumps, "--strict");

        Assert.AreEqual(("1", "28"), (report.Column("crashes", "core"), report.Column("crashes", "exccause")));
        Assert.AreEqual("found in the " + place, report.GetProperty("trigger").GetString());
        Assert.StartsWith(frames, report.GetProperty("crashes")[0].Column("frames", "function"));
        Assert.AreEqual(ends, report.TryGetProperty("boots", out _) ? report.Column("boots", "end") : null);
        string text = (await Dspexc.RunAsync("show", Assert.ContainsSingle(Dump.Finished(Dumps)))).Succeeded();
        bool saysHalted = text.Split('\n')[1] == "the firmware halted at the reboot limit, after 3 crashes";
        Assert.AreEqual(scenario == "reboot-loop", saysHalted);
    }

    [TestMethod]
    [DataRow(Board.NullDeref, "eq_fir_copy")]
    [DataRow(Board.BigStack, "fir_design")]
    [DataRow(9u, "volume_copy")]
    [DataRow(18u, "pipeline_copy")]
    public async Task The_firmwares_call_chain_is_the_one_that_the_host_unwinds(uint scenario, string function)
    {
        await using Board board = await BootAsync();
        StoredState state = await CrashAsync(board, scenario, 3);
        ISymbols symbols = ElfSymbols.Open(await Firmware.DemoAsync());

        Frame[] stored = FramesOf(state with { Blackbox = null }), unwound = FramesOf(state);

        Assert.Contains(function, stored.Select(frame => frame.Function));
        Assert.HasCount(Math.Min(17, unwound.Length), stored);
        CollectionAssert.AreEqual(
            unwound.Take(17).Select(frame => frame.Pc).ToArray(), stored.Select(frame => frame.Pc).ToArray());

        Frame[] FramesOf(StoredState source) =>
        [
            .. ReportBuilder.Build(
                    DumpReader.Read(source.ToDump(source.Survivors()[0])), symbols, ReportSettings.Brief)
                .Crashes[0].Backtrace.Frames.Where(frame => !frame.Inlined),
        ];
    }

    [TestMethod]
    public async Task Of_cores_that_crash_together_one_is_stored_and_later_boots_do_not_displace_it()
    {
        await using Board board = await BootAsync();
        StoredState first = await CrashAsync(board, Board.AllCores, 0);
        await ResetAsync(board);
        StoredState second = await CrashAsync(board, Panic, 1);

        Survivor primary = Assert.ContainsSingle(first.Survivors());
        Assert.AreEqual(primary.Identity, first.Retained!.Identity);
        Assert.AreEqual(primary.Identity, second.Retained!.Identity);
        Assert.AreEqual(primary.Identity, second.Survivors()[0].Identity);
        Assert.HasCount(2, second.Survivors());
        Assert.IsEmpty(second.Blackbox!.Damage);
        Assert.AreEqual((1u, 1u), (RetainedOf(second).Processed, RetainedOf(first).Count));

        static RetainedRecord RetainedOf(StoredState state) =>
            new(new Kaitai.KaitaiStream(state.Retained!.Source.ToArray()));
    }

    [TestMethod]
    public async Task History_tells_each_end_with_the_panics_text_and_logs_each_boot_once()
    {
        string elf = await Firmware.BuildAsync("shutdown", "-DDEMO_EXTRA_SOURCES=../tests/c/persist/board/shutdown.c");
        await using Board board = await BootAsync(elf);
        await CrashAsync(board, Panic, 1);
        await ResetAsync(board);
        await ResetAsync(board);
        board.Provoke(0xC0, 1, argument: 40);
        await board.WaitUntilRunningAsync(4);
        board[board.Layout.ControlOffset(3)] = (1 << 8) | (uint)CoreCommand.Halt;
        await Wait.UntilAsync(() => HoldsDumps(2), "the forced crash is stored");
        await ResetAsync(board);
        string log = _directory.PathOf("boots.log");
        DateTimeOffset before = DateTimeOffset.UtcNow.AddSeconds(-2);

        JsonElement json = await JsonAsync("history", "--device", board.Device, "--elf", elf, "--log", log);

        Assert.AreEqual("running forced shutdown reset panic", json.Column("boots", "end"));
        Assert.AreEqual("True True True True False", json.Column("boots", "warm"));
        JsonElement[] boots = [.. json.GetProperty("boots").EnumerateArray()];
        Assert.AreEqual("step 40", boots[2].GetProperty("progress").GetString());
        Assert.IsGreaterThan(before, boots[0].GetProperty("last_alive_at").GetDateTimeOffset());
        Assert.AreEqual("audio/dma.c", boots[4].GetProperty("file").GetString());
        string logged = File.ReadAllText(log);
        Assert.Contains(boots[4].GetProperty("summary").GetString()!, logged);
        Assert.Contains("gave up after 4 errors", logged);

        json = await JsonAsync("history", "--device", board.Device, "--log", log, "--unreported");
        Assert.AreEqual(("", logged), (json.Column("boots", "end"), File.ReadAllText(log)));
        Assert.AreEqual("False True True True True", (await JsonAsync("history", Memory)).Column("boots", "reported"));
    }

    [TestMethod]
    public async Task Unformatted_memory_is_left_alone_until_the_user_formats_it()
    {
        byte[] junk = new byte[1 << 20];
        new Random(2).NextBytes(junk);
        File.WriteAllBytes(Memory, junk);
        await using Board board = await BootAsync();

        RunResult refused = await Dspexc.RunAsync("history", "--device", board.Device);
        Assert.AreEqual(1, refused.ExitCode);
        Assert.Contains("not formatted", refused.Error);
        CollectionAssert.AreEqual(junk, File.ReadAllBytes(Memory));
        JsonElement formatted = await JsonAsync("history", "--device", board.Device, "--erase");
        Assert.AreEqual("running", formatted.Column("boots", "end"));

        // The blackbox needs no formatting.
        await CrashAsync(board, Board.BigStack, 0);
        string dump = _directory.PathOf("crash.dspdump");
        JsonElement json = await JsonAsync("blackbox", "--device", board.Device, "-o", dump, "--erase");
        Assert.AreEqual(("True", ""), (json.Column("dumps", "complete"), json.Column("damaged", "size")));
        Assert.IsNotNull(Dump.AssertWhole(dump, 0).History);
        Assert.StartsWith(
            "the blackbox is empty", (await Dspexc.RunAsync("blackbox", "--device", board.Device)).Succeeded());
    }

    [TestMethod]
    public async Task Watch_collects_a_halted_loop_once_and_resume_boots_it_again()
    {
        await using Emulator board = await Emulator.StartAsync(
            new(await Firmware.DemoAsync())
            {
                NonVolatileFile = Memory,
                BootWords = [.. DemoRun.BootWords(EarlyBoot, 2), 2, 0],
            },
            default);
        await Wait.UntilAsync(() => StorageService.ShowsHaltAsync(board, default).Result == true, "it has halted");
        string device = "mmap:" + board.WindowPath;

        RunResult first = await Dspexc.RunAsync("watch", "--device", device, "--out", Dumps, "--count", "1");
        RunResult second = await Dspexc.RunAsync("watch", "--device", device, "--out", Dumps);

        Assert.Contains("null pointer", first.Succeeded());
        Assert.AreEqual((1, ""), (second.ExitCode, second.Output));
        Assert.Contains("halted at its reboot limit, after 2 crashes", second.Error);
        CollectionAssert.AreEqual(
            Boots().Skip(1).Reverse().Select(boot => (ulong?)boot.Crash!.Identity.Timestamp).ToArray(),
            Dump.Finished(Dumps).Select(path => Dump.AssertWhole(path, 2).Crashes[0].Timestamp).ToArray());
        Assert.IsNull(Blackbox.FromImage(File.ReadAllBytes(Memory)));

        RunResult capture = await Dspexc.RunAsync("capture", "--device", device, "--out", Dumps, "--read-only");
        Assert.Contains("halted at its reboot limit", capture.Error);

        await board.WriteAsync(Emulator.BootWordsOffset + 4, 0, default);
        (await Dspexc.RunAsync("history", "--device", device, "--resume")).Succeeded();
        await Wait.UntilAsync(() => Boots() is [{ Sequence: 4, Progress: 3 }, ..], "the application runs");

        capture = await Dspexc.RunAsync("capture", "--device", device, "--out", Dumps, "--read-only");
        Assert.Contains("'dspexc watch' saves any crash from an earlier boot", capture.Error);
    }

    [TestMethod]
    public async Task Nothing_is_marked_or_erased_until_the_file_is_safe()
    {
        await using Board board = await BootAsync();
        await CrashAsync(board, Board.NullDeref, 2);
        await ResetAsync(board);
        DspWindow window = await DspWindow.AttachAsync(board.Emulator, Patient, default);
        StorageCollector failing = Collector(Path.Join(Memory, "dumps"));

        await Assert.ThrowsAsync<DspExcException>(() => failing.CollectAsync(window, null, default));

        StoredState state = await ReadAsync(board);
        Assert.IsTrue(state is { Retained: not null, Boots: [_, { Reported: false }] } && HoldsDumps(1));

        // Whenever the host writes to the mailbox with the intent to forget, the file is there.
        var link = new MeddlingLink(board);
        link.BeforeWrite = (offset, word) => Assert.IsTrue(
            offset != board.Layout.StorageOffset || Dump.Finished(Dumps).Length == 1
            || (StorageCommand)(byte)word is StorageCommand.Describe or StorageCommand.Read or StorageCommand.SetTime);
        await Collector(Dumps).CollectAsync(await DspWindow.AttachAsync(link, Patient, default), null, default);
        state = await ReadAsync(board);
        Assert.IsTrue(state is { Retained: null, Boots: [_, { Reported: true }], Blackbox.Blocks: [] });
    }

    [TestMethod]
    public async Task A_crash_that_watch_captures_itself_is_not_collected_a_second_time()
    {
        await using Board board = await BootAsync();
        await CrashAsync(board, Board.BigStack, 0);

        (await Dspexc.RunAsync("watch", "--device", board.Device, "--out", Dumps, "--count", "1")).Succeeded();

        Assert.IsNull(Dump.AssertWhole(Assert.ContainsSingle(Dump.Finished(Dumps)), 0).History);
        Assert.IsEmpty((await ReadAsync(board)).Survivors());
    }

    [TestMethod]
    public async Task An_impossible_geometry_is_refused()
    {
        await using Board board = await BootAsync();
        var link = new MeddlingLink(board)
        {
            AfterRead = (offset, words) => words.Span[0] |= offset == board.Layout.StorageOffset + 32 ? ~0u : 0,
        };
        DeviceStorage storage = await DeviceStorage.OpenAsync(link, Patient, default);

        StorageException refusal = await Assert.ThrowsExactlyAsync<StorageException>(storage.ReadBlackboxAsync);

        Assert.Contains("4294967295 bytes", refusal.Message);
    }

    private static async Task<StoredState> ReadAsync(Board board) =>
        await (await DeviceStorage.OpenAsync(board.Emulator, Patient, default)).ReadAllAsync();

    private static StorageCollector Collector(string directory) =>
        new(new() { SilenceTimeout = Wait.Limit, DumpDirectory = directory }, _ => Task.CompletedTask);

    private static async Task ResetAsync(Board board)
    {
        uint boot = board.BootNumber;
        await board.Emulator.TryResetAsync(default);
        await board.WaitUntilRunningAsync(boot + 1);
    }

    private async Task<Board> BootAsync(string? elf = null) =>
        await Board.BootAsync(new(elf ?? await Firmware.DemoAsync()) { NonVolatileFile = Memory });

    private async Task<StoredState> CrashAsync(Board board, uint scenario, int core)
    {
        int dumps = Blackbox.FromImage(File.ReadAllBytes(Memory)) is { } box ? BlackboxDump.FindAll(box).Count : 0;
        await board.CrashAsync(scenario, core);
        await Wait.UntilAsync(() => HoldsDumps(dumps + 1), "the dump is stored");
        return await ReadAsync(board);
    }

    private bool HoldsDumps(int count) => Blackbox.FromImage(File.ReadAllBytes(Memory)) is { } box
        && BlackboxDump.FindAll(box).Count(dump => dump.HasEnd) == count;

    private List<BootRecord> Boots() => BootRecord.FindAll(File.ReadAllBytes(Memory));
}
