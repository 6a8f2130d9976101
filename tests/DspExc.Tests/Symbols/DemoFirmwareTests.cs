namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class DemoFirmwareTests
{
    [TestMethod]
    [DataRow("O0", 4)]
    [DataRow("O0", 5)]
    [DataRow("O2", 4)]
    [DataRow("O2", 5)]
    [DataRow("Os", 4)]
    [DataRow("Os", 5)]
    public async Task Every_instruction_has_the_function_line_and_inline_chain_of_addr2line(string level, int dwarf)
    {
        string elf = await Firmware.BuildAsync($"{level}-dwarf{dwarf}", $"-DDEMO_FLAGS=-{level} -gdwarf-{dwarf}");

        int longestChain = await Addr2Line.AssertSameAsync(elf);

        Assert.IsGreaterThanOrEqualTo(level == "O0" ? 1 : 3, longestChain);
    }
}
