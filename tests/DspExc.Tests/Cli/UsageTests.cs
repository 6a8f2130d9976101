using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class UsageTests
{
    [TestMethod]
    public async Task An_unknown_command_gets_one_line_and_exit_code_2()
    {
        RunResult result = await Dspexc.RunAsync("explode");
        Assert.AreEqual(2, result.ExitCode);
        Assert.AreEqual("dspexc: Unrecognized command or argument 'explode'. See 'dspexc --help'.\n", result.Error);
    }

    [TestMethod]
    [DataRow("Unrecognized option '--jsno'.", "show", "--jsno", "crash.dspdump")]
    [DataRow("Unrecognized option '--json'.", "log", "--json")]
    [DataRow("Unrecognized option '--lsit'.", "demo", "--lsit")]
    [DataRow("Unrecognized option '-o'.", "capture", "--device", "qemu:x", "-o", "dumps")]
    [DataRow("Unrecognized option '--fmt'.", "export", "--fmt", "core")]
    [DataRow("Unrecognized command or argument 'qemu:x'.", "watch", "qemu:x")]
    [DataRow("--html needs a value.", "show", "crash.dspdump", "--html", "--json")]
    [DataRow("--core takes a number from 0 to 7, not 'x'.", "log", "crash.dspdump", "--core", "x")]
    [DataRow("--count takes a number from 1 to 2147483647, not '-1'.", "watch", "--device", "qemu:x", "--count", "-1")]
    public async Task A_slip_is_named(string mistake, params string[] arguments) => Assert.AreEqual(
        new(2, "", $"dspexc: {mistake} See 'dspexc {arguments[0]} --help'.\n"), await Dspexc.RunAsync(arguments));

    /// <summary>Not watch, which runs on, nor devices and collect, which would look at this machine.</summary>
    [TestMethod]
    [DataRow("demo")]
    [DataRow("capture")]
    [DataRow("show")]
    [DataRow("log")]
    [DataRow("export")]
    [DataRow("history")]
    [DataRow("blackbox")]
    [DataRow("triage")]
    public async Task The_example_in_the_help_works(string command)
    {
        using var directory = new TempDirectory();
        Array.ForEach(["out", "dumps", "builds"], name => Directory.CreateDirectory(directory.PathOf(name)));
        File.Copy(await Firmware.DemoAsync(), directory.PathOf("out/demo.elf"));
        File.Copy(SavedDump.ElfPath, directory.PathOf("firmware.elf"));
        File.Copy(SavedDump.DumpPath, directory.PathOf("crash.dspdump"));
        File.Copy(StorageFixture.PathOf("blackbox.bin"), directory.PathOf("flash.bin"));

        string help = (await Dspexc.RunAsync(command, "--help")).Succeeded();
        string example = help.Split("Example: dspexc ")[1].Split('\n')[0];

        Assert.StartsWith(command, example);
        (await Tool.RunAsync(
            new("sh", ["-c", $"'{Dspexc.Executable}' {example}"]) { WorkingDirectory = directory.Path })).Succeeded();
    }

    [TestMethod]
    public async Task A_command_that_runs_on_ends_quietly_when_its_reader_has_gone()
    {
        string command = $"'{Dspexc.Executable}' log --device 'qemu:{await Firmware.DemoAsync()}' | head -n 1";
        RunResult result = await Tool.RunAsync("bash", "-o", "pipefail", "-c", command);
        Assert.Contains("is up", result.Succeeded());
        Assert.DoesNotContain("pipe", result.Error);
    }
}
