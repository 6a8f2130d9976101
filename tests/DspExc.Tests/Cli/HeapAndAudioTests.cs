using System.Runtime.InteropServices;
using DspExc.Analysis;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Tests.Analysis.Views;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Cli;

/// <summary>Real crashes, from the firmware's heap and rings to the report, the page and the exports.</summary>
[TestClass]
public sealed class HeapAndAudioTests : IDisposable
{
    private const string Origin = "peaks came from meter->history->peaks, which is null";
    private const int WavHeaderSize = 44, PeriodSamples = 96;

    private readonly TempDirectory _directory = new();

    private string Output => _directory.PathOf("output");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task An_object_on_the_heap_gives_the_origin_in_the_dump_and_its_core_but_not_when_redacted()
    {
        string elf = await Firmware.DemoAsync();
        string dump = await Board.CrashAsync("on-heap", 1, _directory.Path);
        (await Dspexc.RunAsync("export", dump, "--format", "core", "-o", Output)).Succeeded();

        foreach (string input in (string[])[dump, Output])
        {
            Assert.AreEqual(Origin, (await Dspexc.RunAsync("show", input, "--elf", elf)).Succeeded().Split('\n')[1]);
        }

        // The meter starts with the id of volume.2.
        DspVariable argument = Explanation.FromFile(dump, elf).Crashes[0].Frames[0].Arguments[0];
        uint meter = Convert.ToUInt32(argument.Value![..10], 16);
        Assert.AreEqual(0x10002u, Explanation.FromFile(dump).ReadWord(meter));
        Assert.IsNull(Explanation.Open(dump, new() { Redact = true }).ReadWord(meter));
        string page = _directory.PathOf("page.html");
        string redacted =
            (await Dspexc.RunAsync("show", dump, "--elf", elf, "--redact", "--json", "--html", page)).Succeeded();
        Assert.DoesNotMatchRegex(@"history|output\.1|<svg", redacted + File.ReadAllText(page));
    }

    [TestMethod]
    public async Task A_dropout_before_a_panic_is_in_the_WAV_file_and_marked_in_the_page()
    {
        string dump = await Board.CrashAsync("panic", 3, _directory.Path);
        string page = _directory.PathOf("page.html");

        RunResult export = await Dspexc.RunAsync("export", dump, "--format", "wav", "-o", Output);
        string json = (await Dspexc.RunAsync("show", dump, "--json", "--html", page)).Succeeded();

        Assert.AreEqual($"dspexc: wrote 8 ms of output.3 to {Output}", export.Error.Trim());
        short[] samples = MemoryMarshal.Cast<byte, short>(File.ReadAllBytes(Output).AsSpan(WavHeaderSize)).ToArray();
        Assert.IsTrue(samples[^(2 * PeriodSamples)..^PeriodSamples].All(sample => sample == 0));
        Assert.IsGreaterThan(10000, samples[^PeriodSamples..].Max());
        Assert.IsTrue(samples.Chunk(2).All(frame => frame[0] == 2 * frame[1]));
        Assert.AreEqual(4, OutputSchema.Report.Check(json).GetProperty("audio").GetArrayLength());

        await using Browser browser = await Browser.OpenAsync(page);
        Assert.StartsWith(
            "output.3 core 3 s16, 2 channels, 48000 Hz, 8 ms silence", await browser.TextAsync(".clip[open]"));
        Assert.EndsWith("1 ms still to be read", await browser.TextAsync(".clip p"));

        // The last silence ends where the last of the eight periods starts.
        Assert.AreEqual("875", await browser.EvaluateAsync(
            "[...document.querySelectorAll('.clip[open] rect.silence')]"
            + ".map(mark => mark.getBBox()).map(box => box.x + box.width).pop()"));
    }

    [TestMethod]
    public async Task The_blackbox_spends_no_room_on_audio()
    {
        CrashData dump = InputReader.Read(await Board.CrashAsync("power-cycle", 1, _directory.Path));

        Assert.IsTrue(dump is { Complete: true, Regions: [_], Audio: [] });
    }

    [TestMethod]
    public async Task Another_buffer_is_chosen_by_its_name() =>
        Assert.Contains("8 ms of output.0", (await ExportAsync(ExtraMemoryTests.DumpPath, "wav", "output.0")).Error);

    [TestMethod]
    [DataRow(true, "wav", 1, "give --region one of output.2, output.0, output.1, output.3")]
    [DataRow(true, "core", 2, "give it only with --format wav")]
    [DataRow(false, "wav", 1, "the input holds no audio")]
    public async Task A_refusal_says_what_to_do_and_writes_nothing(
        bool hasAudio, string format, int exitCode, string remedy)
    {
        string dump = hasAudio ? ExtraMemoryTests.DumpPath : SavedDump.DumpPath;

        RunResult result = await ExportAsync(dump, format, "pipelines");

        Assert.AreEqual((exitCode, false), (result.ExitCode, File.Exists(Output)));
        Assert.Contains(remedy, result.Error);
    }

    [TestMethod]
    public async Task A_directory_is_no_output() => Assert.Contains(
        "export writes a file",
        (await Dspexc.RunAsync("export", SavedDump.DumpPath, "--format", "wav", "-o", Path.GetTempPath())).Error);

    private Task<RunResult> ExportAsync(string dump, string format, string region) =>
        Dspexc.RunAsync("export", dump, "--format", format, "--region", region, "-o", Output);
}
