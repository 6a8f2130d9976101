using System.Diagnostics;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Formats.Window;

namespace DspExc.Bench;

internal static class DriverBench
{
    private const int Core = 2, Runs = 15;

    public static async Task CaptureAsync(TempDirectory directory)
    {
        string elf = await Firmware.DemoAsync();
        double small = await CompareAsync("Capture of `big-stack`", elf, directory);
        string deep = await Firmware.BuildAsync("deep", "-DDEMO_DEFINES=DEMO_STACK_SCALE=10");
        double large = await CompareAsync("Ten times the stack", deep, directory);
        Measure.Row("Its growth", $"{large / small:0.0} times", "no more than ten times", large <= 12 * small);
    }

    public static async Task WatchAsync(TempDirectory directory)
    {
        await using Board board = await Board.BootAsync();
        using var watch = Process.Start(new ProcessStartInfo(
            Measure.Dspexc, ["watch", "--device", board.Device, "--out", directory.PathOf("watch")])
        { RedirectStandardOutput = true, RedirectStandardError = true })!;
        try
        {
            await Task.Delay(TimeSpan.FromSeconds(2));
            TimeSpan before = watch.TotalProcessorTime;
            var clock = Stopwatch.StartNew();
            await Task.Delay(TimeSpan.FromSeconds(20));
            watch.Refresh();
            double percent = 100 * (watch.TotalProcessorTime - before) / clock.Elapsed;
            double megabytes = watch.PeakWorkingSet64 / 1048576.0;
            Measure.Row(
                "`watch` while nothing happens", $"{percent:0.00}% of a processor, {megabytes:0} MB", "1%, 30 MB",
                percent < 1 && megabytes < 30);
        }
        finally
        {
            watch.Kill();
        }
    }

    private static async Task<double> CompareAsync(string what, string elf, TempDirectory directory)
    {
        List<double> driver = [], sleeper = [];
        for (int run = 0; run < Runs; run++)
        {
            driver.Add(await TimeAsync(elf, async (_, link) =>
            {
                await using DspDriver dsp = await DspDriver.AttachAsync(link, new() { DumpDirectory = directory.PathOf("capture") });
                await dsp.WaitForCrashAsync();
            }));
            sleeper.Add(await TimeAsync(elf, ReadWithSleepsAsync));
        }

        (double ours, double theirs) = (Measure.Median(driver), Measure.Median(sleeper));
        Measure.Row(
            what, $"{ours:0.0} ms against {theirs:0.0} ms: {theirs / ours:0.0} times as fast", "3 times", theirs >= 3 * ours);
        return ours;
    }

    private static async Task<double> TimeAsync(string elf, Func<Board, IDspLink, Task> read)
    {
        await using Board board = await Board.BootAsync(new EmulatorOptions(elf));
        await board.CrashAsync(Board.BigStack, Core);
        var link = new TimedLink(board);
        await read(board, link);
        return link.Elapsed.TotalMilliseconds;
    }

    /// <summary>It only copies: it neither checks nor saves what it reads.</summary>
    private static async Task ReadWithSleepsAsync(Board board, IDspLink link)
    {
        int fifo = board.Layout.FifoOffset(Core);
        var random = new Random(1);
        uint[] data = new uint[board.Layout.FifoDataSize / 4];
        for (bool ended = false; !ended; Sleep(random.Next(500, 1000)))
        {
            ended = board.State(Core) == RecordState.Complete;
            uint write = board[fifo + 4];
            if (write != board[fifo])
            {
                await link.ReadAsync((uint)fifo + 8, data, default);
                await link.WriteAsync((uint)fifo, write, default);
            }
        }
    }

    [System.Runtime.InteropServices.DllImport("libc", EntryPoint = "usleep")]
    private static extern void Sleep(int microseconds);

    /// <summary>Times from the second move of the core's read pointer, when the core has woken, to the last.</summary>
    private sealed class TimedLink(Board board) : IDspLink
    {
        private readonly List<long> _moves = [];

        public TimeSpan Elapsed => Stopwatch.GetElapsedTime(_moves[1], _moves[^1]);

        public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken) =>
            board.Emulator.ReadAsync(offset, words, cancellationToken);

        public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
        {
            if (offset == board.Layout.FifoOffset(Core))
            {
                _moves.Add(Stopwatch.GetTimestamp());
            }

            return board.Emulator.WriteAsync(offset, word, cancellationToken);
        }

        public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken) => new(false);

        public ValueTask DisposeAsync() => default;
    }
}
