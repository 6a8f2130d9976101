using System.Runtime.InteropServices;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Links.Usb;

namespace DspExc.Tests.Driver.Links;

[UmockdevTestClass]
public sealed class UsbLinkTests : IAsyncDisposable
{
    private readonly TempDirectory _dumps = new();
    private Board _board = null!;
    private EmulatedUsb _bus = null!;

    [TestInitialize]
    public async Task BootAsync()
    {
        _board = await Board.BootAsync();
        _bus = new(_board);
    }

    public async ValueTask DisposeAsync()
    {
        _bus.Dispose();
        _dumps.Dispose();
        await _board.DisposeAsync();
    }

    [TestMethod]
    public async Task Short_transfers_stalls_and_bus_errors_cost_nothing_of_a_dump()
    {
        _bus.Plug(bufferSize: 1024, resets: false);
        await using DspDriver driver = await OpenDriverAsync();
        int large = 0, writes = 0;
        _bus.Meddle = transfer => transfer switch
        {
            { Request: UsbRequest.Read, Result: > 512 } when _board.State(2) != 0 => ++large switch
            {
                10 or 11 => EmulatedUsb.Stall,
                20 => 0,
                30 => EmulatedUsb.Garbled,
                _ => transfer.Result - (large % 7),
            },
            { Request: UsbRequest.Write } when large > 0 && ++writes % 5 == 0 => EmulatedUsb.Stall,
            _ => transfer.Result,
        };

        DspCrashException crash = await Assert.ThrowsAsync<DspCrashException>(
            () => driver.SendAsync(DemoRun.Request(Board.BigStack, 2)));

        Dump.AssertWhole(crash.Dump.Path, core: 2);
        Assert.IsGreaterThan(30, large);
        Assert.IsGreaterThan(5, writes);

        // The device has no reset, so the firmware is asked.
        Assert.IsTrue(await driver.RecoverAsync());
        Assert.AreEqual((0, 2u), (_bus.Resets, _board.BootNumber));
    }

    [TestMethod]
    public async Task A_dump_goes_on_when_the_device_is_plugged_back_in()
    {
        _bus.Plug();
        await using DspDriver driver = await OpenDriverAsync();
        Task pulled = UnplugInMidDumpAsync();
        Task<DspReply> request = driver.SendAsync(DemoRun.Request(Board.BigStack, 2));
        await pulled;
        Assert.ContainsSingle(Dump.Partial(_dumps.Path));

        _bus.Plug(port: 2);

        Dump.AssertWhole((await Assert.ThrowsAsync<DspCrashException>(() => request)).Dump.Path, core: 2);
        Assert.IsTrue(await driver.RecoverAsync());
        Assert.AreEqual((1, 2u), (_bus.Resets, _board.BootNumber));
    }

    [TestMethod]
    public async Task A_device_that_stays_away_leaves_a_partial_dump_and_a_later_host_gets_the_whole()
    {
        _bus.Plug();
        await _board.CrashAsync(Board.BigStack, 2);
        Task pulled = UnplugInMidDumpAsync();
        await using (DspDriver driver = await DspDriver.OpenAsync(
            EmulatedUsb.Device, new() { DumpDirectory = _dumps.Path, SilenceTimeout = TimeSpan.FromSeconds(2) }))
        {
            await pulled.WaitAsync(Wait.Limit);
        }

        var cut = Dump.Read(Assert.ContainsSingle(Directory.GetFiles(_dumps.Path, "*.dspdump")));
        Assert.AreEqual((false, 2), (cut.Complete, cut.Crashes[0].Core));

        _bus.Plug();
        RunResult again = await Dspexc.RunAsync("capture", "--device", EmulatedUsb.Device, "--out", _dumps.Path);
        Dump.AssertWhole(again.Succeeded().Trim(), core: 2);
    }

    [TestMethod]
    public async Task Devices_are_listed_and_the_wrong_one_is_refused_with_a_remedy()
    {
        RunResult none = await Dspexc.RunAsync("devices");
        Assert.AreEqual("", none.Succeeded());
        Assert.Contains("no USB device serves a window", none.Error);
        await AssertRefusedAsync(EmulatedUsb.Device, "is not attached");

        // Another vendor's device gets no request at all.
        int transfers = 0;
        _bus.Meddle = transfer =>
        {
            transfers++;
            return transfer.Result;
        };
        _bus.Plug(port: 3, announces: false);
        await AssertRefusedAsync(EmulatedUsb.Device, "has no DspExc interface");
        Assert.AreEqual(("", 0), ((await Dspexc.RunAsync("devices")).Succeeded(), transfers));

        _bus.Plug(port: 2, resets: false, windowSize: 4096);
        _bus.Plug(port: 1);
        await AssertRefusedAsync(EmulatedUsb.Device, "3 devices are usb:1209:0001; name one with its port");
        RunResult small = await Dspexc.RunAsync("capture", "--device", "usb:1209:0001@1-2", "--out", _dumps.Path);
        Assert.Contains("serves 4096 bytes, too few", small.Error);
        await using (await DspLink.OpenAsync(EmulatedUsb.Device + "@1-1"))
        {
            await AssertRefusedAsync(EmulatedUsb.Device + "@1-1", "another host is attached");
            Assert.AreEqual(
                "usb:1209:0001@1-1  a window of 1048576 bytes, with reset\nusb:1209:0001@1-2  a window of 4096 bytes\n",
                (await Dspexc.RunAsync("devices")).Succeeded());
        }

        _bus.Meddle = _ => EmulatedUsb.Stall;
        await AssertRefusedAsync(EmulatedUsb.Device + "@1-1", "refused a request");
        _bus.Meddle = _ => 15;
        await AssertRefusedAsync(EmulatedUsb.Device + "@1-1", "does not describe its window");
        _bus.Meddle = transfer =>
        {
            Marshal.WriteByte(transfer.Data, 6, 2);
            return transfer.Result;
        };
        await AssertRefusedAsync(EmulatedUsb.Device + "@1-1", "speaks version 2");
        Assert.Contains("speaks version 2", (await Dspexc.RunAsync("devices")).Succeeded());
    }

    private Task<DspDriver> OpenDriverAsync() =>
        DspDriver.OpenAsync(EmulatedUsb.Device, new() { DumpDirectory = _dumps.Path });

    /// <summary>Pulls the cable during a transfer, once the crash's FIFO has been emptied a few times.</summary>
    private async Task UnplugInMidDumpAsync()
    {
        var pulled = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        int writes = 0;
        _bus.Meddle = transfer =>
        {
            writes += transfer.Request == UsbRequest.Write && _board.State(2) != 0 ? 1 : 0;
            return writes > 15 && transfer.Result > 2048 && pulled.TrySetResult()
                ? EmulatedUsb.Unplugged
                : transfer.Result;
        };
        await pulled.Task.WaitAsync(Wait.Limit);
        _bus.Unplug();
    }

    private async Task AssertRefusedAsync(string device, string cause)
    {
        RunResult result = await Dspexc.RunAsync("capture", "--device", device, "--out", _dumps.Path, "--force");
        Assert.AreEqual(1, result.ExitCode, result.Error);
        Assert.Contains(cause, Assert.ContainsSingle(result.Error.TrimEnd().Split('\n')));
    }
}
