using System.Diagnostics;
using System.Runtime.Versioning;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Cli;

/// <summary><c>watch</c> with nobody at its terminal.</summary>
[TestClass]
[SupportedOSPlatform("linux")]
public sealed class WatchServiceTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    private string Dumps => _directory.PathOf("dumps");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("exec > >(:); wait $!", "cannot write to standard output: Broken pipe")]
    [DataRow("exec >/dev/full 2>&1", null)]
    [DataRow("exec >&- 2>&-", null)]
    [DataRow("mkfifo unread; exec 1<>unread 2>&1; dd if=/dev/zero of=unread bs=1k oflag=nonblock 2>&-", null)]
    public async Task It_goes_on_when_its_output_is_closed_full_or_not_read(string redirection, string? warning)
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, 1);
        await using HostProcess host = Watch(
            board,
            $"printf '#!/bin/sh\\necho \"$1\"\\necho \"$1\" >>seen' >hook; chmod +x hook; {redirection}",
            "--on-dump", "./hook", "--restart-pause", "0");

        await host.WaitUntilAsync(() => board.BootNumber == 2, "it restarted the DSP");
        await board.WaitUntilRunningAsync(2);
        board.Provoke(Board.NullDeref, 2);
        await host.WaitUntilAsync(() => board.BootNumber == 3, "it restarted the DSP again");
        await host.SignalAsync("TERM");

        Assert.AreEqual(0, await host.ExitAsync());
        Dump.AssertWhole(Dump.Finished(Dumps)[1], 2);
        CollectionAssert.AreEqual(Dump.Finished(Dumps), File.ReadAllLines(_directory.PathOf("seen")));
        Assert.HasCount(warning is null ? 0 : 1, host.Errors.Where(line => line.Contains(warning ?? "")));
    }

    [TestMethod]
    [DataRow("HUP", "HUP", "TERM")]
    [DataRow("QUIT", "HUP")]
    public async Task Signals_and_a_removed_directory_do_not_cost_the_dump_in_hand(params string[] signals)
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, 2);
        await board.Emulator.ExecuteAsync("stop");
        await using HostProcess host = Watch(board, ":");
        await host.WaitUntilAsync(() => Dump.SizeOfAll(Dumps) > 0, "the capture began");

        Directory.Delete(Dumps, recursive: true);
        foreach (string signal in signals)
        {
            await host.SignalAsync(signal);
        }

        await board.Emulator.ExecuteAsync("cont");

        Assert.AreEqual(0, await host.ExitAsync());
        Dump.AssertWhole(Directory.GetFiles(Dumps).Single(), 2);
    }

    /// <summary>A test run in the background inherits some signals as ignored.</summary>
    private HostProcess Watch(Board board, string setUp, params string[] flags) => new(new ProcessStartInfo(
        "env",
        [
            "--default-signal", "bash", "-c", $"{setUp}; exec \"$0\" \"$@\"",
            Dspexc.Executable, "watch", "--device", board.Device, "--out", Dumps, .. flags,
        ])
    {
        WorkingDirectory = _directory.Path,
    });
}
