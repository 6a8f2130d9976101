using System.Text.Json.Nodes;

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

    [TestMethod]
    public async Task Real_crash_has_its_arguments_and_keeps_them_in_an_exported_core()
    {
        using var directory = new TempDirectory();
        string elf = await Firmware.DemoAsync();
        async Task<JsonNode> ReportAsync(params string[] command) =>
            JsonNode.Parse((await Dspexc.RunAsync([.. command, "--elf", elf, "--json"])).Succeeded())!;

        JsonNode dump = await ReportAsync("demo", "in-isr", "--out", directory.Path);
        string saved = Directory.GetFiles(directory.Path, "*.dspdump").Single();
        (await Dspexc.RunAsync("export", saved, "--format", "core", "-o", directory.PathOf("core"))).Succeeded();
        JsonNode core = await ReportAsync("show", directory.PathOf("core"));

        static string[] Backtraces(JsonNode report) =>
            [.. report["threads"]!.AsArray().Select(thread => $"{thread!["name"]}{thread["frames"]}").Order()];
        CollectionAssert.AreEqual(Backtraces(dump), Backtraces(core));
        Assert.AreEqual((string?)dump["headline"], (string?)core["headline"]);

        // Only the call site, one register window further out, still knows this argument.
        var states = dump["threads"]!.AsArray()
            .SelectMany(thread => thread!["frames"]!.AsArray(), (thread, frame) => (Thread: thread!, Frame: frame!))
            .Where(at => (string?)at.Frame["function"] == "switch_to" && (string?)at.Thread["state"] != "running")
            .Select(at => (Now: (string?)at.Thread["state"], Passed: (string?)at.Frame["arguments"]![1]!["value"]))
            .ToList();
        Assert.IsNotEmpty(states);
        states.ForEach(state => Assert.MatchesRegex(
            state.Now == "sleeping" ? "^DSPEXC_THREAD_SLEEPING$" : "^DSPEXC_THREAD_[A-Z]+$", state.Passed));
    }
}
