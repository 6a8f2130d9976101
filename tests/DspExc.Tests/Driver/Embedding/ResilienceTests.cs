using DspExc.Cli.Demo;
using DspExc.Driver;

namespace DspExc.Tests.Driver.Embedding;

/// <summary>What the driver makes of failures in its user's code, and what it tells the user.</summary>
[TestClass]
public sealed class ResilienceTests : IDisposable
{
    private const int Core = 1;

    private readonly TempDirectory _directory = new();

    public ResilienceTests() => Options = new() { DumpDirectory = _directory.Path, Timeout = TimeSpan.FromSeconds(10) };

    private DspDriverOptions Options { get; }

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(typeof(IOException))]
    [DataRow(typeof(TaskCanceledException))]
    [DataRow(typeof(NullReferenceException))]
    public async Task A_link_that_throws_blocks_the_driver_only_while_it_does(Type thrown)
    {
        await using Board board = await Board.BootAsync();
        using var observer = new Observer();
        Options.Logger = observer;
        var link = new MeddlingLink(board);
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);

        link.AfterRead = (_, _) => throw (Exception)Activator.CreateInstance(thrown)!;
        await Wait.UntilAsync(() => driver.State == DspDriverState.Blocked, "the driver is blocked");
        await board.CrashAsync(Board.BigStack, Core);
        int accesses = 0;
        link.BeforeWrite = (_, _) => FailEvery(5);
        link.AfterRead = (_, _) => FailEvery(200);

        Dump.AssertWhole((await driver.WaitForCrashAsync()).Path, Core);
        Assert.IsInstanceOfType(Assert.IsInstanceOfType<DspLinkException>(driver.LastError).InnerException, thrown);
        Assert.StartsWith("1 7 8 ", string.Join(' ', observer.Messages.Select(message => message.Id)));

        void FailEvery(int period) => _ = ++accesses % period == 0 ? throw (Exception)Activator.CreateInstance(thrown)! : 0;
    }

    [TestMethod]
    public async Task A_link_that_throws_just_as_the_DSP_restarts_is_waited_for()
    {
        await using Board board = await Board.BootAsync();
        int failures = 0;
        var link = new MeddlingLink(board);
        await using DspDriver driver = await DspDriver.AttachAsync(link, Options);

        // Only attaching reads the status word by itself.
        link.AfterRead = (offset, words) => _ = (offset, words.Length) == (0, 1) && ++failures <= 2 ? throw new IOException() : 0;
        await Assert.ThrowsAsync<DspCrashException>(() => driver.SendAsync(DemoRun.Request(Board.NullDeref, Core)));

        Assert.IsTrue(await driver.RecoverAsync());
        Assert.IsGreaterThan(2, failures);
    }

    [TestMethod]
    public async Task A_callback_a_logger_and_a_meter_that_always_throw_cost_no_dump()
    {
        await using Board board = await Board.BootAsync();
        using var observer = new Observer { Throws = true };
        int entries = 0;
        (Options.Logger, Options.MeterFactory) = (observer, observer);
        Options.LogReceived = _ => throw new FormatException($"entry {++entries}");
        await using DspDriver driver = await DspDriver.AttachAsync(new MeddlingLink(board), Options);
        await Wait.UntilAsync(() => entries > 8, "entries have come");

        await board.CrashAsync(Board.NullDeref, Core);

        Assert.IsNotEmpty(Dump.AssertWhole((await driver.WaitForCrashAsync()).Path, Core).Log);
        Assert.IsTrue(await driver.RecoverAsync());
        Assert.IsNotNull(driver.LastError);
        Assert.Contains("LogReceived threw FormatException", observer.Messages.Single(message => message.Id == 9).Text);
    }

    [TestMethod]
    public async Task A_crash_that_a_request_has_reported_is_no_news_after_the_recovery()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(new MeddlingLink(board), Options);
        await Assert.ThrowsAsync<DspCrashException>(() => driver.SendAsync(DemoRun.Request(Board.NullDeref, Core)));
        await driver.RecoverAsync();

        Task<DspDump> next = driver.WaitForCrashAsync();
        await board.WaitUntilRunningAsync(2);
        await board.CrashAsync(Board.NullDeref, 3);

        Dump.AssertWhole((await next).Path, 3);
    }

    [TestMethod]
    public void The_exceptions_of_a_fake_driver_read_like_the_real_ones()
    {
        var dump = new DspDump("fake.dspdump", "no reply", [DspCoreStatus.Running, DspCoreStatus.Hung], []);
        Assert.AreEqual("core 1 hung; run 'dspexc show fake.dspdump'", new DspCrashException(dump).Message);
        Assert.StartsWith("no reply, but no core has failed", new DspTimeoutException(dump).Message);
    }

    [TestMethod]
    public async Task Writes_that_do_not_arrive_are_named_before_any_crash()
    {
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(new WriteIgnoringLink(new MeddlingLink(board)), Options);

        await Wait.UntilAsync(() => driver.LastError is not null, "the driver has noticed");

        Assert.StartsWith("the host's writes do not reach the window", driver.LastError!.Message);
    }

    [TestMethod]
    public async Task Writes_that_always_throw_are_named_and_logged_once()
    {
        await using FrozenDsp dsp = await FrozenDsp.MidDumpAsync();
        using var observer = new Observer();
        dsp.Options.Logger = observer;

        DspDump dump = await DspCapture.RunAsync(new UnwritableLink(dsp), dsp.Options);

        Assert.StartsWith("the host's writes do not reach the window", dump.Warnings[0]);
        Assert.Contains("NotSupportedException", observer.Messages.Single(message => message.Id >= 7).Text);
    }

    [TestMethod]
    public async Task The_state_the_logger_and_the_meter_follow_a_late_reply_a_crash_and_their_restarts()
    {
        await using Board board = await Board.BootAsync();
        using var observer = new Observer();
        var link = new MeddlingLink(board);
        DspDriver driver = await DspDriver.AttachAsync(
            link, new() { DumpDirectory = _directory.Path, Logger = observer, MeterFactory = observer, PollInBackground = false });
        List<DspDriverState> states = [];
        link.AfterRead = (_, _) => states.AddRange(states is [.., var last] && last == driver.State ? [] : [driver.State]);

        await Assert.ThrowsAsync<DspTimeoutException>(() => driver.SendAsync(DemoRun.Request(Board.Slow, Core), 600_000));
        await driver.RecoverAsync();
        await board.WaitUntilRunningAsync(2);
        await board.CrashAsync(Board.NullDeref, Core);
        await driver.RecoverAsync();
        await driver.DisposeAsync();

        Assert.AreEqual(
            "Ready Capturing Ready Restarting Ready Capturing DspFailed Restarting Disposed",
            string.Join(' ', [.. states, driver.State]));
        Assert.AreEqual("1 2 5 6 1 2 4 6 1", string.Join(' ', observer.Messages.Select(message => message.Id)));
        Assert.AreEqual(
            "[dspexc.capture.duration, 2] [dspexc.crashes crashed, 1] [dspexc.restarts, 2] [dspexc.timeouts, 1]",
            string.Join(' ', observer.Totals.Where(total => !total.Key.Contains("dropped")).OrderBy(total => total.Key)));
    }

    private sealed class UnwritableLink(IDspLink link) : IDspLink
    {
        public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken) =>
            link.ReadAsync(offset, words, cancellationToken);

        public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken) => throw new NotSupportedException();

        public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken) => new(false);

        public ValueTask DisposeAsync() => default;
    }
}
