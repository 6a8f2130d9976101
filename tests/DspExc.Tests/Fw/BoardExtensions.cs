using DspExc.Formats.Window;

namespace DspExc.Tests.Fw;

/// <summary>The host's half of the protocol, a word at a time, so that the firmware is tested by itself.</summary>
internal static class BoardExtensions
{
    public const uint Snapshot = 2, Halt = 3;

    public static CoreRecord Record(this Board board, int core) =>
        CoreRecord.FromRegisters(board.ReadBytes(0, 4096), board.Layout, core);

    /// <summary>Throws away what every FIFO holds, until the condition is true.</summary>
    public static Task DrainUntilAsync(this Board board, Func<bool> condition, string what) => Wait.UntilAsync(
        () =>
        {
            for (int core = 0; core < board.Layout.Cores; core++)
            {
                board[board.Layout.FifoOffset(core)] = board[board.Layout.FifoOffset(core) + 4];
            }

            return condition();
        },
        what);

    /// <summary>Sends a command to a core, and waits until it is taken.</summary>
    public static Task RequestAsync(this Board board, int core, uint command)
    {
        int control = board.Layout.ControlOffset(core);
        uint request = (((board[control + 4] >> 8) + 1) << 8) | command;
        board[control] = request;
        return board.DrainUntilAsync(() => board[control + 4] == request, $"core {core} takes the request");
    }

    /// <summary>Waits until the core has had time, by its own count, to do what it was going to.</summary>
    public static Task WaitForPollsAsync(this Board board, int core, uint polls)
    {
        uint start = board.Polls(core);
        return board.DrainUntilAsync(() => board.Polls(core) - start >= polls, $"core {core} polls");
    }

    /// <summary>Waits until the core polls but has no heartbeat.</summary>
    public static async Task WaitUntilStuckAsync(this Board board, int core)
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
