using System.Runtime.InteropServices;
using DspExc.Cli.Demo;
using DspExc.Driver.Links;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Window;

namespace DspExc.Tests.Support;

/// <summary>The emulated board with no host attached. A test reaches into its window as the hardware would.</summary>
internal sealed class Board : IAsyncDisposable
{
    public const uint NullDeref = 1, BigStack = 5, AllCores = 14, Hang = 20, Slow = 0x80;

    private Board(Emulator emulator)
    {
        Emulator = emulator;
        Layout = WindowLayout.Parse(
            ReadBytes(WindowLayout.DescriptorOffset, WindowLayout.DescriptorSize), out _, out string problem)
            ?? throw new AssertFailedException(problem);
    }

    /// <summary>Also a link to the window, and the way to QEMU's monitor.</summary>
    public Emulator Emulator { get; }

    /// <summary>As of the first boot.</summary>
    public WindowLayout Layout { get; }

    /// <summary>What a host passes as <c>--device</c>.</summary>
    public string Device => "mmap:" + Emulator.WindowPath;

    public uint BootNumber => this[WindowLayout.DescriptorOffset + 0x10];

    public uint this[int offset]
    {
        get => BitConverter.ToUInt32(ReadBytes(offset, 4));
        set => Emulator.WriteAsync((uint)offset, value, default).AsTask().GetAwaiter().GetResult();
    }

    /// <summary>Runs a scenario of <c>dspexc demo</c> on a board of its own, and returns the dump's path.</summary>
    public static Task<string> CrashAsync(EmulatorOptions board, string scenario, int core, string directory) =>
        DemoScenario.Named(scenario).RunAsync(new(board, core, new() { DumpDirectory = directory }), default);

    /// <summary>The same, with the demo firmware.</summary>
    public static async Task<string> CrashAsync(string scenario, int core, string directory) =>
        await CrashAsync(new(await Firmware.DemoAsync()), scenario, core, directory);

    /// <summary>Boots the demo firmware, unless another is given, and waits until every core runs.</summary>
    public static async Task<Board> BootAsync(EmulatorOptions? options = null)
    {
        Emulator emulator = await Emulator.StartAsync(options ?? new(await Firmware.DemoAsync()), default);
        try
        {
            var board = new Board(emulator);
            await board.WaitUntilRunningAsync(board.BootNumber);
            return board;
        }
        catch
        {
            await emulator.DisposeAsync();
            throw;
        }
    }

    /// <summary>Waits until every core has a heartbeat in the given boot or a later one.</summary>
    public Task WaitUntilRunningAsync(uint boot) => Wait.UntilAsync(
        () => BootNumber >= boot && this[WindowLayout.DescriptorOffset] != 0
            && Enumerable.Range(0, Layout.Cores).All(core => Heartbeat(core) != 0),
        $"boot {boot} runs");

    /// <summary>Rings the doorbell for a scenario, and does not wait.</summary>
    public void Provoke(uint scenario, int core, uint argument = 0)
    {
        this[Layout.DoorbellOffset!.Value + 4] = argument;
        this[Layout.DoorbellOffset.Value] = DemoRun.Request(scenario, core) | (1u << 31);
    }

    /// <summary>Provokes a crash, and waits until its record is whole.</summary>
    public Task CrashAsync(uint scenario, int core)
    {
        Provoke(scenario, core);
        return Wait.UntilAsync(() => State(core) >= RecordState.DataDump, $"core {core} has crashed");
    }

    public RecordState State(int core) => (RecordState)this[Layout.RecordOffset(core) + CoreRecord.StateOffset];

    public uint Heartbeat(int core) => this[Layout.ControlOffset(core) + (4 * CoreMonitor.HeartbeatWord)];

    public uint Polls(int core) => this[Layout.ControlOffset(core) + (4 * CoreMonitor.PollsWord)];

    public byte[] ReadBytes(int offset, int length)
    {
        uint[] words = new uint[length / 4];
        Emulator.ReadAsync((uint)offset, words, default).AsTask().GetAwaiter().GetResult();
        return MemoryMarshal.AsBytes(words.AsSpan()).ToArray();
    }

    public ValueTask DisposeAsync() => Emulator.DisposeAsync();
}
