using DspExc.Formats.Window;

namespace DspExc.Tests.Recorder;

/// <summary>Uses qemu-xtensa/tests/registers.S, which gives every address register a known value.</summary>
[TestClass]
public sealed class RegisterTests
{
    private const uint LoadAndFault = 0xC0, LoadAndCheck = 0xC1;
    private const int Count = 32;

    public static IEnumerable<int> WindowPositions => Enumerable.Range(0, Count / 4);

    [TestMethod]
    [DynamicData(nameof(WindowPositions))]
    public async Task The_record_holds_every_register_as_it_was(int windowBase)
    {
        await using Board board = await BootAsync();
        int core = windowBase % 4;
        board.Provoke(LoadAndFault, core, Argument(windowBase));
        await Wait.UntilAsync(() => board.State(core) >= RecordState.DataDump, "the record is whole");

        CoreRecord record = board.Record(core);
        Assert.IsTrue(record.Intact);
        Assert.AreEqual(RecordKind.Exception, record.Kind);
        Assert.AreEqual(
            ((uint)windowBase, WindowStart(windowBase), 13u),
            (record.Record.Windowbase, record.Record.Windowstart, record.Extension.Sar));
        CollectionAssert.AreEqual(
            Enumerable.Range(Count - (4 * windowBase), Count).Select(i => 0xC0DE0000 + (uint)(i % Count)).ToArray(),
            record.Record.Ar.Take(Count).ToArray());
    }

    [TestMethod]
    [DynamicData(nameof(WindowPositions))]
    public async Task A_core_goes_on_after_snapshots_with_every_register_as_it_was(int windowBase)
    {
        await using Board board = await BootAsync();
        int core = windowBase % 4;
        board.Provoke(LoadAndCheck, core, Argument(windowBase));
        await WaitUntilStuckAsync(board, core);
        for (int i = 0; i < 3; i++)
        {
            await board.RequestAsync(core, BoardExtensions.Snapshot);
        }

        // A changed register would have made it fault by now.
        await board.WaitForPollsAsync(core, 5);
        Assert.AreEqual(RecordState.Unavailable, board.State(core));

        await board.RequestAsync(core, BoardExtensions.Halt);
        await Wait.UntilAsync(() => board.State(core) >= RecordState.DataDump, "the record is whole");
        CoreRecord record = board.Record(core);
        Assert.AreEqual((RecordKind.Hang, 13u), (record.Kind, record.Extension.Sar));
        Assert.AreEqual(WindowStart(windowBase), record.Record.Windowstart);
    }

    private static async Task<Board> BootAsync() =>
        await Board.BootAsync(new(await Firmware.BuildAsync("registers", "-DDEMO_EXTRA_SOURCES=tests/registers.S")));

    private static uint WindowStart(int windowBase) => 0b0100_1010u | (1u << windowBase);

    private static uint Argument(int windowBase) => (WindowStart(windowBase) << 8) | (uint)windowBase;

    private static async Task WaitUntilStuckAsync(Board board, int core)
    {
        uint heartbeat;
        do
        {
            heartbeat = board.Heartbeat(core);
            await board.WaitForPollsAsync(core, 10);
        }
        while (board.Heartbeat(core) != heartbeat);
    }
}
