using DspExc.Formats.Window;

namespace DspExc.Tests.Fw;

[TestClass]
public sealed class NotificationTests
{
    private const uint Busy = 1u << 31, FwReady = 0x1B080000, ExceptionCaught = 0x1B0A0000;

    [TestMethod]
    [DataRow(Board.BigStack, 0)]
    [DataRow(Board.BigStack, 3)]
    [DataRow(Board.AllCores, 1)]
    public async Task A_busy_uplink_delays_the_one_notification_but_not_the_stream(uint scenario, int core)
    {
        await using Board board = await Board.BootAsync();
        int uplink = board.Layout.DoorbellOffset!.Value + 8;
        int[] crashed = scenario == Board.AllCores ? [0, 1, 2, 3] : [core];
        await Wait.UntilAsync(() => board[uplink] == (FwReady | Busy), "FW Ready");

        board.Provoke(scenario, core);
        await board.DrainUntilAsync(() => crashed.All(c => board.State(c) == RecordState.Complete), "the dump ends");
        Assert.AreEqual(FwReady | Busy, board[uplink]);

        board[uplink] = FwReady;
        await Wait.UntilAsync(() => board[uplink] == (ExceptionCaught | Busy), "Exception Caught");
        Assert.AreEqual((uint)crashed.MinBy(c => board.Record(c).Record.Timestamp), board[uplink + 4]);

        board[uplink] = ExceptionCaught;
        board[uplink - 8] = 0x41000000 | Busy;
        await board.WaitForPollsAsync(0, 20);
        Assert.AreEqual(ExceptionCaught, board[uplink], "Nothing follows the notification, not even a reply.");
    }

    [TestMethod]
    public async Task The_other_cores_keep_running()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, 2);
        uint[] before = [.. Enumerable.Range(0, 4).Select(board.Heartbeat)];

        int[] others = [0, 1, 3];
        await Wait.UntilAsync(() => others.All(c => board.Heartbeat(c) > before[c] + 5), "the others run on");
        Assert.AreEqual(before[2], board.Heartbeat(2));
    }
}
