using System.Diagnostics;
using System.Runtime.Versioning;
using DspExc.Driver.Monitoring;
using DspExc.Readers.Model;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Cli;

[TestClass]
[SupportedOSPlatform("linux")]
public sealed class WatchCommandTests : IDisposable
{
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task It_saves_explains_and_restarts_until_the_limit_and_runs_the_program_without_a_shell()
    {
        await using Board board = await Board.BootAsync();
        string dumps = _directory.PathOf("a b;$(touch x)");
        string program = await WriteProgramAsync("echo \"$# $1\" >>\"$0.log\"; exit 3");
        await using var host = new HostProcess(
            "watch", "--device", board.Device, "--out", dumps, "--on-dump", program, "--max-restarts", "2",
            "--max-disk", "1K", "--elf", await Firmware.DemoAsync());

        uint boot = 1;
        foreach (uint scenario in new[] { Board.Hang, Board.NullDeref, Board.NullDeref })
        {
            await host.WaitUntilWatchingAsync(boot);
            await board.WaitUntilRunningAsync(boot++);
            board.Provoke(scenario, 1);
        }

        Assert.AreEqual(1, await host.ExitAsync());
        Assert.Contains("failed after 2 restarts in a row", host.Errors.Last());
        Assert.HasCount(3, host.Errors.Where(line => line.EndsWith("exited with code 3", StringComparison.Ordinal)));
        Assert.Contains("null pointer", host.Output.Last());
        string[] paths = [.. host.Output.Select(line => line.Split(": ")[0])];
        CollectionAssert.AreEqual(paths.Select(path => "1 " + path).ToArray(), File.ReadAllLines(program + ".log"));
        CollectionAssert.AreEqual(new[] { paths[0], paths[2] }, Dump.Finished(dumps));
        Dump.AssertWhole(paths[0], 1, CrashKind.Hang);
        Assert.AreEqual(OwnerOnly, File.GetUnixFileMode(paths[0]));
        Assert.AreEqual(OwnerOnly | UnixFileMode.UserExecute, File.GetUnixFileMode(dumps));
    }

    [TestMethod]
    public async Task A_second_core_that_fails_before_the_limit_ends_the_watch_is_still_announced()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.NullDeref, 1);
        string program = await WriteProgramAsync("until [ -e \"$0.go\" ] || [ ! -e \"$0\" ]; do sleep 0.05; done");
        await using var host = new HostProcess(
            "watch", "--device", board.Device, "--out", _directory.Path, "--on-dump", program, "--max-restarts", "0");
        await host.WaitUntilAsync(() => host.Output.Count > 0, "the first dump was announced");

        board[board.Layout.ControlOffset(3)] = 0x7700 | (uint)CoreCommand.Halt;
        await Wait.UntilAsync(() => board.State(3) != default, "core 3 has recorded itself");
        File.WriteAllText(program + ".go", "");

        Assert.AreEqual(1, await host.ExitAsync());
        Assert.HasCount(2, Dump.Read(host.Output.Last().Split(": ")[0]).Crashes);
    }

    [TestMethod]
    public async Task Sigterm_finishes_the_dump_in_hand_and_a_second_host_is_refused_meanwhile()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, 2);
        await board.Emulator.ExecuteAsync("stop");
        await using var host = new HostProcess("watch", "--device", board.Device, "--out", _directory.Path);
        await host.WaitUntilAsync(() => Dump.Partial(_directory.Path).Length > 0, "the capture began");

        RunResult second = await Dspexc.RunAsync("capture", "--device", board.Device, "--out", _directory.Path);
        await host.SignalAsync("TERM");
        await board.Emulator.ExecuteAsync("cont");

        Assert.AreEqual(0, await host.ExitAsync());
        Assert.Contains("another host is attached", second.Error);
        string dump = Directory.GetFiles(_directory.Path).Single();
        Assert.StartsWith(dump, host.Output.Single());
        Dump.AssertWhole(dump, 2);
    }

    [TestMethod]
    [DataRow("INT", 0)]
    [DataRow("KILL", 128 + 9)]
    public async Task No_emulator_and_no_temporary_file_outlives_it(string signal, int exitCode)
    {
        string temporary = Directory.CreateDirectory(_directory.PathOf("tmp")).FullName;

        // A test run in the background inherits SIGINT as ignored.
        string device = "qemu:" + await Firmware.DemoAsync();
        await using var host = new HostProcess(new ProcessStartInfo(
            "env", ["--default-signal=INT", Dspexc.Executable, "watch", "--device", device, "--out", _directory.Path])
        {
            Environment = { ["TMPDIR"] = temporary, ["DOTNET_EnableDiagnostics"] = "0" },
        });
        await host.WaitUntilWatchingAsync(1);
        int qemu = host.Children().Single();

        await host.SignalAsync(signal);

        Assert.AreEqual(exitCode, await host.ExitAsync());
        await Wait.UntilAsync(() => HostProcess.StatusOf(qemu, "State") is null or ['Z', ..], "QEMU has ended");
        Assert.IsEmpty(Directory.GetFileSystemEntries(temporary));
    }

    [TestMethod]
    [DataRow("--max-disk", "lots", 2, "--max-disk takes a size")]
    [DataRow("--max-disk", "99999999999G", 2, "--max-disk takes a size")]
    [DataRow("--timeout", "0", 2, "--timeout takes a number from 1")]
    [DataRow("--silence-timeout", "1", 2, "--silence-timeout takes a number from 100")]
    [DataRow("--on-dump", "echo hello", 1, "there is no program 'echo hello'")]
    [DataRow("--elf", "misspelt.elf", 1, "misspelt.elf")]
    public async Task A_wrong_flag_gets_one_line_before_the_device_is_opened(
        string flag, string value, int exitCode, string message)
    {
        RunResult result =
            await Dspexc.RunAsync("watch", "--device", "mmap:" + _directory.PathOf("missing"), flag, value);

        Assert.AreEqual(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error.TrimEnd().Split('\n').Single());
    }

    /// <summary>Through another process: a file that this one holds open while it forks cannot be run.</summary>
    private async Task<string> WriteProgramAsync(string script)
    {
        string program = _directory.PathOf("on dump");
        (await Tool.RunAsync(new ProcessStartInfo("tee", [program]), $"#!/bin/sh\n{script}\n")).Succeeded();
        File.SetUnixFileMode(program, OwnerOnly | UnixFileMode.UserExecute);
        return program;
    }
}
