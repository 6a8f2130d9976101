using System.Text.Json;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class PrintCommandTests
{
    private static readonly TempDirectory Directory = new();
    private static string _elf = "", _dump = "";

    [ClassInitialize]
    public static async Task CrashOnce(TestContext _)
    {
        _elf = await Firmware.DemoAsync();
        _dump = await Board.CrashAsync("null-deref", 2, Directory.Path);
    }

    [ClassCleanup]
    public static void Clean() => Directory.Dispose();

    [TestMethod]
    public async Task A_frame_s_variables_lead_into_the_regions()
    {
        Assert.MatchesRegex(
            @"^struct eq_fir at 0x\w{8}\n\*\(struct eq_fir \*\)dev = \{\n"
            + @"  dev = \{id=131075, copy=0x\w{8} <eq_fir_copy>\}\n  taps = 0x00000000\n",
            (await PrintAsync("*(struct eq_fir *)dev", "--frame", "2")).Succeeded());
        Assert.EndsWith(" <stack of audio.2>\n", (await PrintAsync("$sp")).Succeeded());
    }

    [TestMethod]
    public async Task Each_thread_and_frame_has_the_variables_that_the_report_gives_it()
    {
        JsonElement report = OutputSchema.Report.Check(await ShowAsync("--json", "--locals"));
        var variables = (
            from thread in report.GetProperty("threads").EnumerateArray()
            from frame in thread.GetProperty("frames").EnumerateArray().Index()
            where frame.Item.TryGetProperty("arguments", out _)
            let argument = frame.Item.GetProperty("arguments")[0]
            where argument.TryGetProperty("value", out _)
            select (Thread: $"{thread.GetProperty("name")}", frame.Index, Argument: argument)).ToList();
        Assert.IsGreaterThan(1, variables.DistinctBy(each => each.Thread).Count());
        foreach ((string thread, int frame, JsonElement argument) in variables)
        {
            string name = $"{argument.GetProperty("name")}";
            JsonElement printed =
                (await PrintJsonAsync(name, "--thread", thread, "--frame", $"{frame}")).GetProperty("result");
            Assert.AreEqual($"{argument.GetProperty("value")}", $"{printed.GetProperty("value")}");
        }
    }

    [TestMethod]
    public async Task Json_has_numbers_and_raw_memory_needs_no_elf()
    {
        JsonElement id =
            (await PrintJsonAsync("pipelines[2].eq_fir.dev")).GetProperty("result").GetProperty("members")[0];
        Assert.AreEqual(0x20003, id.GetProperty("number").GetInt32());

        string address = $"{id.GetProperty("address")}";
        Assert.StartsWith($"{address}  03 00 02 00 ", (await Dspexc.RunAsync("print", _dump, address)).Succeeded());
        JsonElement run = (await PrintJsonAsync(address, "--bytes", "4")).GetProperty("memory")[0];
        Assert.AreEqual("03000200", $"{run.GetProperty("bytes")}");
        run = (await PrintJsonAsync("0xfffffffe")).GetProperty("memory")[0];
        Assert.AreEqual("2 not in dump", $"{run.GetProperty("size")} {run.GetProperty("missing")}");
    }

    [TestMethod]
    [DataRow(1, "it is in eq_fir_copy, so add --frame 1", "dev")]
    [DataRow(1, "no variable dve is known here; check its spelling", "dve")]
    [DataRow(1, "the function fir_apply was inlined", "fir_apply")]
    [DataRow(1, "give --frame 0 to ", "dev", "--frame", "99")]
    [DataRow(1, "no thread audio; it has audio.2, ", "dev", "--thread", "audio")]
    [DataRow(1, "nothing of core 9; it has 0, 1, 2, 3", "dev", "--core", "9")]
    [DataRow(2, "--bytes needs a number from 1 to 65536", "0x0", "--bytes", "65537")]
    [DataRow(2, "which --redact leaves out", "pipelines", "--redact")]
    public async Task A_refusal_is_one_line_with_the_remedy(int exitCode, string message, params string[] arguments)
    {
        RunResult result = await PrintAsync(arguments);
        Assert.AreEqual((exitCode, ""), (result.ExitCode, result.Output));
        Assert.Contains(message, result.Error.TrimEnd().Split('\n').Single());
    }

    [TestMethod]
    public async Task A_report_follows_pointers_and_shows_regions_on_request()
    {
        string plain = await ShowAsync();
        Assert.Contains(" <pipelines[2].eq_fir>", plain);
        Assert.DoesNotContain("*dev", plain);
        Assert.MatchesRegex(@"\n +\*dev = \{id=131075, ", await ShowAsync("--locals"));

        string all = await ShowAsync("--all");
        Assert.Contains("variables in region pipelines\n  pipelines = {\n    [0] = {\n      periods = ", all);
        Assert.MatchesRegex(@"\n  a1 +0x\w{8}  stack of audio\.2\n", all);
        Assert.DoesNotContain("periods", await ShowAsync("--all", "--locals", "--redact"));
    }

    private static Task<RunResult> PrintAsync(params string[] arguments) =>
        Dspexc.RunAsync(["print", _dump, .. arguments, "--elf", _elf]);

    private static async Task<JsonElement> PrintJsonAsync(params string[] arguments) =>
        OutputSchema.Print.Check((await PrintAsync([.. arguments, "--json"])).Succeeded());

    private static async Task<string> ShowAsync(params string[] options) =>
        (await Dspexc.RunAsync(["show", _dump, "--elf", _elf, .. options])).Succeeded();
}
