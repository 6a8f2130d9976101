namespace DspExc.Tests.CommandLine;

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
    public async Task A_command_that_runs_on_ends_quietly_when_its_reader_has_gone()
    {
        string command = $"'{Dspexc.Executable}' log --device 'qemu:{await Firmware.DemoAsync()}' | head -n 1";
        RunResult result = await Tool.RunAsync("bash", "-o", "pipefail", "-c", command);
        Assert.Contains("is up", result.Succeeded());
        Assert.DoesNotContain("pipe", result.Error);
    }
}
