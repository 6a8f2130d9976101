using DspExc.Driver;
using DspExc.Driver.Links;

namespace DspExc.Tests.Driver.Links;

/// <summary>Runs tests/c/semihosting/hello.S.</summary>
[TestClass]
public sealed class SemihostingTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("dc233c", 32)]
    [DataRow("dc233c", 64)]
    [DataRow("de233_fpu", 32)]
    public async Task The_console_is_safe_text_on_standard_error_and_an_exit_is_one_line(string cpu, int registers)
    {
        string device = $"qemu:{await BuildAsync()}?cpu={cpu}&cores=1&semihosting=1";

        RunResult result = await Tool.RunAsync(
            "env", $"DSPEXC_QEMU={(await RegisterFile.BoardAsync(registers)).Program}",
            Dspexc.Executable, "capture", "--device", device, "--out", _directory.Path);

        string error = $$"""
            console: hello
            console: \x1b[2J{"id": 1}
            console: {{new string('x', 1024)}}
            console: xxxxxx
            console: last words
            dspexc: QEMU has ended with status 3, as it does when the firmware calls exit; see the firmware's console for the reason

            """;
        Assert.AreEqual(new(1, "", error), result);
    }

    [TestMethod]
    [DataRow("")]
    [DataRow("&semihosting=0")]
    public async Task Nothing_is_served_unless_the_device_asks(string setting)
    {
        EmulatorOptions options = EmulatorOptions.Parse($"{await BuildAsync()}?cores=1{setting}");
        await using Emulator emulator = await Emulator.StartAsync(options with { WaitForBoot = false }, default);

        await Wait.UntilAsync(
            async () => (await emulator.ExecuteAsync("human-monitor-command", new() { ["command-line"] = "info registers" }))
                .GetString()!.Contains("A06=000005a5", StringComparison.Ordinal),
            "the firmware has passed its call to exit");
    }

    [TestMethod]
    public void Another_value_is_refused() => Assert.EndsWith(
        "or semihosting=1", Assert.Throws<DspLinkException>(() => EmulatorOptions.Parse("a?semihosting=no")).Message);

    private async Task<string> BuildAsync()
    {
        string elf = _directory.PathOf("hello.elf");
        (await Tool.RunAsync(
            "xtensa-lx106-elf-gcc", "-nostdlib", "-Wl,-Ttext=0x2000,--section-start=.reset=0xfe000000",
            "tests/c/semihosting/hello.S", "-o", elf)).Succeeded();
        return elf;
    }
}
