using System.Text.Json;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class ShowCommandTests
{
    private const string FirstLine = "core 2 crashed: null pointer read of taps->length in fir_apply (eq_fir.3)\n";

    private static readonly TempDirectory Directory = new();
    private static string _elf = "", _dump = "", _otherElf = "";

    [ClassInitialize]
    public static async Task CrashOnce(TestContext _)
    {
        _elf = await Firmware.DemoAsync();
        _dump = await Board.CrashAsync("null-deref", 2, Directory.Path);

        byte[] other = await File.ReadAllBytesAsync(_elf);
        other[other.AsSpan().IndexOf(Convert.FromHexString(ElfSymbols.Open(_elf).BuildId!))] ^= 0xFF;
        _otherElf = Directory.PathOf("other.elf");
        await File.WriteAllBytesAsync(_otherElf, other);
    }

    [ClassCleanup]
    public static void Clean() => Directory.Dispose();

    [TestMethod]
    public async Task The_first_screen_has_the_frames_the_source_line_and_the_bad_register()
    {
        string text = (await Dspexc.RunAsync("show", _dump, "--elf", _elf)).Succeeded();
        string screen = string.Join('\n', text.Split('\n').Take(24));
        Assert.StartsWith(FirstLine, screen);
        Assert.MatchesRegex(@"#0  fir_apply +audio/eq_fir\.c:\d+ +inlined", screen);
        Assert.MatchesRegex(@"\d+ \| .*taps->.*\n +l32i\S* a\d+, (a\d+), 24 +\1 = 0x00000000 +LoadProhibited\n", screen);
        Assert.Contains("freed for an update", text);
        Assert.DoesNotContain("\e", text);
    }

    [TestMethod]
    public async Task The_default_report_fits_35_lines_and_starts_threads_after_the_scheduler()
    {
        string text = (await Dspexc.RunAsync("show", _dump, "--elf", _elf)).Succeeded();
        Assert.IsLessThanOrEqualTo(35, text.Count(character => character == '\n'), text);
        Assert.MatchesRegex(@"\n  ipc\.0 .* wait_a_tick < ", text);
        Assert.DoesNotMatchRegex(@"switch_stacks|\nregisters|\ncores", text);
    }

    [TestMethod]
    public async Task All_adds_the_code_around_the_fault_and_each_register_once()
    {
        string text = (await Dspexc.RunAsync("show", _dump, "--elf", _elf, "--all")).Succeeded();
        string code = text.Split("\ncode\n")[1].Split("\n\n")[0];
        Assert.MatchesRegex(@"eq_fir\.c:\d+  for .*taps->length.*\n  =>  0x\w{8}  l32i", code);
        Assert.HasCount(10, code.Split('\n').Where(line => line.Contains("  0x2000", StringComparison.Ordinal)));

        string registers = text.Split("\nregisters\n")[1].Split("\nstack\n")[0];
        Assert.Contains("return to component_copy+0x", registers);
        Assert.HasCount(1, registers.Split().Where(word => word == "a0"));
    }

    [TestMethod]
    public async Task Every_way_to_name_the_input_and_the_ELF_gives_the_same_report()
    {
        string expected = (await Dspexc.RunAsync("show", _dump, "--elf", _elf)).Succeeded();
        string build = Path.GetDirectoryName(_elf)!;
        byte[] bytes = await File.ReadAllBytesAsync(_dump);
        Assert.AreEqual(expected, (await Dspexc.RunAsync(bytes, "show", "-", "--elf", _elf)).Succeeded());
        Assert.AreEqual(expected, (await Dspexc.RunAsync(bytes, "show", "--elf", _elf)).Succeeded());
        Assert.AreEqual(expected, (await Dspexc.RunAsync("show", "--dump", _dump, "--build-dir", build)).Succeeded());
        Assert.AreEqual(
            expected,
            (await Dspexc.RunAsync("show", "-i", _dump, "--symbols", Directory.Path, "--symbols", build)).Succeeded());
    }

    [TestMethod]
    public async Task An_ELF_of_another_build_is_refused_with_both_ids_unless_forced()
    {
        RunResult refused = await Dspexc.RunAsync("show", _dump, "--elf", _otherElf);
        Assert.AreEqual((1, ""), (refused.ExitCode, refused.Output));
        Assert.AreEqual(
            $"dspexc: {_otherElf} is build {ElfSymbols.Open(_otherElf).BuildId}, but the firmware was build " +
            $"{ElfSymbols.Open(_elf).BuildId}; give that build's ELF, or use this one anyway with --force\n",
            refused.Error);

        string forced = (await Dspexc.RunAsync("show", _dump, "--elf", _otherElf, "--force")).Succeeded();
        Assert.MatchesRegex("^.* at offset 0x18 .* in fir_apply .*\nthe ELF is of another build", forced);
    }

    [TestMethod]
    public async Task With_no_ELF_there_are_the_cause_the_addresses_and_the_build_that_is_needed()
    {
        RunResult result = await Dspexc.RunAsync("show", _dump, "--symbols", Directory.Path);
        string text = result.Succeeded();
        Assert.StartsWith("core 2 crashed: null pointer read at offset 0x18 (LoadProhibited)", text);
        Assert.MatchesRegex(@"#4  0x2000[0-9a-f]{4}\n(?s:.*)l32i(?s:.*)a15 +0x", text);
        Assert.Contains($"give the ELF of build {ElfSymbols.Open(_elf).BuildId}", text);
        Assert.Contains("no ELF of build", result.Error);
    }

    [TestMethod]
    public async Task A_build_directory_serves_a_log_that_has_no_build_id()
    {
        using var build = new TempDirectory();
        System.IO.Directory.CreateDirectory(build.PathOf("zephyr"));
        File.Copy(_elf, build.PathOf("zephyr/zephyr.elf"));
        uint pc = ElfSymbols.Open(_elf).FindAddress("pipeline_copy")!.Value + 3;
        byte[] log = System.Text.Encoding.ASCII.GetBytes(
            $" ** FATAL EXCEPTION\n ** CPU 1 EXCCAUSE 8 (privileged)\n **  PC 0x{pc:x} VADDR 0x1234\n");

        RunResult result = await Dspexc.RunAsync(log, "show", "-", "--build-dir", build.Path, "--json");
        JsonElement crash = OutputSchema.Report.Check(result.Succeeded()).GetProperty("crashes")[0];
        Assert.AreEqual("pipeline_copy", crash.GetProperty("frames")[0].GetProperty("function").GetString());
        Assert.AreEqual("0x00001234", crash.GetProperty("excvaddr").GetString());
        Assert.IsFalse(crash.GetProperty("excvaddr_valid").GetBoolean());
        Assert.DoesNotContain("1234", (await Dspexc.RunAsync(log, "show", "-")).Succeeded());
    }

    [TestMethod]
    public async Task A_cut_dump_is_reported_and_fails_only_when_strict()
    {
        byte[] whole = await File.ReadAllBytesAsync(_dump);
        RunResult strict = await Dspexc.RunAsync(whole[..^40], "show", "-", "--elf", _elf, "--strict");
        Assert.AreEqual(3, strict.ExitCode);
        Assert.StartsWith(FirstLine, strict.Output);
        Assert.Contains("\npart of the input is missing", strict.Output.Split("\n\n")[0]);
        (await Dspexc.RunAsync(whole[..^40], "show", "-")).Succeeded();
        (await Dspexc.RunAsync(whole, "show", "-", "--strict")).Succeeded();
    }

    [TestMethod]
    public async Task Locals_other_threads_and_the_stack_come_on_request()
    {
        string plain = (await Dspexc.RunAsync("show", _dump, "--elf", _elf)).Succeeded();
        string all = (await Dspexc.RunAsync("show", _dump, "--elf", _elf, "--locals", "--all")).Succeeded();
        foreach (string pattern in new[] { @"\n {8}\w+ = ", @"\nthread ipc", @"\nstack\n", "a0 of audio_thread" })
        {
            Assert.DoesNotMatchRegex(pattern, plain);
            Assert.MatchesRegex(pattern, all);
        }
    }

    [TestMethod]
    public async Task A_page_replaces_a_page_but_never_a_dump()
    {
        using var directory = new TempDirectory();
        string page = directory.PathOf("page"), copy = directory.PathOf("copy.dspdump");
        Assert.StartsWith(FirstLine, (await Dspexc.RunAsync("show", _dump, "--elf", _elf, "--html", page)).Succeeded());
        Assert.Contains("fir_apply", await File.ReadAllTextAsync(page));
        (await Dspexc.RunAsync("show", _dump, "--html", page)).Succeeded();
        Assert.DoesNotContain("fir_apply", await File.ReadAllTextAsync(page));

        File.Copy(_dump, copy);
        Assert.AreEqual(2, (await Dspexc.RunAsync("show", _dump, "--html", copy)).ExitCode);
        CollectionAssert.AreEqual(await File.ReadAllBytesAsync(_dump), await File.ReadAllBytesAsync(copy));
    }

    [TestMethod]
    [DataRow("--json")]
    [DataRow("--markdown")]
    [DataRow("--all")]
    public async Task Redaction_reaches_each_view(string view)
    {
        string whole = (await Dspexc.RunAsync("show", _dump, "--elf", _elf, view)).Succeeded();
        string redacted = (await Dspexc.RunAsync("show", _dump, "--elf", _elf, view, "--redact")).Succeeded();
        Assert.Contains("taps->", whole);
        Assert.DoesNotContain("taps->", redacted);
        Assert.Contains("fir_apply", redacted);
    }

    [TestMethod]
    [DataRow("a --json --markdown")]
    [DataRow("")]
    [DataRow("a --dump b")]
    [DataRow("--jsn")]
    [DataRow("a --source-map b")]
    public async Task Wrong_usage_gets_one_line_and_exit_code_2(string arguments)
    {
        RunResult result = await Dspexc.RunAsync($"show {arguments}".Trim().Split(' '));
        Assert.AreEqual(2, result.ExitCode);
        Assert.MatchesRegex(@"^dspexc: .* See 'dspexc show --help'\.\n$", result.Error);
    }
}
