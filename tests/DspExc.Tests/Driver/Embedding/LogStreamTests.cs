using System.IO.Pipelines;
using System.Runtime.InteropServices;
using DspExc.Driver;
using DspExc.Driver.Logs;
using DspExc.Driver.Supervision;
using DspExc.Formats.Streams;

namespace DspExc.Tests.Driver.Embedding;

[TestClass]
public sealed class LogStreamTests
{
    private const int EntrySize = 20;

    [TestMethod]
    public async Task Both_streams_give_what_the_firmware_logged_through_a_crash_and_a_restart()
    {
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync();
        List<DspLogEntry> expected = [];
        DspDriver driver = await DspDriver.AttachAsync(
            new MeddlingLink(board), new() { DumpDirectory = directory.Path, LogReceived = expected.Add, PollInBackground = false });
        Task<List<DspLogEntry>> entries = driver.ReadLogAsync().ToListAsync().AsTask();
        PipeReader raw = driver.OpenRawLog(2);

        await board.CrashAsync(Board.NullDeref, 2);
        Dump.AssertWhole((await driver.CaptureAsync()).Path, 2);
        await driver.RecoverAsync();
        await board.WaitUntilRunningAsync(2);
        await driver.CaptureAsync();
        await driver.DisposeAsync();

        Assert.HasCount(4, expected.DistinctBy(entry => entry.Core));
        CollectionAssert.AreEqual(Describe(expected), Describe(await entries));
        CollectionAssert.AreEqual(Describe(expected.Where(entry => entry.Core == 2)), Describe(await ReadAllAsync(raw, 2)));
        Assert.ThrowsExactly<ArgumentOutOfRangeException>(() => driver.OpenRawLog(4));
    }

    [TestMethod]
    public async Task A_consumer_whose_stream_is_full_holds_up_no_capture_and_its_loss_is_measured()
    {
        using var directory = new TempDirectory();
        using var observer = new Observer();
        await using Board board = await Board.BootAsync();
        DspDriverOptions options = new DspDriverOptions { DumpDirectory = directory.Path, MeterFactory = observer }.ValidCopy();
        _ = options.Events.Log.OpenRaw(2);
        Log(options.Events.Log, 2, 0, (LogPipe.Capacity / EntrySize) + 100);
        long missedBefore = observer.Totals["dspexc.log.dropped consumer"];
        var supervisor = new Supervisor(new MeddlingLink(board), options, _ => { });
        await supervisor.AttachAsync(default);
        await board.CrashAsync(Board.NullDeref, 2);

        int logged = Dump.AssertWhole((await supervisor.CaptureAsync(default)).Path, 2).Log.Count(entry => entry.Core == 2);

        Assert.IsInRange(1, logged, (int)(observer.Totals["dspexc.log.dropped consumer"] - missedBefore));
    }

    [TestMethod]
    public async Task What_a_slow_consumer_misses_is_counted_in_its_stream_as_soon_as_it_has_room()
    {
        const int Logged = 3 * LogPipe.Capacity / EntrySize;
        long reported = 0;
        var hub = new LogHub(count => reported += count);
        IAsyncEnumerator<DspLogEntry> slow = hub.ReadAsync(default).GetAsyncEnumerator();
        ValueTask<bool> first = slow.MoveNextAsync();

        Log(hub, 5, 0, Logged);

        uint next = 0;
        for (Assert.IsTrue(await first); slow.Current.FileId != StreamItem.DroppedFileId; Assert.IsTrue(await slow.MoveNextAsync()))
        {
            Assert.AreEqual((5, next++), (slow.Current.Core, slow.Current.Arguments[0]));
        }

        Assert.IsInRange(1, LogPipe.Capacity / EntrySize, (int)next);
        Assert.AreEqual((5, Logged - next, Logged - next), (slow.Current.Core, slow.Current.Arguments[0], reported));
        Log(hub, 5, Logged, 1);
        Assert.IsTrue(await slow.MoveNextAsync());
        Assert.AreEqual((uint)Logged, slow.Current.Arguments[0]);
    }

    [TestMethod]
    public async Task A_late_consumer_gets_the_latest_entries_and_a_count_of_the_rest()
    {
        var hub = new LogHub(_ => Assert.Fail("No consumer was full."));
        Log(hub, 0, 0, 5000);
        Log(hub, 1, 0, 3);
        PipeReader late = hub.OpenRaw(0);
        hub.Close();

        List<DspLogEntry> entries = await ReadAllAsync(late, 0);

        int missed = (int)entries[0].DroppedCount;
        Assert.IsInRange(1, 4900, missed);
        CollectionAssert.AreEqual(
            Enumerable.Range(missed, 5000 - missed).ToArray(), entries.Skip(1).Select(entry => (int)entry.Arguments[0]).ToArray());
    }

    [TestMethod]
    public async Task A_consumer_that_fails_or_never_reads_leaves_the_others_alone_and_still_gets_its_count_at_the_end()
    {
        const int Logged = 2 * LogPipe.Capacity / EntrySize;
        var hub = new LogHub(_ => { });
        PipeReader failed = hub.OpenRaw(0), absent = hub.OpenRaw(0);
        await failed.CompleteAsync(new IOException("the consumer's own"));

        Log(hub, 0, 0, Logged);
        hub.Close();

        List<DspLogEntry> entries = await ReadAllAsync(absent, 0);
        Assert.AreEqual((StreamItem.DroppedFileId, Logged), (entries[^1].FileId, entries.Count - 1 + (int)entries[^1].Arguments[0]));
    }

    private static void Log(LogHub hub, int core, int first, int count)
    {
        for (uint serial = (uint)first; serial < first + count; serial++)
        {
            uint[] words = [((uint)core % 4 << 29) | (7 << 16) | (12 << 2), 0, serial, 0, serial];
            hub.Add(core, new(StreamItemKind.Log, 0, MemoryMarshal.AsBytes(words.AsSpan())));
        }
    }

    private static async Task<List<DspLogEntry>> ReadAllAsync(PipeReader reader, int core)
    {
        using var bytes = new MemoryStream();
        await reader.CopyToAsync(bytes);
        List<DspLogEntry> entries = [];
        foreach (StreamItem item in new StreamScanner(core).Scan(bytes.ToArray(), atBoundary: true))
        {
            Assert.IsTrue(item.Kind is StreamItemKind.Log or StreamItemKind.Dropped);
            entries.Add(DspLogEntry.From(core, item));
        }

        return entries;
    }

    private static string[] Describe(IEnumerable<DspLogEntry> entries) =>
    [
        .. entries.OrderBy(entry => entry.Core).Select(entry =>
            $"{entry.Core} {entry.Timestamp} {entry.Component} {entry.FileId}:{entry.Line} {string.Join(',', entry.Arguments)}"),
    ];
}
