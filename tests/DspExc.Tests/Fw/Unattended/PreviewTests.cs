using System.Text.Json;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Driver;
using DspExc.Tests.Readers.Sof;
using static DspExc.Tests.Fw.Unattended.NumberedLog;

namespace DspExc.Tests.Fw.Unattended;

/// <summary>What a crash of the real firmware leaves for a host that comes late, or cannot write.</summary>
[TestClass]
public sealed class PreviewTests : IDisposable
{
    private const uint BadSp = 7;
    private const string Ignored = "the host's writes do not reach the window";

    private readonly TempDirectory _directory = new();

    private DspDriverOptions Options => new() { DumpDirectory = _directory.Path };

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(false, DisplayName = "default window")]
    [DataRow(true, DisplayName = "compact window")]
    public async Task After_laps_of_log_a_reader_gets_the_newest_lines_and_a_backtrace_and_the_owner_all(bool compact)
    {
        string elf = await (compact ? CompactAsync() : ImpatientAsync());
        await using Board board = await Board.BootAsync(new(elf));
        await board.LogAsync(Laps);
        await board.FailAsync(Board.NullDeref);

        string looked = await CaptureAsync(board, "--read-only");
        string owned = await CaptureAsync(board);

        CollectionAssert.AreEqual(await BacktraceAsync(owned, elf), await BacktraceAsync(looked, elf));
        Assert.Contains("pipeline_copy", await BacktraceAsync(looked, elf));
        CrashData whole = Dump.AssertWhole(owned, Core);
        Assert.IsEmpty(whole.Warnings.Concat(whole.Notes));
        foreach (CrashData data in new[] { Dump.Read(looked), whole })
        {
            LogRecord[] log = [.. data.Log.Where(entry => entry.Core == Core).TakeWhile(IsNumbered)];
            Assert.IsGreaterThan(10, log.Length);
            Assert.AreEqual(Laps - (uint)log.Length + 1, log[0].Dropped);
            Assert.AreEqual(Laps - 1, log[^1].Arguments[0]);
        }

        static bool IsNumbered(LogRecord entry) => entry.Dropped > 0 || entry.Arguments.Count == 3;
    }

    [TestMethod]
    [DataRow(Board.BigStack, "fir_design", @"the top \d{4} bytes of the stack")]
    [DataRow(BadSp, "pipeline_copy", "the crashed stack")]
    public async Task A_preview_says_how_much_of_the_stack_it_has(uint scenario, string caller, string kept)
    {
        string elf = await ImpatientAsync();
        await using Board board = await Board.BootAsync(new(elf));
        await board.FailAsync(scenario);

        string dump = await CaptureAsync(board, "--read-only");

        Assert.Contains(caller, (await BacktraceAsync(dump, elf)).Skip(2));
        Assert.MatchesRegex($"was kept: {kept}", string.Join('\n', Dump.Read(dump).Warnings));
    }

    [TestMethod]
    public async Task A_FIFO_that_holds_the_whole_preview_gives_a_reader_a_complete_dump()
    {
        await using Board board = await Board.BootAsync(
            new(await Firmware.BuildAsync("large-fifo", "-DDEMO_DEFINES=DSPEXC_FIFO_SIZE=32768")));
        await board.CrashAsync(Board.NullDeref, Core);

        CrashData data = Dump.AssertWhole(await CaptureAsync(board, "--read-only"), Core);

        Assert.AreEqual("pipelines", Assert.ContainsSingle(data.Regions).Name);
    }

    [TestMethod]
    public async Task A_reader_waits_for_the_preview_of_a_core_whose_host_has_only_just_left()
    {
        string elf = await Firmware.DemoAsync();
        await using Board board = await Board.BootAsync();
        int fifo = board.Layout.FifoOffset(Core);
        await Wait.UntilAsync(() => board[fifo + 4] != 0, "the core has logged");
        board[fifo] = board[fifo + 4];
        await board.CrashAsync(Board.NullDeref, Core);

        Assert.Contains("pipeline_copy", await BacktraceAsync(await CaptureAsync(board, "--read-only"), elf));
    }

    [TestMethod]
    public async Task The_demo_of_lost_writes_names_them_and_has_a_backtrace()
    {
        string elf = await Firmware.DemoAsync();

        string dump = await Board.CrashAsync("lost-writes", Core, _directory.Path);

        string warnings = string.Join('\n', Dump.Read(dump).Warnings);
        Assert.Contains(Ignored, warnings);
        Assert.DoesNotContain("stopped in", warnings);
        Assert.Contains("pipeline_copy", await BacktraceAsync(dump, elf));
        Assert.AreEqual(3, Dump.Read(dump).Cores.Count(core => core.Status == CoreStatus.Running));
    }

    [TestMethod]
    public async Task Lost_writes_are_noticed_long_before_a_core_would_be_given_up()
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();

        DspDump dump = await DspCapture.RunAsync(new WriteIgnoringLink(dsp), dsp.Options, default, default);

        Assert.StartsWith(Ignored, dump.Warnings[0]);
        Assert.IsLessThan(dsp.Options.SilenceTimeout * 0.6, dsp.Elapsed);
    }

    [TestMethod]
    public async Task A_request_that_cannot_reach_the_DSP_times_out_with_that_cause()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(new WriteIgnoringLink(board.Emulator), Options);

        var failure = await Assert.ThrowsExactlyAsync<DspTimeoutException>(() => driver.SendAsync(DemoRun.Ping));

        Assert.Contains(Ignored, failure.Message);
    }

    [TestMethod]
    public async Task A_restart_that_cannot_reach_the_DSP_gets_one_line()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, Core);
        await using DspDriver driver = await DspDriver.AttachAsync(new WriteIgnoringLink(board.Emulator), Options);
        await driver.WaitForCrashAsync();

        var failure = await Assert.ThrowsExactlyAsync<DspExcException>(() => driver.RecoverAsync());

        Assert.StartsWith(Ignored, failure.Message);
    }

    [TestMethod]
    [DataRow(true, DisplayName = "and returns")]
    [DataRow(false, DisplayName = "and raises an exception")]
    public async Task The_firmwares_own_handler_runs_once_and_a_later_host_still_gets_the_whole_dump(bool returns)
    {
        await using Board board = await Board.BootAsync(new(await CompactAsync()));
        await board.ChooseHandlerAsync(returns);
        await board.FailAsync(Board.NullDeref);
        await Wait.UntilAsync(() => board.HandOvers() > 0, "the handler runs");
        Assert.AreEqual(RecordState.DataDump, board.State(Core));

        CrashData data = Dump.AssertWhole(await CaptureAsync(board), Core);

        Assert.AreEqual((1u, 28u), (board.HandOvers(), data.Crashes[0].ExcCause));
    }

    [TestMethod]
    public async Task A_copy_of_the_compact_window_in_Intels_debug_window_gives_a_backtrace_and_a_log()
    {
        string elf = await CompactAsync(), copy = _directory.PathOf("debug_window");
        await using Board board = await Board.BootAsync(new(elf));
        await board.LogAsync(Laps);
        await board.FailAsync(Board.NullDeref);
        await Wait.UntilAsync(() => board.HandOvers() > 0, "the preview is written");

        await File.WriteAllBytesAsync(copy, EmbeddedWindowTests.InSlots(1, board.ReadBytes(0, 8192)));

        Assert.AreEqual((4, 8192), (board.Layout.Cores, board.Layout.WindowSize));
        Assert.Contains("pipeline_copy", await BacktraceAsync(copy, elf));
        Assert.Contains($"line {Laps - 1}, ", (await Dspexc.RunAsync("log", copy, "--elf", elf)).Succeeded());
    }

    private static async Task<string[]> BacktraceAsync(string file, string elf)
    {
        JsonElement report =
            OutputSchema.Report.Check((await Dspexc.RunAsync("show", file, "--elf", elf, "--json")).Succeeded());
        return [.. report.Items("crashes")[0].Items("frames").Select(frame => frame.Text("function"))];
    }

    private async Task<string> CaptureAsync(Board board, params string[] flags) =>
        (await Dspexc.RunAsync(["capture", "--device", board.Device, "--out", _directory.Path, .. flags]))
            .Succeeded().TrimEnd();
}
