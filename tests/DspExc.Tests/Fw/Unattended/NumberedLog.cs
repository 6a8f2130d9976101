using DspExc.Driver;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Tests.Fw.Unattended;

/// <summary>The host's side of qemu-xtensa/tests/unattended.c, whose cores log nothing but numbered lines.</summary>
internal static class NumberedLog
{
    public const int Core = 2;

    /// <summary>Enough to go round the default FIFO three times.</summary>
    public const uint Laps = 450;

    private const uint Burst = 0xC0, ChooseHandler = 0xC1, Busy = 1u << 31;
    private const int LinesOffset = 8, HandOversOffset = 12;

    /// <summary>Its cores take a host for gone as soon as it pauses.</summary>
    public static Task<string> ImpatientAsync() => BuildAsync("impatient", "DSPEXC_HOST_PATIENCE_MS=1");

    /// <summary>Its cores wait for a host as long as their clock allows.</summary>
    public static Task<string> PatientAsync() => BuildAsync("patient", "DSPEXC_HOST_PATIENCE_MS=50000");

    /// <summary>Four cores in 8 KiB, and a handler of the firmware's own.</summary>
    public static Task<string> CompactAsync() => BuildAsync(
        "compact",
        "DSPEXC_WINDOW_SIZE=8192;DSPEXC_HAVE_HAND_OVER=1;DSPEXC_RETAINED=0;DSPEXC_HISTORY=0;DSPEXC_BLACKBOX=0");

    public static uint Lines(this Board board) => board[LinesOffset];

    public static uint HandOvers(this Board board) => board[HandOversOffset];

    public static async Task LogAsync(this Board board, uint lines)
    {
        uint goal = board.Lines() + lines;
        await board.OrderAsync(Burst, lines);
        await Wait.UntilAsync(() => board.Lines() == goal, "the lines are written");
    }

    public static Task ChooseHandlerAsync(this Board board, bool returns) =>
        board.OrderAsync(ChooseHandler, returns ? 0u : 1);

    public static async Task FailAsync(this Board board, uint scenario)
    {
        await board.OrderAsync(scenario, 0);
        await Wait.UntilAsync(() => board.State(Core) >= RecordState.DataDump, "the core has crashed");
    }

    /// <summary>Checks that each line is whole and in order, or counted where it is missing.</summary>
    /// <param name="entries">All that the host got.</param>
    /// <param name="next">The number of the first line.</param>
    /// <returns>The number after the last line.</returns>
    public static uint Check(IEnumerable<DspLogEntry> entries, uint next = 0)
    {
        uint counted = 0;
        foreach (DspLogEntry entry in entries)
        {
            if (entry.FileId == StreamItem.DroppedFileId)
            {
                counted += entry.Arguments[0];
                continue;
            }

            uint line = entry.Arguments[0];
            CollectionAssert.AreEqual(new[] { line, ~line, 0x11FE11FEu }, entry.Arguments.ToArray());
            Assert.AreEqual(next + counted, line, $"{counted} lines were counted from line {next} on.");
            (next, counted) = (line + 1, 0);
        }

        return next;
    }

    private static Task<string> BuildAsync(string name, string settings) => Firmware.BuildAsync(
        name, "-DDEMO_EXTRA_SOURCES=tests/unattended.c", $"-DDEMO_DEFINES=DSPEXC_LOG_LEVEL=1;{settings}");

    /// <summary>Takes the firmware's earlier messages, so that it gets to this request, and leaves the FIFOs.</summary>
    private static Task OrderAsync(this Board board, uint scenario, uint argument)
    {
        int doorbell = board.Layout.DoorbellOffset!.Value;
        board.Provoke(scenario, Core, argument);
        return Wait.UntilAsync(
            () =>
            {
                bool isTaken = (board[doorbell] & Busy) == 0;
                board[doorbell + 8] = 0;
                return isTaken;
            },
            "the request is taken");
    }
}
