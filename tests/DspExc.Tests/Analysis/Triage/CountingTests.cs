using System.Text.Json;
using DspExc.Analysis;
using DspExc.Tests.Readers;
using DspExc.Tests.Readers.Linux;

namespace DspExc.Tests.Analysis.Triage;

/// <summary>What counts as one crash, and the list of time-outs.</summary>
[TestClass]
public sealed class CountingTests : IDisposable
{
    private const string Bind = "ipc timed out for 0x45020002|0x20003";
    private const string OtherBind = "ipc timed out for 0x45010004|0x10005";
    private const string Boot = "Firmware boot failure due to timeout";

    private readonly TempDirectory _farm = new();

    public void Dispose() => _farm.Dispose();

    [TestMethod]
    public async Task Captures_of_one_parked_core_and_a_partial_file_are_one_crash_with_every_file()
    {
        await using (Board board = await Board.BootAsync())
        {
            await board.CrashAsync(Board.NullDeref, 2);
            foreach (string rig in (string[])["a", "b", "c"])
            {
                (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", _farm.PathOf($"night/{rig}")))
                    .Succeeded();
            }
        }

        byte[] whole = File.ReadAllBytes(Directory.GetFiles(_farm.PathOf("night/a")).Single());
        File.WriteAllBytes(_farm.PathOf("night/partial"), whole[..(whole.Length / 2)]);
        await _farm.AddAsync("night/again", "null-deref");

        JsonElement result = await Night.JsonAsync(_farm.PathOf("night"));
        JsonElement group = Assert.ContainsSingle(result.Items("groups"));
        Assert.AreEqual((2, 5), (result.Number("count"), group.Texts("files").Length));
        JsonElement copied = group.Items("crashes").Single(crash => crash.TryGetProperty("copies", out _));
        Assert.Contains(_farm.PathOf("night/partial"), copied.Texts("copies"));

        string[] results = [await SaveAsync("night/a"), await SaveAsync("night/b")];
        Assert.AreEqual(1, (await Night.JsonAsync([_farm.PathOf("night/c"), "--merge", .. results])).Number("count"));
    }

    [TestMethod]
    public async Task Time_outs_are_grouped_in_a_list_of_their_own()
    {
        AddLog("night/1", Bind);
        AddLog("night/2", OtherBind);
        AddLog("night/3", Boot);
        File.WriteAllText(_farm.PathOf("night/4"), SampleLogs.Dmesg($"{SampleLogs.Ipc4}{Bind}\n"));
        string night = _farm.PathOf("night"), page = _farm.PathOf("page.html");

        JsonElement result = await Night.JsonAsync(night, "--html", page);

        Assert.AreEqual((1, 0), (result.Number("count"), result.Number("files_without_crash")));
        Assert.AreEqual(
            "2 ipc-timeout: MOD_BIND, 1 boot-timeout",
            string.Join(", ", result.Items("timeouts").Select(group =>
                $"{group.Number("count")} {group.Text("signature")}")));
        Assert.StartsWith(
            "1 crash in 1 group; 3 time-outs in 2 groups\n", (await Dspexc.RunAsync("triage", night)).Succeeded());
        Assert.Contains("ipc-timeout: MOD_BIND", File.ReadAllText(page));
        Assert.HasCount(2, CrashTriage.Run([night], new()).Timeouts[0].Files);
        Assert.HasCount(2, (await Night.JsonAsync("--redact", "--merge", await SaveAsync("night"))).Items("timeouts"));
    }

    [TestMethod]
    public async Task A_new_time_out_fails_the_job_only_when_the_baseline_has_the_list()
    {
        AddLog("monday/1", Bind);
        AddLog("tuesday/1", Boot);
        string listed = await SaveAsync("monday");
        string released = Repo.PathOf("tests", "fixtures", "triage-v1", "result.json");

        Assert.AreEqual(4, await ExitCodeAsync("tuesday", listed));
        Assert.AreEqual(0, await ExitCodeAsync("monday", listed));
        Assert.AreEqual(0, await ExitCodeAsync("tuesday", released));
        JsonElement result = await Night.JsonAsync(_farm.PathOf("tuesday"), "--baseline", listed);
        Assert.AreEqual(
            "ipc-timeout: MOD_BIND", Assert.ContainsSingle(result.Items("gone_timeouts")).Text("signature"));

        async Task<int> ExitCodeAsync(string night, string baseline) =>
            (await Dspexc.RunAsync("triage", _farm.PathOf(night), "--baseline", baseline, "--fail-on-new")).ExitCode;
    }

    [TestMethod]
    [DataRow(Bind)]
    [DataRow(Boot)]
    [DataRow("------------[ IPC dump start ]------------\n5.1 IPC timeout")]
    [DataRow("communication severed: -14, rebooting dsp..")]
    public async Task Our_own_reports_of_a_time_out_are_passed_over(string message)
    {
        string log = AddLog("night/log", message);
        string[][] commands = [["show", log], ["show", log, "--markdown"], ["show", log, "--json"], ["triage", log]];
        foreach ((int index, string[] command) in commands.Index())
        {
            File.WriteAllText(_farm.PathOf($"night/{index}"), (await Dspexc.RunAsync(command)).Succeeded());
        }

        JsonElement result = await Night.JsonAsync(_farm.PathOf("night"));

        Assert.AreEqual(log, Assert.ContainsSingle(Assert.ContainsSingle(result.Items("timeouts")).Texts("files")));
        Assert.AreEqual((0, 0), (result.Number("files_without_crash"), result.Items("unreadable").Length));
    }

    [TestMethod]
    [DataRow("", "is empty at line 1, column 1")]
    [DataRow(" \n", "is empty")]
    [DataRow("{\"schema\": 1,\n \"groups\": [}", "malformed at line 2, column 13")]
    [DataRow("{\"schema\": 1, \"groups\": [\n  {\"crashes\": 7}]}",
        "\"crashes\" is missing or wrong in the value that starts at line 2, column 3")]
    public async Task A_bad_baseline_is_refused_with_the_position(string text, string message)
    {
        File.WriteAllText(_farm.PathOf("old.json"), text);

        RunResult run =
            await Dspexc.RunAsync("triage", AddLog("night/1", Bind), "--baseline", _farm.PathOf("old.json"));

        Assert.AreEqual((1, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, run.Error);
    }

    private string AddLog(string name, string message)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_farm.PathOf(name))!);
        File.WriteAllText(_farm.PathOf(name), KernelLog.Of($"5.0 {message}"));
        return _farm.PathOf(name);
    }

    private async Task<string> SaveAsync(string night)
    {
        string path = _farm.PathOf($"{Path.GetFileName(night)}.json");
        File.WriteAllText(path, (await Night.JsonAsync(_farm.PathOf(night))).GetRawText());
        return path;
    }
}
