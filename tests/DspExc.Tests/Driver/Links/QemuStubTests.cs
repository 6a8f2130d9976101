using System.Net;
using System.Net.Sockets;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Links;

namespace DspExc.Tests.Driver.Links;

/// <summary>The GDB link against QEMU's own stub.</summary>
[TestClass]
public sealed class QemuStubTests
{
    internal static string DeviceAt(int port) => $"gdb:127.0.0.1:{port}@0x{Emulator.WindowAddress:x}";

    [TestMethod]
    [DataRow("hang")]
    [DataRow("all-cores")]
    [DataRow("early-boot")]
    public async Task Demo_captures_through_the_stub(string scenario)
    {
        using var dumps = new TempDirectory();
        string elf = await Firmware.DemoAsync();

        (await Dspexc.RunAsync("demo", scenario, "--link", "gdb", "--elf", elf, "--out", dumps.Path)).Succeeded();

        Expected.All.Single(expected => expected.Name == scenario)
            .Check(Dump.Read(Assert.ContainsSingle(Dump.Finished(dumps.Path))), core: 2, scenario);
    }

    [TestMethod]
    public async Task A_link_whose_every_poll_outlasts_the_time_out_is_not_taken_for_a_hung_dsp()
    {
        using var dumps = new TempDirectory();
        await using Board board = await BootAsync();
        await using var relay = new Relay(board.Emulator.GdbPort) { Delay = TimeSpan.FromMilliseconds(40) };
        await using DspDriver driver = await DspDriver.OpenAsync(
            DeviceAt(relay.Port), new() { DumpDirectory = dumps.Path });

        Assert.AreEqual(0u, (await driver.SendAsync(DemoRun.Request(Board.Slow, 1), 100)).Status);
        Assert.IsEmpty(Directory.GetFiles(dumps.Path, "*.dspdump"));
    }

    [TestMethod]
    public async Task A_dump_is_whole_though_the_connection_breaks_and_the_monitor_resets_after_it()
    {
        using var dumps = new TempDirectory();
        await using Board board = await BootAsync();
        await using var relay = new Relay(board.Emulator.GdbPort) { BytesPerConnection = 60_000 };
        await using DspDriver driver = await DspDriver.OpenAsync(
            DeviceAt(relay.Port) + "?reset=system_reset", new() { DumpDirectory = dumps.Path });
        await board.CrashAsync(Board.BigStack, 3);

        Dump.AssertWhole((await driver.WaitForCrashAsync().WaitAsync(Wait.Limit)).Path, core: 3);
        Assert.IsGreaterThan(2, relay.Connections);

        relay.BytesPerConnection = int.MaxValue;
        Assert.IsTrue(await driver.RecoverAsync());
        Assert.AreEqual(2u, board.BootNumber);
    }

    [TestMethod]
    [DataRow("@0xf4000000?halt=no", "leave out halt=no")]
    [DataRow("@0x40000000", "check the address")]
    public async Task A_wrong_setting_is_one_line_and_leaves_the_dsp_running(string suffix, string remedy)
    {
        using var dumps = new TempDirectory();
        await using Board board = await BootAsync();

        RunResult result = await Dspexc.RunAsync(
            "capture", "--device", $"gdb:127.0.0.1:{board.Emulator.GdbPort}{suffix}", "--out", dumps.Path);

        Assert.AreEqual(1, result.ExitCode);
        Assert.Contains(remedy, Assert.ContainsSingle(result.Error.TrimEnd().Split('\n')));
        uint heartbeat = board.Heartbeat(0);
        await Wait.UntilAsync(() => board.Heartbeat(0) > heartbeat + 5, "the DSP ran on");
    }

    [TestMethod]
    public async Task A_port_without_a_server_is_one_line()
    {
        // Bound but not listening, so that no other program can have it.
        using var socket = new Socket(SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));

        var failure = await Assert.ThrowsAsync<DspLinkException>(
            () => DspLink.OpenAsync(DeviceAt(((IPEndPoint)socket.LocalEndPoint!).Port)));

        Assert.EndsWith("connection refused; start it, or check the host and port", failure.Message);
    }

    private static async Task<Board> BootAsync() =>
        await Board.BootAsync(new(await Firmware.DemoAsync()) { Gdb = true });
}
