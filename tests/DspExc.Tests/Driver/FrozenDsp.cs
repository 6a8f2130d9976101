using System.IO.Hashing;
using System.Runtime.InteropServices;
using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Window;
using Microsoft.Extensions.Time.Testing;

namespace DspExc.Tests.Driver;

/// <summary>
/// A copy of the real firmware's window, for failures that the emulator cannot produce. Nothing in it moves unless
/// the test moves it, and time passes only through the driver's own accesses and sleeps.
/// </summary>
internal sealed class FrozenDsp : IDspLink
{
    public const int CrashedCore = 2;

    private static readonly Lazy<Task<byte[]>> Healthy = new(CopyHealthyAsync), MidDump = new(CopyMidDumpAsync);

    private readonly TempDirectory _directory = new();
    private readonly DateTimeOffset _start;
    private readonly byte[] _image;

    private FrozenDsp(byte[] image)
    {
        _image = image;
        Words = MemoryMarshal.Cast<byte, uint>(image).ToArray();
        Layout = WindowLayout.Parse(image.AsSpan(WindowLayout.DescriptorOffset), out _, out _)!;
        Options = new() { DumpDirectory = _directory.Path, TimeProvider = Time };
        _start = Time.GetUtcNow();
    }

    public uint[] Words { get; }

    public WindowLayout Layout { get; }

    public FakeTimeProvider Time { get; } = new ImpatientTime();

    public DspDriverOptions Options { get; }

    public TimeSpan Elapsed => Time.GetUtcNow() - _start;

    public TimeSpan RoundTrip { get; set; } = TimeSpan.FromMicroseconds(40);

    /// <summary>The DSP's own doings, run before each access.</summary>
    public Action? Act { get; set; }

    /// <summary>The link's own reset, if it has one.</summary>
    public Action? Reset { get; set; }

    public int Accesses { get; private set; }

    public List<(int Offset, uint Word)> Writes { get; } = [];

    public ref uint this[int offset] => ref Words[offset / 4];

    public static async Task<FrozenDsp> HealthyAsync() => new(await Healthy.Value);

    /// <summary>A core is in DATA_DUMP with a full FIFO, and Exception Caught may be waiting.</summary>
    public static async Task<FrozenDsp> MidDumpAsync() => new(await MidDump.Value);

    public ref uint Control(int core, int word) => ref this[Layout.ControlOffset(core) + (4 * word)];

    public ref uint State(int core) => ref this[Layout.RecordOffset(core) + CoreRecord.StateOffset];

    public ref uint ReadPointer(int core) => ref this[Layout.FifoOffset(core)];

    public ref uint WritePointer(int core) => ref this[Layout.FifoOffset(core) + 4];

    /// <summary>Advances the counters of every core that is on by one poll, but not a hung core's heartbeat.</summary>
    public void Tick(int? hung = null, int? off = null)
    {
        for (int core = 0; core < Layout.Cores; core++)
        {
            Control(core, CoreMonitor.PollsWord) += core == off ? 0u : 1;
            Control(core, CoreMonitor.HeartbeatWord) += core == off || core == hung ? 0u : 1;
        }
    }

    /// <summary>Puts the window back as it was at first, under the given boot number.</summary>
    public void Reboot(uint bootNumber)
    {
        MemoryMarshal.Cast<byte, uint>(_image).CopyTo(Words);
        for (int core = 0; core < Layout.Cores; core++)
        {
            ReadPointer(core) = State(core) = 0;
        }

        SetDescriptorWord(0x10, bootNumber);
    }

    public void SetDescriptorWord(int offset, uint value)
    {
        const int Crc = WindowLayout.DescriptorOffset + WindowLayout.DescriptorSize - 4;
        this[WindowLayout.DescriptorOffset + offset] = value;
        this[Crc] = Crc32.HashToUInt32(MemoryMarshal.AsBytes(Words.AsSpan())[(WindowLayout.DescriptorOffset + 4)..Crc]);
    }

    public ValueTask ReadAsync(uint offset, Memory<uint> words, CancellationToken cancellationToken)
    {
        Access();
        Words.AsMemory((int)offset / 4, words.Length).CopyTo(words);
        return default;
    }

    public ValueTask WriteAsync(uint offset, uint word, CancellationToken cancellationToken)
    {
        Access();
        Writes.Add(((int)offset, word));
        this[(int)offset] = word;
        return default;
    }

    public ValueTask<bool> TryResetAsync(CancellationToken cancellationToken)
    {
        Reset?.Invoke();
        return new(Reset is not null);
    }

    public ValueTask DisposeAsync()
    {
        _directory.Dispose();
        return default;
    }

    private static async Task<byte[]> CopyHealthyAsync()
    {
        await using Board board = await Board.BootAsync();
        return await CopyAsync(board);
    }

    /// <summary>This firmware writes no preview, so its FIFO holds the start of the pass itself.</summary>
    private static async Task<byte[]> CopyMidDumpAsync()
    {
        await using Board board = await Board.BootAsync(
            new(await Firmware.BuildAsync("no-preview", "-DDEMO_DEFINES=DSPEXC_HOST_PATIENCE_MS=0")));
        await board.CrashAsync(Board.BigStack, CrashedCore);

        // The stream stands still once the FIFO has no room for another unit.
        int fifo = board.Layout.FifoOffset(CrashedCore);
        await Wait.UntilAsync(() => board[fifo + 4] > board.Layout.FifoDataSize - 1100, "the FIFO is full");
        return await CopyAsync(board);
    }

    private static async Task<byte[]> CopyAsync(Board board)
    {
        await board.Emulator.ExecuteAsync("stop");
        return board.ReadBytes(0, board.Layout.WindowSize);
    }

    private void Access()
    {
        Assert.IsLessThan(TimeSpan.FromDays(1), Elapsed, "The driver waits without a limit.");
        Accesses++;
        Time.Advance(RoundTrip);
        Act?.Invoke();
    }

    /// <summary>Jumps to the end of every sleep.</summary>
    private sealed class ImpatientTime : FakeTimeProvider
    {
        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            ITimer timer = base.CreateTimer(callback, state, dueTime, period);
            Advance(dueTime);
            return timer;
        }
    }
}
