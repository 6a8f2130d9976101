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
}
