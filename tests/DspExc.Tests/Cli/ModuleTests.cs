using System.Text.Json;
using DspExc.Analysis;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols.Loading;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Readers.Recorder;
using static DspExc.Tests.Support.ReportAssert;

namespace DspExc.Tests.Cli;

/// <summary>One real crash in a loaded module, explained with each way of giving its ELF.</summary>
[TestClass]
public sealed class ModuleTests : IDisposable
{
    private const string InModule = "loudness_weigh loudness_sum loudness_measure";
    private const string InFirmware = "meter_in_module volume_copy component_copy pipeline_copy audio_thread *";

    private static readonly Lazy<Task<byte[]>> Crash = new(async () =>
    {
        using var directory = new TempDirectory();
        return File.ReadAllBytes(await Board.CrashAsync("in-module", 1, directory.Path));
    });

    private readonly TempDirectory _directory = new();

    private string DumpPath => _directory.PathOf("crash.dspdump");

    private string FirmwareElf => _directory.PathOf("builds/firmware/one@0x10");

    private string ModuleElf => _directory.PathOf("builds/modules/two");

    [TestInitialize]
    public async Task CopyAsync()
    {
        string demo = await Firmware.DemoAsync();
        Directory.CreateDirectory(Path.GetDirectoryName(FirmwareElf)!);
        Directory.CreateDirectory(Path.GetDirectoryName(ModuleElf)!);
        File.Copy(demo, FirmwareElf);
        File.Copy(Path.Join(Path.GetDirectoryName(demo), "demo-module.elf"), ModuleElf);
        File.WriteAllBytes(DumpPath, await Crash.Value);
    }

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task Both_elves_are_found_in_the_dumps_archive()
    {
        string archive = _directory.PathOf("all.tar");
        (await Tool.RunAsync("tar", "-cf", archive, "-C", _directory.Path, "crash.dspdump", "builds")).Succeeded();

        Assert.Contains("meter_in_module", Explanation.Open(archive, new()).ToText());
        Assert.Contains("loudness_weigh", Explanation.Open(archive, new()).ToText());
        Assert.Contains("loudness_weigh", (await Night.JsonAsync(archive)).Items("groups")[0].Text("signature"));
    }

    [TestMethod]
    public async Task The_frames_are_named_through_the_module_and_the_firmware()
    {
        string placed = $"{ModuleElf}@0x{InputReader.Read(DumpPath).Modules.Single().Address:x}";
        string[][] ways =
        [
            ["--symbols", _directory.PathOf("builds")],
            ["--elf", FirmwareElf, "--symbols", _directory.PathOf("builds/modules")],
            ["--elf", ModuleElf, "--elf", FirmwareElf],
            ["--elf", FirmwareElf, "--elf", placed],
            ["--elf", placed, "--symbols", _directory.PathOf("builds/firmware")],
        ];
        foreach (string[] flags in ways)
        {
            (string functions, string said) = await ShowAsync(flags);
            AssertLike($"{InModule} {InFirmware}", functions);
            Assert.DoesNotContain("has no names", said);
        }
    }

    [TestMethod]
    public async Task Without_its_ELF_the_module_has_no_names_and_its_build_is_asked_for()
    {
        (string functions, string said) = await ShowAsync("--elf", FirmwareElf);

        AssertLike($"? ? {InFirmware}", functions);
        AssertLike($"*the module loudness at * has no names*{ElfSymbols.Load(ModuleElf).BuildId}*", said);
    }

    [TestMethod]
    public void The_library_tells_of_a_missing_module_and_a_redacted_report_names_no_folder()
    {
        var options = new AnalysisOptions { Elf = FirmwareElf, MoreElves = [SavedDump.ElfPath], Redact = true };

        string json = Explanation.Open(DumpPath, options).ToJson();

        Assert.Contains("the module loudness at", json);
        Assert.Contains("\"demo.elf was not used", json);
    }

    [TestMethod]
    public async Task A_module_alone_names_its_frames_and_says_nothing_against_the_firmware_s_code()
    {
        using var directory = new TempDirectory();
        string wildCall = await Board.CrashAsync("wild-jump", 1, directory.Path);
        string placed = $"{ModuleElf}@0x30000000";

        AssertLike($"{InModule} ? ? ? ?*", (await ShowAsync("--symbols", Path.GetDirectoryName(ModuleElf)!)).Functions);
        Assert.AreEqual(Describe(new()), Describe(new() { Elf = placed }));

        string Describe(AnalysisOptions options)
        {
            var explanation = Explanation.Open(wildCall, options);
            return string.Join(' ', explanation.Crashes[0].Frames.Select(frame => frame.Pc)) + explanation.Headline;
        }
    }

    [TestMethod]
    public async Task Triage_and_the_library_find_the_module_too()
    {
        JsonElement result = await Night.JsonAsync(_directory.Path);
        var explanation = Explanation.Open(DumpPath, new() { Elf = FirmwareElf, MoreElves = [ModuleElf] });

        Assert.Contains("loudness_weigh", Assert.ContainsSingle(result.Items("groups")).Text("signature")!);
        Assert.AreEqual("loudness_weigh", explanation.Crashes[0].Frames[0].Function);
    }

    [TestMethod]
    public async Task Another_build_of_the_firmware_is_left_out_beside_the_right_one_and_refused_without_it()
    {
        (string functions, string said) = await ShowAsync("--elf", SavedDump.ElfPath, "--elf", FirmwareElf);
        RunResult refused = await Dspexc.RunAsync("show", DumpPath, "--elf", SavedDump.ElfPath, "--elf", ModuleElf);

        AssertLike($"? ? {InFirmware}", functions);
        Assert.Contains("demo.elf was not used, because the firmware has its own code at 0x20000000", said);
        Assert.AreEqual(1, refused.ExitCode);
        AssertLike("*demo.elf is build *, but the firmware was build *", refused.Error);
    }

    [TestMethod]
    public void A_ROM_with_a_build_id_of_its_own_serves_beside_the_firmware()
    {
        var firmware = ElfSymbols.Load(SavedDump.ElfPath);
        uint address = ElfSymbols.Load(ModuleElf).FindAddress("loudness_measure")!.Value;

        var both = new SymbolSearch { MoreElves = [ModuleElf, firmware.Path] }.Find(firmware.BuildId)!;

        Assert.AreEqual((firmware.Path, true), (both.Path, both.Matches(firmware.BuildId)));
        Assert.AreEqual("loudness_measure", both.Locate(address)[0].Function);
        Assert.IsEmpty(both.Caveats);
    }

    [TestMethod]
    [DataRow("@1234", "'1234' is no address")]
    [DataRow("@0x100000000", "is no address")]
    [DataRow("@0xfffffffc", "has no code that fits at 0xfffffffc")]
    [DataRow("-absent@0x10", "two-absent: there is no such file")]
    public async Task A_bad_placement_gets_one_clear_line(string suffix, string reason)
    {
        RunResult result = await Dspexc.RunAsync("show", DumpPath, "--elf", FirmwareElf, "--elf", ModuleElf + suffix);

        Assert.AreEqual(1, result.ExitCode);
        Assert.Contains(reason, Assert.ContainsSingle(result.Error.TrimEnd().Split('\n')));
    }

    [TestMethod]
    public void The_first_dump_with_a_module_still_lists_it()
    {
        CrashData data = InputReader.Read(Repo.PathOf("tests", "fixtures", "modules-v1", "in-module.dspdump"));

        Assert.IsTrue(data.Complete);
        Assert.AreEqual(
            new LoadedModule("loudness", 0x20007BCC, 104, "d6ccadace41805e5e4649f122bf848b55b88ba3f"),
            Assert.ContainsSingle(data.Modules));
    }

    private async Task<(string Functions, string Said)> ShowAsync(params string[] flags)
    {
        RunResult result = await Dspexc.RunAsync(["show", DumpPath, "--json", "--strict", .. flags]);
        return (Functions(OutputSchema.Report.Check(result.Succeeded()).Items("crashes").First()),
            result.Error + result.Output);
    }
}
