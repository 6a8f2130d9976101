using System.Text.Json;
using DspExc.Tests.Analysis.Triage;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>What the first release made of its dump must still open, and mean the same.</summary>
[TestClass]
public sealed class ReleasedFormatTests
{
    [TestMethod]
    public async Task An_exported_core_gives_the_report_of_its_dump()
    {
        JsonElement core = await ShowAsync(Repo.PathOf("tests", "fixtures", "core-v1", "null-deref.core"));
        JsonElement dump = await ShowAsync(SavedDump.DumpPath);

        Assert.AreEqual("elf-core", core.Text("format"));
        Assert.AreEqual(dump.Text("headline"), core.Text("headline"));
        Assert.AreEqual(dump.Text("build_id"), core.Text("build_id"));
        CollectionAssert.AreEquivalent(Backtraces(dump), Backtraces(core));
    }

    [TestMethod]
    [DataRow("result.json")]
    [DataRow("result.jsonl")]
    public async Task A_triage_result_still_knows_its_crash_and_can_be_merged(string name)
    {
        string earlier = Repo.PathOf("tests", "fixtures", "triage-v1", name);

        JsonElement result = await Night.JsonAsync(SavedDump.DumpPath, SavedDump.ElfPath, "--baseline", earlier);
        JsonElement merged = await Night.JsonAsync("--merge", earlier);

        JsonElement group = Assert.ContainsSingle(result.Items("groups"));
        Assert.AreEqual("known", group.Text("status"));
        Assert.AreEqual(group.Text("signature"), Assert.ContainsSingle(merged.Items("groups")).Text("signature"));
    }

    private static async Task<JsonElement> ShowAsync(string file) => OutputSchema.Report.Check(
        (await Dspexc.RunAsync("show", file, "--elf", SavedDump.ElfPath, "--json", "--strict")).Succeeded());

    private static string[] Backtraces(JsonElement report) =>
    [
        .. report.Items("threads").Select(thread =>
            $"{thread.Text("name")}: {string.Join(' ', thread.Items("frames").Select(frame => frame.Text("pc")))}"),
    ];
}
