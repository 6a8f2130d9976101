using System.Runtime.InteropServices;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver.Links;

/// <summary>What every link must do, judged by the emulated board's own view of its window.</summary>
public abstract class LinkContract
{
    private const int Unused = 0xE0000;

    private protected Board Board { get; private set; } = null!;

    private string Device { get; set; } = "";

    [TestInitialize]
    public async Task BootAsync()
    {
        Board = await Board.BootAsync(new(await Firmware.DemoAsync()) { Gdb = true });
        Device = Connect();
    }

    [TestCleanup]
    public async Task PowerOffAsync()
    {
        await Board.DisposeAsync();
    }

    [TestMethod]
    public async Task Accesses_move_exactly_the_words_named_and_misuse_leaves_the_link_usable()
    {
        var random = new Random(1);
        for (int i = 0; i < 3002; i++)
        {
            Board[Unused + (4 * i)] = i % 64 < 16 ? 0 : (uint)random.NextInt64(1L << 32);
        }

        await using IDspLink link = await DspLink.OpenAsync(Device);
        await Assert.ThrowsAsync<ArgumentException>(() => link.ReadAsync(2, new uint[1], default).AsTask());
        await Assert.ThrowsAsync<ArgumentException>(() => link.WriteAsync(Unused + 1, 1, default).AsTask());
        await Assert.ThrowsAsync<OperationCanceledException>(
            () => link.ReadAsync(0, new uint[1], new(true)).AsTask());
        await Assert.ThrowsAsync<OperationCanceledException>(async () => await link.WriteAsync(Unused, 1, new(true)));

        // Around the sizes of a GDB packet and a control transfer.
        foreach (int length in new[] { 0, 1, 511, 512, 1024, 1025, 3000 })
        {
            uint[] words = new uint[length];
            await link.ReadAsync(Unused + 4, words, default);
            CollectionAssert.AreEqual(
                Board.ReadBytes(Unused + 4, 4 * length), MemoryMarshal.AsBytes(words.AsSpan()).ToArray());
        }

        // The second has the characters that frame a GDB packet.
        foreach (uint word in new uint[] { 0x0102_03E4, 0x7D2A_2423, uint.MaxValue, 0 })
        {
            await link.WriteAsync(Unused + 4, word, default);
            Assert.AreEqual((0u, word, 0u), (Board[Unused], Board[Unused + 4], Board[Unused + 8]));
        }

        await link.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(async () => await link.ReadAsync(0, new uint[1], default));
    }

    [TestMethod]
    public async Task The_dsp_runs_under_eager_polling_while_the_link_is_idle_and_after_it_is_closed()
    {
        uint heartbeat = (uint)Board.Layout.ControlOffset(3) + 8;
        await using (IDspLink link = await DspLink.OpenAsync(Device))
        {
            using var limit = new CancellationTokenSource(Wait.Limit);
            uint[] word = new uint[1];
            for (uint first = Board.Heartbeat(3); word[0] < first + 5;)
            {
                await link.ReadAsync(heartbeat, word, limit.Token);
            }

            await WaitForHeartbeatsAsync();
            await link.ReadAsync(heartbeat, word, default);
        }

        await WaitForHeartbeatsAsync();
    }

    [TestMethod]
    public async Task The_driver_tells_a_late_reply_from_a_crash_and_recovers()
    {
        using var dumps = new TempDirectory();
        await using DspDriver driver = await DspDriver.OpenAsync(Device, new() { DumpDirectory = dumps.Path });
        Assert.AreEqual(7u, (await driver.SendAsync(DemoRun.Ping, 7)).Extension);

        DspCrashException crash = await Assert.ThrowsAsync<DspCrashException>(
            () => driver.SendAsync(DemoRun.Request(Board.BigStack, 1)));
        Dump.AssertWhole(crash.Dump.Path, core: 1);

        Assert.IsTrue(await driver.RecoverAsync());
        Assert.AreEqual(2u, Board.BootNumber);
        DspTimeoutException late = await Assert.ThrowsAsync<DspTimeoutException>(
            () => driver.SendAsync(DemoRun.Request(Board.Slow, 2), 50_000));
        Assert.AreEqual("every core is running", late.Dump.ToString());
    }

    [TestMethod]
    public async Task A_read_only_capture_frees_no_room_and_the_next_gets_the_whole_crash()
    {
        using var dumps = new TempDirectory();
        await Board.CrashAsync(Board.BigStack, 2);
        string[] capture = ["capture", "--device", Device, "--out", dumps.Path];

        CrashData peek = Dump.Read((await Dspexc.RunAsync([.. capture, "--read-only"])).Succeeded().Trim());
        Assert.AreEqual((false, 2), (peek.Complete, peek.Crashes[0].Core));
        Assert.AreNotEqual(Board[Board.Layout.FifoOffset(2) + 4], Board[Board.Layout.FifoOffset(2)]);

        Dump.AssertWhole((await Dspexc.RunAsync(capture)).Succeeded().Trim(), core: 2);
    }

    /// <summary>Puts the link's far end in front of the board, and returns the device's name.</summary>
    protected abstract string Connect();

    private Task WaitForHeartbeatsAsync()
    {
        uint first = Board.Heartbeat(3);
        return Wait.UntilAsync(() => Board.Heartbeat(3) >= first + 5, "the DSP ran on");
    }
}

[TestClass]
public sealed class MmapContractTests : LinkContract
{
    protected override string Connect() => Board.Device;
}

[TestClass]
public sealed class GdbContractTests : LinkContract
{
    protected override string Connect() => QemuStubTests.DeviceAt(Board.Emulator.GdbPort);
}

[UmockdevTestClass]
public sealed class UsbContractTests : LinkContract, IDisposable
{
    private EmulatedUsb? _bus;

    public void Dispose() => _bus?.Dispose();

    protected override string Connect()
    {
        _bus = new(Board);
        _bus.Plug();
        return EmulatedUsb.Device;
    }
}
