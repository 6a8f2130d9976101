using System.Collections.Concurrent;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Supervision;
using DspExc.Formats.Streams;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver;

/// <summary>The library, as a driver author uses it, on the emulated DSP.</summary>
[TestClass]
public sealed class DriverTests : IDisposable
{
    private const int Core = 1;

    private readonly TempDirectory _directory = new();

    public DriverTests() => Options = new() { DumpDirectory = _directory.Path, Timeout = TimeSpan.FromSeconds(10) };

    /// <summary>Patient, so that only the tests that want a time-out meet one on a busy machine.</summary>
    private DspDriverOptions Options { get; }

    private DspDriverOptions DefaultOptions => new() { DumpDirectory = _directory.Path };

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task Requests_from_many_threads_each_get_their_own_reply_while_every_core_logs()
    {
        var cores = new ConcurrentDictionary<int, DspLogEntry>();
        Options.LogReceived = entry => cores[entry.Core] = entry;
        await using DspDriver driver = await DspDriver.OpenAsync("qemu:" + await Firmware.DemoAsync(), Options);

        uint[] values = [.. Enumerable.Range(100, 8).Select(value => (uint)value)];
        DspReply[] replies = await Task.WhenAll(values.Select(value => driver.SendAsync(DemoRun.Ping, value)));

        CollectionAssert.AreEqual(values, replies.Select(reply => reply.Extension).ToArray());
        await Wait.UntilAsync(() => cores.Count == 4, "every core has logged");
    }

    [TestMethod]
    [DataRow(true, DisplayName = "by the link")]
    [DataRow(false, DisplayName = "by the firmware")]
    public async Task After_a_crash_requests_lead_to_the_dump_until_the_DSP_is_reset(bool linkResets)
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(
            linkResets ? board.Emulator : new MeddlingLink(board), Options);

        DspDump dump = await CrashAsync(driver, Board.NullDeref);

        CrashData data = Dump.AssertWhole(dump.Path, Core);
        Assert.HasCount(4, data.Log.DistinctBy(entry => entry.Core));
        Assert.AreSame(dump, await driver.WaitForCrashAsync());
        Assert.AreSame(dump, (await Assert.ThrowsAsync<DspCrashException>(() => driver.SendAsync(DemoRun.Ping))).Dump);
        Assert.IsTrue(await driver.RecoverAsync());
        Assert.AreEqual(7u, (await driver.SendAsync(DemoRun.Ping, 7)).Extension);
        Assert.AreEqual(2u, board.BootNumber);
    }

    [TestMethod]
    public async Task However_many_cores_crash_one_notification_comes()
    {
        await using Board board = await Board.BootAsync();
        int uplink = board.Layout.DoorbellOffset!.Value + 8, notifications = 0;
        var link = new MeddlingLink(board)
        {
            BeforeWrite = (offset, word) => notifications += (offset, word) == (uplink, 0x1B0A0000) ? 1 : 0,
        };
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);

        await CrashAsync(driver, Board.AllCores);
        await Wait.UntilAsync(() => notifications > 0, "Exception Caught comes");
        DspDump again = await driver.CaptureAsync();

        Assert.AreEqual(1, notifications);
        Assert.HasCount(4, Dump.Read(again.Path).Crashes);
        Assert.IsEmpty(again.Warnings);
    }

    [TestMethod]
    public async Task A_core_that_fails_after_the_dump_is_saved_with_the_first_crash_before_the_reset()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(new MeddlingLink(board), Options);
        DspDump first = await CrashAsync(driver, Board.NullDeref);

        board[board.Layout.ControlOffset(3)] = 0x7700 | (uint)CoreCommand.Halt;
        await Wait.UntilAsync(() => board.State(3) != default, "core 3 has recorded itself");
        await driver.RecoverAsync();

        DspDump second = await driver.WaitForCrashAsync();
        Assert.AreNotEqual(first.Path, second.Path);
        Assert.AreEqual("core 1 crashed, core 3 hung", second.ToString());
        Assert.IsTrue(Dump.Read(second.Path) is { Complete: true, Crashes: [{ Core: Core }, { Core: 3 }] });
    }

    [TestMethod]
    public async Task A_slow_DSP_is_not_called_crashed_and_its_late_reply_answers_no_other_request()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(new MeddlingLink(board), DefaultOptions);

        var late = await Assert.ThrowsAsync<DspTimeoutException>(
            () => driver.SendAsync(DemoRun.Request(Board.Slow, Core), 1500));

        CrashData data = Dump.Read(late.Dump.Path);
        Assert.IsEmpty(data.Crashes);
        Assert.IsTrue(data.Cores.All(core => core is { Status: CoreStatus.Running, Context: not null }));
        DspReply? reply = null;
        for (int attempt = 0; reply is null && attempt < 50; attempt++)
        {
            try
            {
                reply = await driver.SendAsync(DemoRun.Ping, 9);
            }
            catch (DspTimeoutException)
            {
                // The slow request is still being served.
            }
        }

        Assert.AreEqual(9u, reply?.Extension);
        Assert.IsFalse(await driver.RecoverAsync());
    }

    [TestMethod]
    public async Task An_emulator_that_stalls_for_longer_than_the_timeout_still_gets_its_reply()
    {
        await using Board board = await Board.BootAsync();
        var link = new MeddlingLink(board);
        await using DspDriver driver = await DspDriver.AttachAsync(
            link, new() { DumpDirectory = _directory.Path, SilenceTimeout = Wait.Limit });
        await driver.SendAsync(DemoRun.Ping);

        await board.Emulator.ExecuteAsync("stop");
        Task<DspReply> reply = driver.SendAsync(DemoRun.Ping, 5);
        await Assert.ThrowsAsync<TimeoutException>(() => reply.WaitAsync(3 * DefaultOptions.Timeout));
        await board.Emulator.ExecuteAsync("cont");

        Assert.AreEqual(5u, (await reply).Extension);
        Assert.IsEmpty(Directory.GetFiles(_directory.Path));
    }

    [TestMethod]
    public async Task Polling_the_record_state_finishes_a_capture_whose_last_tag_cannot_be_read()
    {
        await using Board board = await Board.BootAsync();
        int replays = 0;
        var link = new MeddlingLink(board)
        {
            AfterRead = (_, words) => words.Span.Replace((uint)UnitTag.EndOfDump, 0u),
            BeforeWrite = (offset, word) => replays += IsReplay(board, offset, word) ? 1 : 0,
        };
        Options.FinishOnRecordState = true;
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);

        DspDump dump = await CrashAsync(driver, Board.BigStack);

        Assert.IsEmpty(dump.Warnings);
        Assert.AreEqual(0, replays);
        Assert.IsGreaterThan(64 << 10, new FileInfo(dump.Path).Length);
    }

    [TestMethod]
    [DataRow(1, 1, true)]
    [DataRow(int.MaxValue, 3, false)]
    public async Task A_damaged_unit_is_mended_by_a_replay_of_which_there_are_at_most_three(
        int damages, int expected, bool whole)
    {
        await using Board board = await Board.BootAsync();
        int replays = 0;
        var link = new MeddlingLink(board)
        {
            AfterRead = (offset, words) =>
            {
                int tag = words.Span.IndexOf((uint)UnitTag.Stack);
                if (IsData(board, offset) && tag >= 0 && replays < damages)
                {
                    words.Span[tag] ^= 0x100;
                }
            },
            BeforeWrite = (offset, word) => replays += IsReplay(board, offset, word) ? 1 : 0,
        };
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);

        DspDump dump = await CrashAsync(driver, Board.NullDeref);

        Assert.AreEqual((expected, whole, whole), (replays, dump.Warnings.Count == 0, Dump.Read(dump.Path).Complete));
    }

    [TestMethod]
    public async Task A_snapshot_that_the_core_gives_up_is_asked_for_again()
    {
        await using Board board = await Board.BootAsync();
        int requests = 0;
        var link = new MeddlingLink(board)
        {
            // The first snapshot meets a FIFO that stays full, as if the host had stalled.
            BeforeWrite = (offset, _) =>
            {
                if (offset == board.Layout.ControlOffset(Core) && ++requests == 1)
                {
                    int fifo = board.Layout.FifoOffset(Core);
                    board[fifo] = (board[fifo + 4] + 400) % (uint)board.Layout.FifoDataSize;
                }

                FailIf(offset == board.Layout.FifoOffset(Core) && requests == 1);
            },
        };

        DspDump dump = await DspCapture.RunAsync(link, Options, DspCaptureMode.Force, default);

        Assert.IsInRange(2, 3, requests);
        Assert.IsTrue(Dump.Read(dump.Path) is { Complete: true, Cores: [_, { Context: not null }, ..] });
    }

    [TestMethod]
    public async Task The_DSP_is_not_reset_until_its_dump_can_be_saved()
    {
        await using Board board = await Board.BootAsync();
        string dumps = Options.DumpDirectory = _directory.PathOf("dumps");
        await using DspDriver driver = await DspDriver.AttachAsync(new MeddlingLink(board), Options);
        Options.DumpDirectory = _directory.PathOf("too late to count");
        Directory.Delete(dumps);
        File.WriteAllText(dumps, "in the way");

        await board.CrashAsync(Board.NullDeref, Core);

        await Assert.ThrowsExactlyAsync<DspExcException>(() => driver.WaitForCrashAsync());
        await Assert.ThrowsExactlyAsync<DspExcException>(() => driver.RecoverAsync());
        Assert.AreEqual(1u, board.BootNumber);
        File.Delete(dumps);
        Assert.IsTrue(await driver.RecoverAsync());
        Dump.AssertWhole((await driver.WaitForCrashAsync()).Path, Core);
    }

    [TestMethod]
    public async Task A_DSP_that_is_paused_in_the_middle_of_its_dump_gives_the_rest_before_it_is_reset()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        await board.Emulator.ExecuteAsync("stop");
        Options.SilenceTimeout = TimeSpan.FromSeconds(1);
        List<DspDump> dumps = [];
        var link = new MeddlingLink(board);
        var supervisor = new Supervisor(link, Options, dumps.Add);
        await supervisor.AttachAsync(default);
        await supervisor.WatchOnceAsync(default);
        Assert.IsNotEmpty(dumps.Single().Warnings);

        // The DSP goes on well after recovery has begun, and from here on no limit is meant to be met.
        Options.SilenceTimeout = Wait.Limit;
        int reads = 0;
        link.AfterRead = (_, _) => (++reads == 200 ? board.Emulator.ExecuteAsync("cont") : Task.CompletedTask).Wait();
        Assert.IsTrue(await supervisor.RecoverAsync(default));

        Assert.HasCount(2, dumps);
        Dump.AssertWhole(dumps[1].Path, Core);
    }

    [TestMethod]
    public async Task A_directory_that_takes_no_file_is_refused_before_any_crash()
    {
        // Permissions do not stop root, but a path that leaves no room for a name stops everyone.
        const int LongestPath = 4095;
        while (Options.DumpDirectory.Length < LongestPath - 20)
        {
            Options.DumpDirectory += "/0123456789";
        }

        FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        var failure = await Assert.ThrowsAsync<DspExcException>(() => DspDriver.AttachAsync(dsp, Options));

        Assert.StartsWith("cannot write in ", failure.Message);
    }

    [TestMethod]
    public async Task A_link_that_keeps_dropping_out_still_gives_a_whole_dump()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        int reads = 0, writes = 0;
        var link = new MeddlingLink(board)
        {
            AfterRead = (offset, _) => FailIf(IsData(board, offset) && ++reads % 10 == 0),
            BeforeWrite = (_, _) => FailIf(++writes % 3 == 0),
        };

        Dump.AssertWhole((await DspCapture.RunAsync(link, Options, DspCaptureMode.AsItIs, default)).Path, Core);

        Assert.IsGreaterThan(10, reads);
    }

    [TestMethod]
    public async Task A_wild_read_pointer_is_mended_and_so_is_the_dump()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        board[board.Layout.FifoOffset(Core)] = 0xDEAD_BEEF;

        Dump.AssertWhole(
            (await DspCapture.RunAsync(board.Emulator, Options, DspCaptureMode.AsItIs, default)).Path, Core);
    }

    [TestMethod]
    public async Task Cancelling_and_disposing_in_the_middle_of_a_capture_still_finish_it()
    {
        await using Board board = await Board.BootAsync();
        using var cancel = new CancellationTokenSource();
        using var cancelled = new ManualResetEventSlim();
        var link = new MeddlingLink(board);
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);
        link.AfterRead = (_, _) =>
        {
            if (!cancelled.IsSet && Dump.Partial(_directory.Path).Length > 0)
            {
                _ = cancel.CancelAsync();
                cancelled.Wait(Wait.Limit);
            }
        };

        await Assert.ThrowsAsync<OperationCanceledException>(
            () => driver.SendAsync(DemoRun.Request(Board.BigStack, Core), 0, cancel.Token));
        ValueTask disposal = driver.DisposeAsync();
        cancelled.Set();
        await disposal;

        Dump.AssertWhole((await driver.WaitForCrashAsync()).Path, Core);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => driver.WaitForCrashAsync());
    }

    private static async Task<DspDump> CrashAsync(DspDriver driver, uint scenario) =>
        (await Assert.ThrowsAsync<DspCrashException>(() => driver.SendAsync(DemoRun.Request(scenario, Core)))).Dump;

    private static void FailIf(bool unplugged) => _ = unplugged ? throw new DspLinkException("unplugged") : 0;

    private static bool IsData(Board board, int offset) =>
        offset > board.Layout.FifoOffset(Core) && offset < board.Layout.FifoOffset(Core + 1);

    private static bool IsReplay(Board board, int offset, uint word) =>
        offset == board.Layout.ControlOffset(Core) && (CoreCommand)(word & 0xFF) == CoreCommand.Replay;
}
