using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Supervision;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver.Embedding;

/// <summary>The driver inside one that owns the doorbell and the power, on the emulated DSP.</summary>
[TestClass]
public sealed class GuestTests : IDisposable
{
    private const int Core = 2;

    private readonly TempDirectory _directory = new();
    private int _doorbellWrites;

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task Of_2000_foreign_requests_none_is_lost_and_each_failure_gets_its_verdict(bool polls)
    {
        await using Board board = await Board.BootAsync();
        var foreign = new ForeignDriver(board);
        await using DspDriver guest = await DspDriver.AttachAsync(LinkTo(board), Options(polls));
        await foreign.TakeFwReadyAsync();

        await PingAsync(0);
        DspIncident slow = await TimeOutAsync(DemoRun.Request(Board.Slow, Core), 600_000);
        Assert.AreEqual((DspVerdict.Slow, "request 0x42000280|0x000927c0 timed out"), (slow.Verdict, Dump.Read(slow.Dump.Path).Trigger));
        Assert.IsTrue(Dump.Read(slow.Dump.Path) is { Complete: true, Crashes: [] });
        Assert.IsEmpty(await guest.CollectStoredAsync());
        await RestartAsync();

        await PingAsync(500);
        DspIncident hang = await TimeOutAsync(DemoRun.Request(Board.Hang, Core), 0);
        CrashData hung = Dump.AssertWhole(hang.Dump.Path, Core, CrashKind.Hang);
        Assert.AreEqual((DspVerdict.Hung, "request 0x42000214|0x00000000 timed out"), (hang.Verdict, hung.Trigger));
        await RestartAsync();

        await PingAsync(1000);
        foreign.Send(DemoRun.Request(Board.BigStack, Core), 0);
        (uint primary, uint extension) = await foreign.ReceiveAsync();
        DspIncident crash = await guest.ReportExceptionCaughtAsync(primary, extension);
        CrashData crashed = Dump.AssertWhole(crash.Dump.Path, Core);
        Assert.AreEqual((DspVerdict.Crashed, "Exception Caught, 0x1b0a0000|0x00000002"), (crash.Verdict, crashed.Trigger));
        await RestartAsync();

        await PingAsync(1500);
        Assert.AreEqual((0, 3, false), (_doorbellWrites, Dump.Finished(_directory.Path).Length, guest.HasUnclaimedDump));

        async Task PingAsync(uint first)
        {
            for (uint serial = first; serial < first + 500; serial++)
            {
                await foreign.PingAsync(serial);
            }
        }

        async Task<DspIncident> TimeOutAsync(uint request, uint argument)
        {
            await foreign.TimeOutAsync(request, argument);
            return await guest.ReportTimeoutAsync(request, argument);
        }

        async Task RestartAsync()
        {
            Assert.IsTrue(await guest.RecoverAsync());
            await foreign.TakeFwReadyAsync();
        }
    }

    [TestMethod]
    public async Task A_crash_that_the_guest_saw_first_keeps_its_one_dump_and_takes_the_users_words()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver guest = await DspDriver.AttachAsync(LinkTo(board), Options(polls: true));
        await board.CrashAsync(Board.NullDeref, Core);
        DspDump seen = await guest.WaitForCrashAsync();
        DateTimeOffset? time = Dump.Read(seen.Path).CapturedAt;

        await guest.ReportExceptionCaughtAsync(ForeignDriver.ExceptionCaught, Core);
        DspIncident incident = await guest.ReportTimeoutAsync(0x4200_0201, 7);

        const string Trigger = "Exception Caught, 0x1b0a0000|0x00000002; then request 0x42000201|0x00000007 timed out";
        CrashData data = Dump.AssertWhole(Assert.ContainsSingle(Directory.GetFiles(_directory.Path)), Core);
        Assert.AreEqual((DspVerdict.Crashed, seen.Path, Trigger), (incident.Verdict, incident.Dump.Path, incident.Dump.Trigger));
        Assert.AreEqual((Trigger, time), (data.Trigger, data.CapturedAt));
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public async Task A_guest_that_does_not_poll_tells_a_new_crash_from_the_old_after_a_loss_of_power(bool isReported)
    {
        await using Board board = await Board.BootAsync();
        int accesses = 0;
        MeddlingLink link = LinkTo(board);
        await using DspDriver guest = await DspDriver.AttachAsync(link, Options(polls: false));
        link.AfterRead = (_, _) => accesses++;
        await board.CrashAsync(Board.NullDeref, Core);
        Assert.AreEqual(0, accesses);
        DspIncident first = await guest.ReportExceptionCaughtAsync(ForeignDriver.ExceptionCaught, Core);

        (uint polls, uint beats) = (board.Polls(0), board.Heartbeat(0));

        // Without the old descriptor's magic, the firmware counts its boots from 1 again.
        await board.Emulator.ExecuteAsync("stop");
        board[0x40] = 0;
        await board.Emulator.ExecuteAsync("system_reset");
        await board.Emulator.ExecuteAsync("cont");
        await Wait.UntilAsync(() => board[0x40] != 0 && board.State(Core) == default, "the DSP has booted");
        await board.WaitUntilRunningAsync(1);
        await board.CrashAsync(Board.BigStack, Core);
        await Wait.UntilAsync(() => board.Polls(0) > polls && board.Heartbeat(0) > beats, "no counter seems to have gone back");
        Assert.AreEqual(1u, board.BootNumber);
        await (isReported ? guest.ReportExceptionCaughtAsync(ForeignDriver.ExceptionCaught, Core) : (Task)guest.RecoverAsync());

        string second = Dump.Finished(_directory.Path).Single(path => path != first.Dump.Path);
        Dump.AssertWhole(second, Core);
        Assert.IsGreaterThan(64 << 10, new FileInfo(second).Length);
    }

    [TestMethod]
    public async Task A_crash_that_has_damaged_the_descriptor_is_saved_and_stays_the_answer_when_the_power_is_off()
    {
        await using Board board = await Board.BootAsync();
        MeddlingLink link = LinkTo(board);
        await using DspDriver guest = await DspDriver.AttachAsync(link, Options(polls: false));
        await board.CrashAsync(Board.NullDeref, Core);
        board[0x4C] ^= 1;

        DspIncident crash = await guest.ReportExceptionCaughtAsync(ForeignDriver.ExceptionCaught, Core);
        link.AfterRead = (_, words) => words.Span.Fill(uint.MaxValue);
        DspIncident later = await guest.ReportTimeoutAsync(DemoRun.Ping, 0);

        Assert.AreEqual(Core, Dump.Read(crash.Dump.Path).Crashes.Single().Core);
        Assert.AreEqual((DspVerdict.Crashed, crash.Dump.Path), (later.Verdict, later.Dump.Path));
    }

    [TestMethod]
    public async Task A_DSP_that_stands_still_is_silent_and_gets_one_dump_for_two_reports()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        (dsp.Options.IsGuest, dsp.Options.PollInBackground, dsp.Options.LeaveLinkOpen) = (true, false, true);
        await using DspDriver guest = await DspDriver.AttachAsync(dsp, dsp.Options);

        DspIncident first = await guest.ReportTimeoutAsync(1, 0), second = await guest.ReportTimeoutAsync(2, 0);

        Assert.AreEqual((DspVerdict.Silent, DspVerdict.Silent, first.Dump.Path), (first.Verdict, second.Verdict, second.Dump.Path));
    }

    [TestMethod]
    public async Task No_verdict_is_given_on_a_DSP_that_restarts_under_the_capture_or_has_done_so_before()
    {
        await using Board board = await Board.BootAsync();
        MeddlingLink link = LinkTo(board);
        await using DspDriver guest = await DspDriver.AttachAsync(link, Options(polls: false));
        link.BeforeRead = async () =>
        {
            if (guest.State == DspDriverState.Capturing && board.BootNumber == 1)
            {
                await board.Emulator.TryResetAsync(default);
                await board.WaitUntilRunningAsync(2);
            }
        };

        Assert.AreEqual(DspVerdict.Unknown, (await guest.ReportTimeoutAsync(DemoRun.Ping, 0)).Verdict);
        Assert.AreEqual(DspVerdict.Unknown, (await guest.ReportExceptionCaughtAsync(ForeignDriver.ExceptionCaught, Core)).Verdict);
    }

    [TestMethod]
    public async Task A_DSP_that_a_guests_user_has_switched_off_is_no_failure()
    {
        await using Board board = await Board.BootAsync();
        MeddlingLink link = LinkTo(board);
        DspDriverOptions options = Options(polls: false);
        options.SilenceTimeout = TimeSpan.FromMilliseconds(1);
        var supervisor = new Supervisor(link, options, dump => Assert.Fail(dump.Trigger));
        await supervisor.AttachAsync(default);

        link.AfterRead = (_, words) => words.Span.Fill(uint.MaxValue);
        long start = TimeProvider.System.GetTimestamp();
        await Wait.UntilAsync(
            async () => await supervisor.WatchOnceAsync(default) > default(TimeSpan)
                && TimeProvider.System.GetElapsedTime(start) > 20 * options.SilenceTimeout,
            "the window has been gone for long");

        Assert.IsEmpty(Directory.GetFiles(_directory.Path));
    }

    [TestMethod]
    public async Task A_link_that_is_left_open_outlives_the_driver_and_each_mode_refuses_the_others_calls()
    {
        await using Board board = await Board.BootAsync();
        await using (DspDriver guest = await DspDriver.AttachAsync(board.Emulator, Options(polls: true)))
        {
            await Assert.ThrowsAsync<InvalidOperationException>(() => guest.SendAsync(DemoRun.Ping));
            Assert.IsFalse(await guest.RecoverAsync());
        }

        await using DspDriver owner = await DspDriver.AttachAsync(
            board.Emulator, new() { DumpDirectory = _directory.Path, LeaveLinkOpen = true, Timeout = Wait.Limit });
        await Assert.ThrowsAsync<InvalidOperationException>(() => owner.ReportTimeoutAsync(0, 0));
        Assert.AreEqual(3u, (await owner.SendAsync(DemoRun.Ping, 3)).Extension);
    }

    [TestMethod]
    public async Task A_single_capture_leaves_the_doorbell_to_its_owner_and_a_read_only_one_writes_nothing()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, Core);
        await using IDspLink readOnly = await DspLink.OpenReadOnlyAsync(board.Device);

        DspDump looked = await DspCapture.RunAsync(readOnly, new() { DumpDirectory = _directory.Path }, DspCaptureMode.ReadOnly);
        DspDump taken = await DspCapture.RunAsync(LinkTo(board), Options(polls: false));

        Assert.AreEqual(Core, Dump.Read(looked.Path).Crashes.Single().Core);
        Dump.AssertWhole(taken.Path, Core);
        Assert.AreEqual(0, _doorbellWrites);
        await new ForeignDriver(board).TakeFwReadyAsync();
    }

    [TestMethod]
    public async Task A_crash_stored_in_an_earlier_boot_is_collected_once()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, Core);

        // A core has stored its crash by the time that it streams.
        File.Delete((await DspCapture.RunAsync(LinkTo(board), Options(polls: false))).Path);
        await board.Emulator.TryResetAsync(default);
        await board.WaitUntilRunningAsync(2);
        await using DspDriver guest = await DspDriver.AttachAsync(LinkTo(board), Options(polls: false));

        DspDump stored = Assert.ContainsSingle(await guest.CollectStoredAsync());

        Assert.AreEqual(Core, Dump.Read(stored.Path).Crashes.Single().Core);
        Assert.IsEmpty(await guest.CollectStoredAsync());
    }

    private DspDriverOptions Options(bool polls) =>
        new() { DumpDirectory = _directory.Path, IsGuest = true, LeaveLinkOpen = true, PollInBackground = polls };

    private MeddlingLink LinkTo(Board board) => new(board)
    {
        BeforeWrite = (offset, _) => _doorbellWrites += offset - board.Layout.DoorbellOffset is >= 0 and < 16 ? 1 : 0,
    };
}
