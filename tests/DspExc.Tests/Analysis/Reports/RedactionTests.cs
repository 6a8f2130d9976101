using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;
using DspExc.Analysis.Reports;
using DspExc.Symbols.Loading;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Analysis.Views;

namespace DspExc.Tests.Analysis.Reports;

[TestClass]
public sealed partial class RedactionTests
{
    [TestMethod]
    [DataRow("null-deref", "fir_apply", "taps->length", "frames=48", "freed for an update", "0x00000018", "l32i",
        "pipelines[2]")]
    [DataRow("assert", "mixer_copy", "mixer->room", "48 frames", "do not fit")]
    [DataRow("wild-jump", "volume_copy", "deadbee0", "on_peak")]
    [DataRow("bad-threadptr", "meter_smashing_threadptr", "0bad0100", "missing_meter")]
    [DataRow("bad-sp", "meter_with_wild_stack", "0badf0")]
    [DataRow("float", "meter_in_floating_point", "4030000000000000")]
    [DataRow("rtos-panic", "lock_release", "not the owner", "lock->owner")]
    [DataRow("reboot-loop", "load_boot_coefficients", "0x0000001c", "blob->coef")]
    public async Task No_view_keeps_a_value_or_a_line_of_source(string scenario, string kept, params string[] secrets)
    {
        using var directory = new TempDirectory();
        string dump = await directory.AddAsync("night/1", scenario);
        string elf = await Firmware.DemoAsync();
        string open = string.Concat(await ViewsAsync(directory, dump, "--elf", elf));
        Assert.IsEmpty(secrets.Where(secret => !open.Contains(secret)).ToList(), "A secret is not in the full report.");

        ElfSymbols symbols = ElfSymbols.Open(elf);
        foreach (string view in await ViewsAsync(directory, dump, "--elf", elf, "--redact"))
        {
            Assert.Contains(kept, view);
            Assert.AreEqual("", string.Join(", ", secrets.Where(view.Contains)), view);
            Assert.DoesNotContain(Repo.Root, view);

            // Every address that is left is a place in the program: its code, or one of its locks.
            Assert.AreEqual("", string.Join(", ", Words().Matches(view).Select(word => word.Value).Where(word =>
                symbols.FindSymbol(Convert.ToUInt32(word, 16) - 1) is not { IsFunction: true }
                && symbols.FindSymbol(Convert.ToUInt32(word, 16)) is not
                    ({ IsFunction: true } or { Name: "buffer_lock" or "clock_lock" }))), view);
        }

        foreach (string view in await ViewsAsync(directory, dump, "--redact"))
        {
            Assert.AreEqual("", string.Join(", ", secrets.Where(view.Contains)), view);
        }
    }

    [TestMethod]
    public async Task Redacted_JSON_fits_the_schema_and_keeps_where_and_when()
    {
        using var directory = new TempDirectory();
        string dump = await directory.AddAsync("1", "assert");
        JsonElement report = OutputSchema.Report.Check(
            (await Dspexc.RunAsync("show", dump, "--elf", await Firmware.DemoAsync(), "--json", "--redact"))
                .Succeeded());
        Assert.AreEqual("audio/mixer.c", report.Items("crashes")[0].Text("file"));
        Assert.IsNotEmpty(report.Items("timeline"));
        Assert.MatchesRegex(@"^<redacted, from [\w/]+\.c:\d+>$", report.Items("log")[^1].Text("message"));
    }

    [TestMethod]
    public async Task Data_over_a_return_address_is_in_no_signature()
    {
        using var directory = new TempDirectory();
        string elf = await Firmware.DemoAsync();
        string dump = await directory.AddAsync("1", "null-deref");
        string shown = (await Dspexc.RunAsync("show", dump, "--json")).Succeeded();
        string pc = JsonElement.Parse(shown).Items("crashes")[0].Text("pc");
        string log = directory.PathOf("console.log");
        File.WriteAllText(
            log,
            $"E:  ** FATAL EXCEPTION\nE:  ** CPU 0 EXCCAUSE 28 (load prohibited)\nE:  **  PC {pc} VADDR 0x18\n"
            + $"Backtrace:{pc}:0x20008000 0x25ec2e70:0x20008020 |<-CORRUPTED\n");

        Assert.Contains("25ec2e7", (await Dspexc.RunAsync("show", log, "--elf", elf)).Succeeded());
        foreach (string view in await ViewsAsync(directory, log, "--elf", elf, "--redact"))
        {
            Assert.Contains("fir_apply", view);
            Assert.DoesNotContain("25ec2e7", view);
        }
    }

    [TestMethod]
    public void Values_in_warnings_and_notes_go_too()
    {
        Report report = Redaction.Apply(Hostile.Report("saw 0x5ec2e7"));
        Assert.AreEqual("saw <redacted>", report.Warnings[0]);
        Assert.AreEqual("saw <redacted>", report.Notes[0]);
        Assert.AreEqual("saw <redacted>", report.Crashes[0].Backtrace.End);
        Assert.AreEqual("saw <redacted>", report.Threads[0].Note);
    }

    private static async Task<List<string>> ViewsAsync(TempDirectory directory, string dump, params string[] options)
    {
        string page = directory.PathOf("page.html");
        string[][] commands =
        [
            ["show", dump, "--all", "--locals", "--html", page], ["show", dump, "--all", "--locals", "--json"],
            ["show", dump, "--markdown"], ["triage", dump, "--html", page], ["triage", dump, "--json"],
        ];
        List<string> views = [];
        foreach (string[] command in commands)
        {
            string output = (await Dspexc.RunAsync([.. command, .. options])).Succeeded();
            views.Add(output + (command[^1] == page ? WebUtility.HtmlDecode(File.ReadAllText(page)) : ""));
        }

        return views;
    }

    [GeneratedRegex(@"\b0x[0-9a-f]{8}\b")]
    private static partial Regex Words();
}
