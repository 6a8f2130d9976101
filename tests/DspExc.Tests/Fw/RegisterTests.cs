using DspExc.Formats.Window;

namespace DspExc.Tests.Fw;

/// <summary>Uses qemu-xtensa/tests/registers.S, which gives every address register a known value.</summary>
[TestClass]
public sealed class RegisterTests
{
    private const uint LoadAndFault = 0xC0, LoadAndCheck = 0xC1;

    public static IEnumerable<(string, int, int)> WindowPositions =>
        from core in new[] { (Cpu: "de233_fpu", Count: 32), (Cpu: "de233_fpu", Count: 64), (Cpu: "dc233c", Count: 64) }
        from windowBase in Enumerable.Range(0, core.Count / 4)
        select (core.Cpu, core.Count, windowBase);

    [TestMethod]
    [DynamicData(nameof(WindowPositions))]
    public async Task The_record_holds_every_register_as_it_was(string cpu, int count, int windowBase)
    {
        await using Board board = await BootAsync(cpu, count);
        int core = windowBase % 4;
        board.Provoke(LoadAndFault, core, Argument(count, windowBase));
        await Wait.UntilAsync(() => board.State(core) >= RecordState.DataDump, "the record is whole");

        CoreRecord record = board.Record(core);
        Assert.IsTrue(record.Intact);
        Assert.AreEqual(RecordKind.Exception, record.Kind);
        Assert.AreEqual(
            ((uint)windowBase, WindowStart(count, windowBase), 13u),
            (record.Record.Windowbase, record.Record.Windowstart, record.Extension.Sar));
        CollectionAssert.AreEqual(
            Enumerable.Range(count - (4 * windowBase), count).Select(i => 0xC0DE0000 + (uint)(i % count)).ToArray(),
            record.Record.Ar.Take(count).ToArray());
    }

    [TestMethod]
    [DynamicData(nameof(WindowPositions))]
    public async Task A_core_goes_on_after_snapshots_with_every_register_as_it_was(
        string cpu, int count, int windowBase)
    {
        await using Board board = await BootAsync(cpu, count);
        int core = windowBase % 4;
        board.Provoke(LoadAndCheck, core, Argument(count, windowBase));
        await board.WaitUntilStuckAsync(core);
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
        Assert.AreEqual(WindowStart(count, windowBase), record.Record.Windowstart);
    }

    private static async Task<Board> BootAsync(string cpu, int count) => await Board.BootAsync(
        await RegisterFile.BoardAsync(count, "registers", "-DDEMO_EXTRA_SOURCES=tests/registers.S") with { Cpu = cpu });

    private static uint WindowStart(int count, int windowBase) =>
        (count == 64 ? 0b1001_0010_0100_1010u : 0b0100_1010u) | (1u << windowBase);

    private static uint Argument(int count, int windowBase) => (WindowStart(count, windowBase) << 8) | (uint)windowBase;
}
