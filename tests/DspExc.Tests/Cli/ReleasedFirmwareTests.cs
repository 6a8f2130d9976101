using System.Text;
using System.Text.Json;
using DspExc.Analysis;
using DspExc.Cli;
using DspExc.Cli.Shell;
using DspExc.Tests.Readers.Linux;
using DspExc.Tests.Symbols.Images;

namespace DspExc.Tests.Cli;

/// <summary>Kernel logs, explained by images of a program whose ELF says what the answers must be.</summary>
[TestClass]
public sealed class ReleasedFirmwareTests : IDisposable
{
    private const string Ipc3Version = "2:2:0-57864";
    private const string OldImage = "fw/intel/sof-ipc4/lnl/sof-lnl.ri";
    private const string NewImage = "fw/new/sof-lnl.ri";

    private readonly TempDirectory _directory = new();
    private ReleasedProgram _old = null!;
    private ReleasedProgram _new = null!;

    [TestInitialize]
    public async Task InstallAsync()
    {
        (_old, _new) = (await ReleasedProgram.GetAsync(), await ReleasedProgram.GetNextAsync());
        Write(OldImage, _old.Images.Ipc4("2.11.1.1"));
        Write(NewImage, _new.Images.Ipc4("2.12.0.1"));
        Write("fw/intel/sof-ipc4/mtl/sof-mtl.ri", _new.Images.Ipc4("2.11.1.1"));
        Write("fw/intel/sof/sof-tgl.ri", _new.Images.Ipc3(Ipc3Version));
        Write("fw/intel/sof/sof-ehl.ri", _old.Images.Ipc3(Ipc3Version));
    }

    [TestMethod]
    [DataRow("--firmware", "fw")]
    [DataRow("--firmware", OldImage)]
    [DataRow("--elf", OldImage)]
    public async Task An_image_gives_the_instruction_the_register_and_each_function(string flag, string path)
    {
        JsonElement report = await JsonAsync(Oops(_old, "2.11.1.1"), flag, PathOf(path));

        JsonElement crash = report.GetProperty("crashes")[0];
        Assert.AreEqual(PathOf(OldImage), report.GetProperty("elf").GetString());
        Assert.AreEqual("null-read|l32i.n a2, a2, 36", Fields(crash, "cause", "instruction"));
        Assert.AreEqual("a2|0x00000000|", Fields(crash.GetProperty("bad_register"), "name", "value", "inferred"));
        foreach ((int index, string name, string module)
            in new[] { (0, "reads_and_logs", "india"), (1, "calls_and_logs", "kilo") })
        {
            Assert.AreEqual(
                $"{name}|log-function|0x{_old.AddressOf(name):x8}|{module}",
            Fields(crash.GetProperty("frames")[index], "function", "named_by", "function_start", "log_module"));
        }
    }

    [TestMethod]
    public async Task Every_view_marks_an_inferred_name_and_a_redacted_one_shows_no_folder()
    {
        string log = Oops(_old, "2.11.1.1");

        string text = await ShowAsync(log, "--firmware", PathOf("fw"), "--html", PathOf("page.html"));
        string markdown = await ShowAsync(log, "--firmware", PathOf("fw"), "--markdown", "--redact");

        Assert.EndsWith("(LoadStorePIFDataError) in reads_and_logs (inferred)", text.Split('\n')[0]);
        Assert.Contains($"the crash fits the code of {PathOf(OldImage)}", text);
        Assert.Contains("**Where:** `reads_and_logs, name inferred from its log calls", markdown);
        Assert.DoesNotContain(_directory.Path, markdown);
        foreach (string view in (string[])[text, markdown, File.ReadAllText(PathOf("page.html"))])
        {
            Assert.Contains("name inferred from its log calls", view);
            Assert.Contains($"starts at 0x{_old.AddressOf("calls_and_logs"):x8}", view);
        }
    }

    [TestMethod]
    [DataRow("2.11.1.1", true)]
    [DataRow("2.9.0.1", false)]
    [DataRow(null, false)]
    public async Task The_installed_image_serves_only_a_log_that_names_its_version(string? version, bool isUsed)
    {
        string text = await ShowAsync(Oops(_old, version));

        Assert.AreEqual(isUsed, text.Contains("reads_and_logs", StringComparison.Ordinal), text);
        Assert.Contains(isUsed ? $"fits the code of {PathOf(OldImage)}" : "its released image with --firmware", text);
        Assert.AreEqual(isUsed, text.Contains("so the installed image of SOF 2.11.1.1", StringComparison.Ordinal));
    }

    [TestMethod]
    [DataRow(null, "does not say which of 2 images for lnl was running")]
    [DataRow("2.9.0.1", "no image of SOF 2.9.0.1 for lnl is in the firmware directories")]
    public async Task A_directory_is_never_guessed_from(string? version, string note)
    {
        string text = await ShowAsync(Oops(_old, version), "--firmware", PathOf("fw"));

        Assert.Contains(note, text);
        Assert.DoesNotContain("reads_and_logs", text);
    }

    [TestMethod]
    [DataRow("2.11.1.1", "sof-lnl.ri is SOF 2.12.0.1, but the log says 2.11.1.1")]
    [DataRow(null, "sof-lnl.ri does not fit the crash")]
    public async Task Another_release_gives_no_names_unless_forced(string? version, string warning)
    {
        string log = Oops(_old, version);

        JsonElement withheld = await JsonAsync(log, "--firmware", PathOf(NewImage));
        JsonElement forced = await JsonAsync(log, "--firmware", PathOf(NewImage), "--force-elf");

        Assert.AreEqual(("False", "False"), (Fields(withheld, "elf_matches"), Fields(forced, "elf_matches")));
        Assert.StartsWith(warning, withheld.GetProperty("warnings")[0].GetString());
        Assert.AreEqual("? ?", ReportAssert.Functions(withheld.GetProperty("crashes")[0]));
        Assert.AreEqual("reads_and_logs calls_and_logs", ReportAssert.Functions(forced.GetProperty("crashes")[0]));
        string text = await ShowAsync(log, "--firmware", PathOf(NewImage));
        Assert.StartsWith("the image is of another build", text.Split('\n')[2]);
    }

    [TestMethod]
    public async Task Among_the_platforms_of_one_driver_the_code_decides_and_IPC3s_register_is_inferred()
    {
        JsonElement report = await JsonAsync(Ipc3Oops(_old), "--firmware", PathOf("fw"));

        JsonElement crash = report.GetProperty("crashes")[0];
        Assert.EndsWith("sof-ehl.ri", report.GetProperty("elf").GetString());
        Assert.AreEqual("a2|0x00000000|True", Fields(crash.GetProperty("bad_register"), "name", "value", "inferred"));
        Assert.AreEqual(
            "|assertion|src/audio/gain.c|",
                Fields(crash.GetProperty("frames")[0], "function", "named_by", "file", "line"));
    }

    [TestMethod]
    public async Task Two_builds_that_fit_and_disagree_give_no_names()
    {
        byte[] renamed = _old.Images.Ipc4("2.11.1.1");
        renamed[renamed.AsSpan().IndexOf("reads_and_logs"u8)] = (byte)'l';
        Write("fw/community/sof-lnl.ri", renamed);

        string text = await ShowAsync(Oops(_old, "2.11.1.1"), "--firmware", PathOf("fw"));

        Assert.Contains("fit the crash equally well", text);
        Assert.DoesNotContain("eads_and_logs", text);
    }

    [TestMethod]
    public async Task Each_crash_of_a_log_gets_the_release_that_was_booted_before_it()
    {
        JsonElement report =
            await JsonAsync(Oops(_old, "2.11.1.1") + Oops(_new, "2.12.0.1", at: 50), "--firmware", PathOf("fw"));

        Assert.AreEqual(
            "reads_and_logs calls_and_logs,reads_and_logs calls_and_logs",
            string.Join(',', report.GetProperty("crashes").EnumerateArray().Select(ReportAssert.Functions)));
    }

    [TestMethod]
    public async Task A_library_beside_the_image_names_its_module()
    {
        // The program stands for a module, and a firmware that lies elsewhere for the image.
        Write("lib/sof-lnl.ri", new ImageBuilder(await Firmware.DemoAsync()).Ipc4("2.11.1.1"));
        Write("lib/lnl/drc.llext",
            ImageBuilder.Library("2.11.1.1", (["DRC"], await _old.WithoutSymbolAsync("reads_and_logs"))));

        JsonElement report = await JsonAsync(Oops(_old, "2.11.1.1"), "--firmware", PathOf("lib"));
        string other = await ShowAsync(Oops(_old, "2.12.0.1"), "--firmware", PathOf("lib/lnl/drc.llext"));

        JsonElement frames = report.GetProperty("crashes")[0].GetProperty("frames");
        Assert.AreEqual("reads_and_logs|log-function", Fields(frames[0], "function", "named_by"));
        Assert.AreEqual("calls_and_logs|symbol", Fields(frames[1], "function", "named_by"));
        Assert.Contains("drc.llext was not used: it is a library of SOF 2.11.1.1 for lnl", other);
    }

    [TestMethod]
    public async Task Triage_groups_one_bug_across_releases()
    {
        string[] logs = [Oops(_old, "2.11.1.1"), Oops(_new, "2.12.0.1"), Ipc3Oops(_old), Ipc3Oops(_new)];
        foreach ((int index, string log) in logs.Index())
        {
            Write($"logs/{index}.log", Encoding.UTF8.GetBytes(log));
        }

        File.Copy(PathOf(NewImage), PathOf("logs/sof-lnl.ri"));

        var triage = CrashTriage.Run([PathOf("logs")], new AnalysisOptions { Firmware = [PathOf("fw")] });
        RunResult installed = await RunAsync("", "triage", PathOf("logs"));

        Assert.AreEqual(
            "2 null-read: field 36 in gain.c < ?, 2 null-read: reads_and_logs < calls_and_logs < ?",
            string.Join(
                ", ", triage.Groups.Select(group => $"{group.Count} {group.Signature}").Order(StringComparer.Ordinal)));
        Assert.IsEmpty(triage.Unreadable);
        Assert.Contains($"names come from {PathOf(OldImage)}", installed.Error);
    }

    [TestMethod]
    public async Task The_line_of_an_IPC3_panic_is_never_quoted()
    {
        Write("src/audio/gain.c", "the wrong line\n"u8.ToArray());
        string log =
            Ipc3Oops(_old).Replace("runtime exception", "assertion failed\n[ 1.0] panic at src/audio/gain.c:1");

        string text = await ShowAsync(log, "--firmware", PathOf("fw"), "--source-map", $"={_directory.Path}", "--all");

        Assert.StartsWith("the DSP crashed: assertion failed at src/audio/gain.c:1", text);
        Assert.Contains("the line may be one of a header", text);
        Assert.DoesNotContain("the wrong line", text);
    }

    [TestMethod]
    [DataRow("cavs", "bytes 5e 31 89 fc d6 d3 00 00")]
    [DataRow(null, "{ l32i a5, a1, 972; l16si a12, a9, 496 }")]
    public void The_family_comes_from_the_option_or_else_the_image(string? family, string instruction)
    {
        byte[] image = _old.Images.Ipc4("2.11.1.1");
        uint pc = _old.Find("reads_and_logs", "l32i.n");
        int text = image.AsSpan().IndexOf(_old.Elf.FindSection(".text")!.Value.Bytes.Span);
        Convert.FromHexString("5e3189fcd6d30000").CopyTo(image, text + (int)(pc - ReleasedProgram.Origin));
        Write(OldImage, image);
        var options = new AnalysisOptions { Elf = PathOf(OldImage), CoreFamily = family };

        Explanation explained = KernelLog.Explain(Oops(_old, null).Split("AR registers")[0], options);

        Assert.Contains(instruction, explained.ToText());
    }

    [TestMethod]
    [DataRow("--core-family", "hifi9", 2, "'hifi9' is no core family; give one of ace, cavs")]
    [DataRow("--firmware", "missing.ri", 1, "cannot read missing.ri: there is no such file")]
    public async Task A_bad_flag_gets_one_line(string flag, string value, int exitCode, string message)
    {
        RunResult result = await RunAsync(Oops(_old, null), "show", flag, value);

        Assert.AreEqual(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error.TrimEnd().Split('\n').Single());
    }

    public void Dispose() => _directory.Dispose();

    private static string Fields(JsonElement owner, params string[] names) =>
        string.Join(
            '|', names.Select(name => owner.TryGetProperty(name, out JsonElement value) ? value.ToString() : ""));

    private static string Oops(ReleasedProgram program, string? version, int at = 1) => KernelLog.Of($"""
        {at} {(version is null ? "ready" : $"Booted firmware version: {version}")}
        {at}.1 DSP panic!
        {at}.1 error: DSP Firmware Oops
        {at}.1 EXCCAUSE 0x0000000d EXCVADDR 0x00000024 PS       0x00060720 SAR     0x00000000
        {at}.1 EPC1     0x{program.Find("reads_and_logs", "l32i.n"):x8} EPC2     0x00000000 EPC3     0x00000000
        {at}.1 stack dump from 0x00000000
        {at}.1 AR registers:
        {at}.1 0x0: {program.Find("calls_and_logs", "call8", skip: 1) + 3:x8} 92500000 00000000 00000003
        {at}.1 0x10: 00000004 00000005 00000006 00000007
        {at}.1 0x20: 00000008 00000009 0000000a 0000000b
        {at}.1 0x30: 0000000c 0000000d 0000000e 0000000f
        """);

    private static string Ipc3Oops(ReleasedProgram program, int at = 1) => KernelLog.Of(
        $"""
        {at} Firmware info: version {Ipc3Version}
        {at}.1 error : DSP panic!
        {at}.1 error: runtime exception
        {at}.1 error: DSP Firmware Oops
        {at}.1 EXCCAUSE 0x0000000d EXCVADDR 0x00000024 PS       0x00060725 SAR     0x00000000
        {at}.1 EPC1     0x{program.Find("reads_and_asserts", "l32i.n"):x8} EPC2     0x00000000 EPC3     0x00000000
        """,
        "sof-audio-pci-intel-tgl 0000:00:1f.3");

    private string PathOf(string name) => _directory.PathOf(name);

    private void Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
    }

    private async Task<JsonElement> JsonAsync(string log, params string[] flags) =>
        OutputSchema.Report.Check(await ShowAsync(log, [.. flags, "--json"]));

    private async Task<string> ShowAsync(string log, params string[] flags) =>
        (await RunAsync(log, ["show", .. flags])).Succeeded();

    private async Task<RunResult> RunAsync(string log, params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(() => new MemoryStream(Encoding.UTF8.GetBytes(log)), output, error)
        {
            InstalledFirmware = PathOf("fw"),
        };
        int exitCode = await App.RunAsync(arguments, terminal, CancellationToken.None);
        return new RunResult(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
