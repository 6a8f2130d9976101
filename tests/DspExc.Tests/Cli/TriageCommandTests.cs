using System.Text;
using System.Text.Json;
using DspExc.Cli;
using DspExc.Cli.Shell;
using DspExc.Tests.Analysis.Triage;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class TriageCommandTests : IDisposable
{
    private const string NullRead = "null-read: fir_apply+4 < eq_fir_copy < component_copy";

    private readonly TempDirectory _farm = new();

    public void Dispose() => _farm.Dispose();

    [TestMethod]
    public async Task Groups_come_largest_first_with_the_most_complete_example()
    {
        await _farm.AddAsync("a/1.dspdump", "assert");
        string whole = await _farm.AddAsync("b/deep/2.dspdump", "null-deref");
        byte[] bytes = await File.ReadAllBytesAsync(await _farm.AddAsync("a/cut.dspdump", "null-deref"));
        await File.WriteAllBytesAsync(_farm.PathOf("a/cut.dspdump"), bytes[..(bytes.Length * 3 / 4)]);
        File.Copy(await Firmware.DemoAsync(), _farm.PathOf("b/firmware"));

        JsonElement result = await Night.JsonAsync(_farm.Path);
        JsonElement group = result.Items("groups")[0];
        Assert.AreEqual("2 1", string.Join(' ', result.Items("groups").Select(each => each.Number("count"))));
        Assert.AreEqual((NullRead, whole), (group.Text("signature"), group.Text("example")));
        CollectionAssert.AreEqual(new[] { _farm.PathOf("a/cut.dspdump"), whole }, group.Texts("files"));
        CollectionAssert.AreEqual(new[] { "eq_fir.3" }, group.Texts("components"));
        Assert.IsFalse(Night.Fits(result.GetRawText().Replace("\"location\"", "\"place\"")));

        RunResult text = await Dspexc.RunAsync("triage", _farm.Path);
        Assert.StartsWith("3 crashes in 2 groups\n\n  2  null pointer read of taps->length", text.Succeeded());
        Assert.AreEqual("", text.Error);
    }

    [TestMethod]
    public async Task Only_files_that_might_hold_a_crash_are_unreadable()
    {
        string dump = await _farm.AddAsync("1.dspdump", "null-deref");
        File.Copy(await Firmware.DemoAsync(), _farm.PathOf("demo.elf"));
        File.WriteAllText(_farm.PathOf("quiet.log"), "[    1.000000] sof-audio-pci: firmware boot complete\n");
        File.WriteAllText(_farm.PathOf("junk\e[2J.dspdump"), "junk");
        File.WriteAllText(_farm.PathOf("empty"), "");
        File.WriteAllBytes(_farm.PathOf("stub.dspdump"), File.ReadAllBytes(dump)[..40]);
        File.CreateSymbolicLink(_farm.PathOf("latest"), "1.dspdump");
        File.CreateSymbolicLink(_farm.PathOf("broken"), "nowhere");
        File.CreateSymbolicLink(_farm.PathOf("self"), "self");
        Directory.CreateSymbolicLink(_farm.PathOf("loop"), _farm.Path);
        (await Tool.RunAsync("mkfifo", _farm.PathOf("pipe"))).Succeeded();
        string first =
            (await Dspexc.RunAsync("triage", _farm.Path, "--json", "--html", _farm.PathOf("a.html"))).Succeeded();
        File.WriteAllText(_farm.PathOf("a.json"), first);

        JsonElement result = await Night.JsonAsync(_farm.Path, dump);
        Assert.AreEqual((1, 1), (result.Number("count"), result.Number("files_without_crash")));
        Assert.AreEqual(
            "broken empty junk\e[2J.dspdump pipe self stub.dspdump",
            string.Join(' ', result.Items("unreadable").Select(file => Path.GetFileName(file.Text("file")))));
        Assert.AreEqual(first.TrimEnd(), result.GetRawText());
        Assert.Contains(@"junk\x1b[2J.dspdump", (await Dspexc.RunAsync("triage", _farm.Path)).Succeeded());
    }

    [TestMethod]
    public async Task Reports_that_lie_beside_their_dump_are_no_further_crashes()
    {
        string dump = await _farm.AddAsync("1.dspdump", "panic");
        string[] elf = ["--elf", await Firmware.DemoAsync()];
        string[][] commands = [["show", dump], ["show", dump, "--markdown"], ["triage", dump]];
        foreach ((int index, string[] command) in commands.Index())
        {
            File.WriteAllText(_farm.PathOf($"{index}.txt"), (await Dspexc.RunAsync([.. command, .. elf])).Succeeded());
        }

        JsonElement result = await Night.JsonAsync([_farm.Path, .. elf]);

        Assert.AreEqual((1, 0), (result.Number("count"), result.Items("unreadable").Length));
    }

    [TestMethod]
    public async Task Each_crash_of_a_log_counts_and_opens_by_itself()
    {
        static string Assertion(int line) =>
            $"ASSERTION FAIL [size > 0] @ WEST_TOPDIR/sof/src/buffer.c:{line}\n"
            + "[    1.000000] <err> os: >>> ZEPHYR FATAL ERROR 4: Kernel panic on CPU 0\n"
            + "[    1.000100] <err> os: Halting system\n*** Booting Zephyr OS ***\n";
        File.WriteAllText(_farm.PathOf("console.log"), Assertion(10) + Assertion(20) + Assertion(20));

        JsonElement[] groups = (await Night.JsonAsync(_farm.Path, "--html", _farm.PathOf("a.html"))).Items("groups");
        Assert.AreEqual(
            "2 assert: buffer.c:20, 1 assert: buffer.c:10",
            string.Join(", ", groups.Select(group => $"{group.Number("count")} {group.Text("signature")}")));
        Assert.HasCount(1, groups[0].Texts("files"));
        Assert.DoesNotContain(
            "failed at WEST_TOPDIR/sof/src/buffer.c:10",
            File.ReadAllText(_farm.PathOf("a.html")).Split("</template>")[0]);
    }

    [TestMethod]
    [DataRow("--json")]
    [DataRow("--jsonl")]
    public async Task A_baseline_marks_groups_and_can_fail_the_job(string format)
    {
        await _farm.AddAsync("monday/1", "null-deref");
        await _farm.AddAsync("monday/2", "assert");
        await _farm.AddAsync("tuesday/1", "null-deref");
        await _farm.AddAsync("tuesday/2", "wild-jump");
        string[] elf = ["--elf", await Firmware.DemoAsync()];
        string monday = await SaveAsync("monday", [format, .. elf]);
        File.WriteAllText(monday, File.ReadAllText(monday).ReplaceLineEndings("\r\n"), Encoding.Unicode);
        string[] compared = [_farm.PathOf("tuesday"), "--baseline", monday, .. elf];

        JsonElement result = await Night.JsonAsync(compared);
        Assert.AreEqual(
            "bad-jump new, null-read known, assert gone",
            string.Join(", ", result.Items("groups").Concat(result.Items("gone"))
                .Select(group => $"{group.Text("cause")} {group.Text("status")}")));
        RunResult failed = await Dspexc.RunAsync(["triage", "--fail-on-new", .. compared]);
        Assert.AreEqual(4, failed.ExitCode);
        Assert.StartsWith("2 crashes in 2 groups: 1 new, 1 known, 1 gone\n", failed.Output);
        (await Dspexc.RunAsync(["triage", _farm.PathOf("monday"), "--fail-on-new", .. compared[1..]])).Succeeded();
    }

    [TestMethod]
    public async Task Merged_results_equal_one_run_over_all_their_files()
    {
        await _farm.AddAsync("one/1", "null-deref");
        await _farm.AddAsync("two/1", "null-deref");
        await _farm.AddAsync("two/2", "assert");
        string[] elf = ["--elf", await Firmware.DemoAsync()];
        string one = await SaveAsync("one", ["--json", .. elf]);
        string two = await SaveAsync("two", ["--jsonl", .. elf]);
        Assert.AreEqual(NullRead, Night.Check(File.ReadAllLines(two)[1]).Text("group"));

        string whole = (await Night.JsonAsync([_farm.PathOf("one"), _farm.PathOf("two"), .. elf])).GetRawText();
        string[][] ways =
            [["--merge", one, two], ["--merge", two, one, one], [_farm.PathOf("one"), .. elf, "--merge", two]];
        foreach (string[] way in ways)
        {
            string[] merged = (await Night.JsonAsync(way)).GetRawText().Split('\n');
            Assert.AreEqual(whole, string.Join('\n', merged.Where(line => !line.Contains("\"merged_from\""))));
        }

        Assert.Contains("48 frames", File.ReadAllText(two));
        Assert.DoesNotContain("48 frames", (await Night.JsonAsync("--redact", "--merge", two)).GetRawText());
    }

    [TestMethod]
    [DataRow("[1]")]
    [DataRow("{\"schema\": 1, \"groups\": [")]
    [DataRow("{\"schema\": 1, \"format\": \"dspdump\", \"crashes\": []}")]
    [DataRow("{\"schema\": 1, \"groups\": [{\"crashes\": [{\"file\": 7}]}]}")]
    [DataRow("{\"schema\": 2, \"groups\": []}")]
    public async Task A_baseline_that_is_no_result_gets_one_line(string text)
    {
        File.WriteAllText(_farm.PathOf("old.json"), text);
        RunResult run = await Dspexc.RunAsync("triage", _farm.Path, "--baseline", _farm.PathOf("old.json"));
        Assert.AreEqual((1, ""), (run.ExitCode, run.Output));
        Assert.MatchesRegex(@"^dspexc: \S+old.json (is not a whole triage result|has schema 2)[^\n]+\n$", run.Error);
    }

    [TestMethod]
    [DataRow(2, "Give a directory")]
    [DataRow(2, "Unrecognized option '--jsn'", ".", "--jsn")]
    [DataRow(2, "needs a --baseline", ".", "--fail-on-new")]
    [DataRow(2, "not both", ".", "--json", "--jsonl")]
    [DataRow(1, "no such directory", "/no/such/night")]
    public async Task Misuse_is_refused(int exitCode, string message, params string[] arguments)
    {
        RunResult run = await Dspexc.RunAsync(["triage", .. arguments]);
        Assert.AreEqual(exitCode, run.ExitCode);
        Assert.Contains(message, run.Error);
    }

    [TestMethod]
    public async Task An_empty_result_is_merged_with_a_warning()
    {
        File.WriteAllText(_farm.PathOf("rig.json"), "");
        RunResult run = await Dspexc.RunAsync("triage", "--merge", _farm.PathOf("rig.json"));
        Assert.AreEqual("no crashes\n", run.Succeeded());
        Assert.Contains("rig.json holds no crash", run.Error);
    }

    [TestMethod]
    public async Task A_page_never_replaces_a_dump()
    {
        string dump = await _farm.AddAsync("1.dspdump", "null-deref");
        Assert.AreEqual(2, (await Dspexc.RunAsync("triage", "--html", dump, _farm.Path)).ExitCode);
        Assert.AreEqual(1, (await Night.JsonAsync(dump)).Number("count"));
    }

    [TestMethod]
    public async Task A_terminal_gets_a_progress_bar_that_is_cleared()
    {
        await _farm.AddAsync("1", "null-deref");
        await _farm.AddAsync("2", "null-deref");
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(() => Stream.Null, output, error) { ErrorIsTerminal = true };
        Assert.AreEqual(0, await App.RunAsync(["triage", _farm.Path], terminal, default));
        Assert.MatchesRegex(@"^\r\[#{15} {15}\] 1/2 files\r\[#{30}\] 2/2 files\r\e\[K$", error.ToString());
        Assert.Contains("2 crashes had no ELF", Encoding.UTF8.GetString(output.ToArray()));
    }

    private async Task<string> SaveAsync(string directory, string[] options)
    {
        string path = _farm.PathOf(directory + ".result");
        File.WriteAllText(path, (await Dspexc.RunAsync(["triage", _farm.PathOf(directory), .. options])).Succeeded());
        return path;
    }
}
