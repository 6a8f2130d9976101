using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Supervision;
using DspExc.Readers.Recorder;

namespace DspExc.Tests.Driver;

/// <summary>When the driver captures and restarts, in time that the tests control.</summary>
[TestClass]
public sealed class SupervisorTests
{
    private readonly List<DspDump> _failures = [];

    [TestMethod]
    public async Task A_core_is_hung_only_once_it_has_polled_for_the_whole_timeout()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        Supervisor supervisor = await AttachAsync(dsp);
        int needed = (int)(dsp.Options.Timeout / dsp.Layout.PollPeriod!.Value);

        // A crawling emulator: one poll a second.
        for (int poll = 1; poll < needed; poll++)
        {
            dsp.Tick(hung: 1);
            await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(1));
        }

        Assert.IsEmpty(Dump.Finished(dsp.Options.DumpDirectory));
        dsp.Tick(hung: 1);
        await supervisor.WatchOnceAsync(default);
        Assert.AreEqual("the heartbeat of core 1 stopped", _failures.Single().Trigger);
        Assert.AreEqual(DspCoreStatus.Hung, _failures[0].Cores[1]);
        Assert.AreEqual(CoreCommand.Halt, (CoreCommand)(dsp.Control(1, CoreMonitor.RequestWord) & 0xFF));
    }

    [TestMethod]
    public async Task A_DSP_that_stands_still_is_never_hung_and_in_the_end_gives_no_answer()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        Supervisor supervisor = await AttachAsync(dsp);

        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(9.9));
        Assert.IsEmpty(_failures);
        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(0.2));

        Assert.IsTrue(_failures.Single().Cores.All(status => status == DspCoreStatus.NoAnswer));
    }

    [TestMethod]
    [DataRow(0)]
    [DataRow(2)]
    public async Task A_core_that_is_switched_off_is_no_failure_and_is_watched_again_once_it_is_on(int core)
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        int boots = 0;
        Supervisor supervisor = await AttachAsync(dsp, new() { Attached = (_, _) => Task.FromResult(++boots) });

        dsp.Control(core, CoreMonitor.HeartbeatWord) = dsp.Control(core, CoreMonitor.PollsWord) = 0;
        dsp.Act = () => dsp.Tick(off: core);
        await WatchAsync(dsp, supervisor, TimeSpan.FromMinutes(1));
        Assert.IsEmpty(Dump.Finished(dsp.Options.DumpDirectory));
        Assert.AreEqual($"core {core} gave no answer", (await supervisor.CaptureAsync(default)).ToString());
        Assert.IsEmpty(_failures);

        dsp.Tick();
        dsp.Act = () => dsp.Tick(hung: core);
        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(1));
        Assert.AreEqual(($"core {core} hung", 1), (_failures.Single().ToString(), boots));
    }

    [TestMethod]
    public async Task Time_in_which_the_host_did_not_look_is_not_held_against_the_DSP()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        Supervisor supervisor = await AttachAsync(dsp);

        dsp.Time.Advance(TimeSpan.FromHours(1));
        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(1));

        Assert.IsEmpty(Dump.Finished(dsp.Options.DumpDirectory));
    }

    [TestMethod]
    public async Task A_slow_link_takes_few_accesses_and_stretches_the_limits()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        dsp.RoundTrip = TimeSpan.FromSeconds(1);
        Supervisor supervisor = await AttachAsync(dsp);

        int before = dsp.Accesses;
        await supervisor.WatchOnceAsync(default);
        Assert.AreEqual(4 + dsp.Layout.Cores, dsp.Accesses - before);
        await WatchAsync(dsp, supervisor, TimeSpan.FromMinutes(5));
        Assert.IsEmpty(_failures);
    }

    [TestMethod]
    public async Task A_window_that_loses_power_while_idle_gives_a_dump_with_the_log()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        Supervisor supervisor = await AttachAsync(dsp);

        Array.Fill(dsp.Words, uint.MaxValue);
        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(30));

        Assert.IsTrue(_failures.Single().Cores.All(status => status == DspCoreStatus.NoAnswer));
        Assert.IsNotEmpty(Dump.Read(_failures[0].Path).Log);
    }

    [TestMethod]
    public async Task A_read_pointer_that_lands_in_the_next_boot_costs_no_log_entry()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        int entries = 0;
        dsp.Options.LogReceived = _ => entries++;
        Supervisor supervisor = await AttachAsync(dsp);
        int inOneBoot = entries;

        dsp.Reboot(2);
        dsp.ReadPointer(0) = 12;
        await supervisor.WatchOnceAsync(default);

        Assert.IsGreaterThan(0, inOneBoot);
        Assert.AreEqual(2 * inOneBoot, entries);
    }

    [TestMethod]
    public async Task Restarts_back_off_and_stop_at_the_limit_unless_the_DSP_stays_healthy_for_a_minute()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        uint boot = 1;
        dsp.Reset = () => dsp.Reboot(++boot);
        dsp.Act = () => dsp.Tick();
        dsp.Options.MaxRestarts = 4;
        Supervisor supervisor = await AttachAsync(dsp);
        Assert.IsFalse(await supervisor.RecoverAsync(default));

        double[] pauses = [await CrashAndRecoverAsync(), await CrashAndRecoverAsync(), await CrashAndRecoverAsync()];
        await WatchAsync(dsp, supervisor, TimeSpan.FromSeconds(61));
        for (int restart = 0; restart < 4; restart++)
        {
            pauses = [.. pauses, await CrashAndRecoverAsync()];
        }

        CollectionAssert.AreEqual(new[] { 0, 0.25, 0.5, 0, 0.25, 0.5, 1 }, pauses);
        Assert.Contains(
            "after 4 restarts in a row", (await Assert.ThrowsAsync<DspExcException>(CrashAndRecoverAsync)).Message);
        Assert.AreEqual((8u, 8), (boot, _failures.Count));

        async Task<double> CrashAndRecoverAsync()
        {
            dsp.State(1) = 3;
            await supervisor.WatchOnceAsync(default);
            TimeSpan start = dsp.Elapsed;
            Assert.IsTrue(await supervisor.RecoverAsync(default));
            return Math.Round((dsp.Elapsed - start).TotalSeconds, 2);
        }
    }

    [TestMethod]
    public async Task A_reset_that_no_core_takes_is_reported_and_withdrawn()
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();
        Supervisor supervisor = await AttachAsync(dsp);

        var failure = await Assert.ThrowsAsync<DspExcException>(() => supervisor.RecoverAsync(default));

        Assert.AreEqual("the DSP did not boot again after a reset; cycle its power", failure.Message);
        for (int core = 0; core < dsp.Layout.Cores; core++)
        {
            Assert.Contains((dsp.Layout.ControlOffset(core), 0x100 | (uint)CoreCommand.Reset), dsp.Writes);
            Assert.AreEqual(dsp.Control(core, CoreMonitor.AckWord), dsp.Control(core, CoreMonitor.RequestWord));
        }
    }

    [TestMethod]
    [DataRow(true, 30)]
    [DataRow(false, 0)]
    public async Task A_stalled_stream_delays_the_restart_only_when_every_core_stands_still(bool still, int seconds)
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();
        dsp.Reset = () => dsp.Reboot(2);
        dsp.Act = still ? null : () => dsp.Tick(off: FrozenDsp.CrashedCore);
        Supervisor supervisor = await AttachAsync(dsp);
        TimeSpan saved = dsp.Elapsed;

        Assert.IsTrue(await supervisor.RecoverAsync(default));

        Assert.IsNotEmpty(_failures.Single().Warnings);
        Assert.IsInRange(seconds, seconds + 1, (dsp.Elapsed - saved).TotalSeconds);
    }

    [TestMethod]
    public async Task A_stream_that_stalls_again_and_again_is_captured_twice()
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();
        Supervisor supervisor = await AttachAsync(dsp);

        for (int stall = 0; stall < 3; stall++)
        {
            ref uint end = ref dsp.WritePointer(FrozenDsp.CrashedCore);
            end = (end + 4) % (uint)dsp.Layout.FifoDataSize;
            await supervisor.WatchOnceAsync(default);
        }

        Assert.HasCount(2, _failures);
    }

    [TestMethod]
    public async Task A_request_to_a_master_that_has_been_switched_off_times_out()
    {
        await using FrozenDsp dsp = await FrozenDsp.HealthyAsync();
        dsp[dsp.Layout.DoorbellOffset!.Value + 8] = 0;
        Supervisor supervisor = await AttachAsync(dsp);
        dsp.Control(0, CoreMonitor.HeartbeatWord) = dsp.Control(0, CoreMonitor.PollsWord) = 0;
        dsp.RoundTrip = TimeSpan.FromMilliseconds(100);
        dsp.Act = () => dsp.Tick(off: 0);

        await Assert.ThrowsAsync<DspTimeoutException>(() => supervisor.SendAsync(0, 0, default));
    }

    [TestMethod]
    public async Task The_record_comes_before_the_log_so_that_a_short_cut_file_shows_the_crash()
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();
        await AttachAsync(dsp);

        byte[] file = File.ReadAllBytes(_failures.Single().Path);

        var cut = DumpReader.Read(file.AsMemory(0, dsp.Layout.UsedFwRegistersSize + 512));
        Assert.AreEqual(FrozenDsp.CrashedCore, cut.Crashes.Single().Core);
    }

    private static async Task WatchAsync(FrozenDsp dsp, Supervisor supervisor, TimeSpan time)
    {
        for (TimeSpan end = dsp.Elapsed + time; dsp.Elapsed < end;)
        {
            dsp.Time.Advance(await supervisor.WatchOnceAsync(default));
        }
    }

    private async Task<Supervisor> AttachAsync(FrozenDsp dsp, WindowHooks? hooks = null)
    {
        var supervisor = new Supervisor(dsp, dsp.Options, _failures.Add, hooks);
        await supervisor.AttachAsync(default);
        await supervisor.WatchOnceAsync(default);
        return supervisor;
    }
}
