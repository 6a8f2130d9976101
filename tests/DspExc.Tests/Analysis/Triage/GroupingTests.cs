using System.Text.Json;
using DspExc.Cli.Demo;

namespace DspExc.Tests.Analysis.Triage;

/// <summary>Real crashes of three builds. Each bug's dumps are in a directory of its name.</summary>
[TestClass]
public sealed class GroupingTests
{
    /// <summary>Those of qemu-xtensa/tests/lookalikes.c, in its order.</summary>
    private static readonly string[] Lookalikes =
    [
        "first-read", "second-read", "first-assertion", "second-assertion", "polling-hang", "mutual-recursion",
        "large-frame",
    ];

    [TestMethod]
    public async Task Every_scenario_on_every_core_of_three_builds_makes_one_group()
    {
        using var night = new TempDirectory();
        string[] elfs = await CaptureAsync(night, DemoScenario.All, [0, 1, 2, 3]);
        JsonElement[] groups = await AssertOneGroupEachAsync(night, elfs, DemoScenario.All, runs: 12);

        JsonElement all = groups.Single(group => BugsOf(group) is ["all-cores"]);
        Assert.IsTrue(all.GetProperty("crashes").EnumerateArray().All(crash => crash.Number("secondary_count") == 3));

        // Addresses hold for one build only, so without the ELFs each bug makes a group in each.
        // The names of locks, and the file and line of an RTOS's panic, are in the dump itself.
        JsonElement[] nameless = (await Night.JsonAsync(night.Path)).Items("groups");
        Assert.IsTrue(nameless.All(group => BugsOf(group).Length == 1), Describe(nameless));
        Assert.HasCount(
            3 * (groups.Length - 2),
            nameless.Where(group => BugsOf(group) is not (["deadlock"] or ["rtos-panic"])),
            Describe(nameless));
    }

    [TestMethod]
    public async Task Bugs_in_one_function_stay_apart_and_one_that_moves_stays_together()
    {
        using var night = new TempDirectory();
        DemoScenario[] scenarios =
        [
            .. Lookalikes.Select((name, index) =>
                new DemoScenario(name, "", (run, token) => run.ProvokeAsync(0xC0 + (uint)index, token))),
        ];
        JsonElement[] groups =
            await AssertOneGroupEachAsync(night, await CaptureAsync(night, scenarios, [1, 2]), scenarios, runs: 6);

        string[] signatures = [.. groups.Select(group => group.Text("signature"))];
        Assert.Contains("null-read: read_both+3 < scenario_extra < scenario_before_period", signatures);
        Assert.Contains("assert: check_twice+4 < scenario_extra < scenario_before_period", signatures);
        Assert.Contains("stack-overflow: recursion of merge, split", signatures);
        Assert.Contains("stack-overflow: use_large_frame", signatures);
    }

    private static async Task<string[]> CaptureAsync(
        TempDirectory night, IReadOnlyList<DemoScenario> scenarios, int[] cores)
    {
        const string Extra = "-DDEMO_EXTRA_SOURCES=tests/lookalikes.c";
        string[] elfs =
        [
            await Firmware.BuildAsync("triage-O0", Extra, "-DDEMO_FLAGS=-O0 -g"),
            await Firmware.BuildAsync("triage-O2", Extra),
            await Firmware.BuildAsync("triage-shifted", Extra, "-DDEMO_CODE_SHIFT=1028", "-DDEMO_DEFINES=LINES_ADDED"),
        ];
        await Parallel.ForEachAsync(
            from elf in elfs from core in cores from scenario in scenarios select (elf, core, scenario),
            new ParallelOptions { MaxDegreeOfParallelism = 3 },
            async (run, token) =>
            {
                string directory = night.PathOf(
                    $"{BugOf(run.scenario)}/{run.scenario.Name}-{Array.IndexOf(elfs, run.elf)}-{run.core}");
                await run.scenario.RunAsync(new(new(run.elf), run.core, new() { DumpDirectory = directory }), token);
            });
        return elfs;
    }

    private static async Task<JsonElement[]> AssertOneGroupEachAsync(
        TempDirectory night, string[] elfs, IReadOnlyList<DemoScenario> scenarios, int runs)
    {
        JsonElement result = await Night.JsonAsync(
            [night.Path, .. elfs.SelectMany(elf => new[] { "--symbols", Path.GetDirectoryName(elf)! })]);
        JsonElement[] groups = result.Items("groups");
        CollectionAssert.AreEquivalent(
            scenarios.CountBy(BugOf).Select(bug => $"{bug.Key}: {bug.Value * runs} in 3 builds").ToList(),
            groups.Select(group =>
                $"{string.Join('+', BugsOf(group))}: {group.Number("count")} "
                + $"in {group.Items("build_ids").Length} builds")
                .ToList(),
            Describe(groups));
        Assert.IsEmpty(result.Items("unreadable"));
        return groups;
    }

    /// <summary>Some scenarios provoke the bug of another in harder conditions.</summary>
    private static string BugOf(DemoScenario scenario) => scenario.Name switch
    {
        "no-host" or "lost-writes" or "power-cycle" => "null-deref",
        "bare-isr" => "in-isr",
        "reboot-loop" => "early-boot",
        string name => name,
    };

    private static string[] BugsOf(JsonElement group) =>
        [.. group.Texts("files").Select(file => file.Split(Path.DirectorySeparatorChar)[^3]).Distinct()];

    private static string Describe(JsonElement[] groups) => string.Concat(groups.Select(group =>
        $"\n{group.Number("count")} {string.Join('+', BugsOf(group))}: {group.Text("signature")}"));
}
