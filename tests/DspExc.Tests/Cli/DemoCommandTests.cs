using System.Diagnostics;
using System.Text.Json;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class DemoCommandTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public static IEnumerable<(string, int)> EachScenarioOnEachCore =>
        Expected.All.SelectMany(scenario => Enumerable.Range(0, 4).Select(core => (scenario.Name, core)));

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DynamicData(nameof(EachScenarioOnEachCore))]
    public async Task A_scenario_gives_one_whole_dump_and_its_report(string name, int core)
    {
        Expected expected = Expected.All.Single(scenario => scenario.Name == name);

        JsonElement report = JsonElement.Parse(await DemoAsync(name, "--core", $"{core}", "--json", "--strict"));

        expected.Check(Dump.Read(Directory.GetFiles(_directory.Path).Single()), core, name);
        JsonElement crash = report.GetProperty("crashes")[0];
        Assert.Contains(crash.GetProperty("core").GetInt32(), expected.CrashedCores(core));
        IEnumerable<string?> functions = crash.GetProperty("frames").EnumerateArray()
            .Select(frame => frame.TryGetProperty("function", out JsonElement function) ? function.GetString() : null)
            .Where(function => function is not null);
        Assert.Contains(expected.Function, functions.Take(expected.Cause is null ? 3 : 1));
    }

    [TestMethod]
    public async Task The_first_line_names_the_core_the_cause_and_the_component()
    {
        Assert.MatchesRegex(
            @"^core 2 crashed: null pointer read .* in fir_apply \(eq_fir\.3\)", await DemoAsync("--poll-state"));
    }

    [TestMethod]
    [DataRow("big-stack")]
    [DataRow("hang")]
    public async Task The_GDB_stub_gives_the_same_dump(string name)
    {
        await DemoAsync(name, "--core", "1", "--link", "gdb");

        Expected expected = Expected.All.Single(scenario => scenario.Name == name);
        expected.Check(Dump.Read(Directory.GetFiles(_directory.Path).Single()), 1, name);
    }

    [TestMethod]
    public async Task The_list_has_every_scenario()
    {
        string[] listed = [.. (await DemoAsync("--list")).Split('\n').Select(line => line.Split(' ')[0])];
        JsonElement json = OutputSchema.Scenarios.Check(await DemoAsync("--list", "--json")).GetProperty("scenarios");

        CollectionAssert.IsSubsetOf(Expected.All.Select(scenario => scenario.Name).ToArray(), listed);
        CollectionAssert.AreEqual(
            listed[..^1], json.EnumerateArray().Select(row => row.GetProperty("name").GetString()).ToArray());
    }

    [TestMethod]
    [DataRow("explode", "dspexc: there is no scenario 'explode'; see 'dspexc demo --list'\n")]
    [DataRow("--core=4", "dspexc: --core takes a number from 0 to 3, not '4'. See 'dspexc demo --help'.\n")]
    public async Task A_wrong_argument_is_a_usage_error(string argument, string error) =>
        Assert.AreEqual(new(2, "", error), await Dspexc.RunAsync("demo", argument));

    [TestMethod]
    public async Task A_missing_QEMU_gets_one_line()
    {
        await Firmware.DemoAsync();

        var start = new ProcessStartInfo(Dspexc.Executable, ["demo", "--out", _directory.Path]);
        start.Environment["PATH"] = _directory.Path;
        RunResult result = await Tool.RunAsync(start);

        Assert.AreEqual(1, result.ExitCode);
        Assert.MatchesRegex("^dspexc: qemu-system-xtensa is not on the PATH; .*qemu-system-misc.*\n$", result.Error);
    }

    [TestMethod]
    public async Task A_wrong_DSPEXC_QEMU_gets_one_line()
    {
        await Firmware.DemoAsync();

        RunResult result = await Tool.RunAsync(
            "env", $"DSPEXC_QEMU={_directory.PathOf("none")}", Dspexc.Executable, "demo", "--out", _directory.Path);

        Assert.AreEqual(1, result.ExitCode);
        Assert.MatchesRegex("^dspexc: DSPEXC_QEMU names '.*/none', which is not a program; .*\n$", result.Error);
    }

    private async Task<string> DemoAsync(params string[] arguments) =>
        (await Dspexc.RunAsync(
            ["demo", "--elf", await Firmware.DemoAsync(), "--out", _directory.Path, .. arguments])).Succeeded();
}
