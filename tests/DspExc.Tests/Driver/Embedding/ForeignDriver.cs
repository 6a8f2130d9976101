using DspExc.Cli.Demo;

namespace DspExc.Tests.Driver.Embedding;

/// <summary>Someone else's driver: it owns the doorbell, and knows nothing of ours.</summary>
internal sealed class ForeignDriver(Board board)
{
    public const uint ExceptionCaught = 0x1B0A_0000;

    private const uint Busy = 1u << 31, FwReady = 0x1B08_0000;

    private int Downlink => board.Layout.DoorbellOffset!.Value;

    private int Uplink => Downlink + 8;

    public async Task TakeFwReadyAsync() => Assert.AreEqual(FwReady, (await ReceiveAsync()).Primary);

    public async Task PingAsync(uint serial)
    {
        Send(DemoRun.Ping, serial);
        Assert.AreEqual((DemoRun.Ping | (1u << 29), serial), await ReceiveAsync());
    }

    public void Send(uint primary, uint extension)
    {
        board[Downlink + 4] = extension;
        board[Downlink] = primary | Busy;
    }

    public async Task<(uint Primary, uint Extension)> ReceiveAsync()
    {
        await Wait.UntilAsync(() => (board[Uplink] & Busy) != 0, "a message comes");
        (uint Primary, uint) message = (board[Uplink] & ~Busy, board[Uplink + 4]);
        board[Uplink] = message.Primary;
        return message;
    }

    /// <summary>Waits until the DSP has taken the request and had time to act on it.</summary>
    public async Task TimeOutAsync(uint primary, uint extension)
    {
        Send(primary, extension);
        await Wait.UntilAsync(() => (board[Downlink] & Busy) == 0, "the request is taken");
        uint polls = board.Polls(0);
        await Wait.UntilAsync(() => board.Polls(0) > polls + 20, "the DSP has had its time");
    }
}
