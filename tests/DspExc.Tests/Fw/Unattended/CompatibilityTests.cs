using System.Text.Json;
using DspExc.Formats.Streams;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Driver;
using DspExc.Tests.Formats;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Fw.Unattended;

/// <summary>Firmware of protocol 1.0, and a stored dump of 1.1 that has a preview and then the whole pass.</summary>
[TestClass]
public sealed class CompatibilityTests
{
    private const int Core = 2;

    internal static string DumpPath { get; } = Repo.PathOf("tests", "fixtures", "protocol-1.1", "late-host.dspdump");

    private static SavedDump Saved { get; } = new(File.ReadAllBytes(DumpPath));

    private static List<Unit> Preview => [.. Saved.Units(Core).TakeWhile(unit => unit.Tag != UnitTag.Begin)];

    private static List<Unit> Pass => Saved.Units(Core)[Preview.Count..];

    [TestMethod]
    [DataRow("null-deref", true, "fir_apply")]
    [DataRow("big-stack", true, "fir_design")]
    [DataRow("lost-writes", false, "fir_apply")]
    public async Task The_released_firmware_is_still_captured(string scenario, bool complete, string function)
    {
        using var directory = new TempDirectory();

        JsonElement report = JsonElement.Parse((await Dspexc.RunAsync(
            "demo", scenario, "--elf", SavedDump.ElfPath, "--out", directory.Path, "--json")).Succeeded());

        Assert.AreEqual(complete, report.GetProperty("complete").GetBoolean());
        Assert.AreEqual(function, report.Items("crashes")[0].Items("frames")[0].Text("function"));
    }

    [TestMethod]
    public void A_preview_before_the_whole_pass_is_no_loss()
    {
        CrashData data = Dump.AssertWhole(DumpPath, Core);

        Assert.AreEqual(2, Preview[0].Index);
        Assert.IsEmpty(data.Warnings.Concat(data.Notes));
        Assert.AreEqual(28u, data.Crashes[0].ExcCause);
    }

    [TestMethod]
    public void Of_a_preview_and_a_cut_pass_the_one_with_more_bytes_counts()
    {
        List<Unit> preview = Preview, pass = Pass;
        int previewBytes = preview.Sum(unit => unit.Payload.Length);
        for (int units = 1; units < pass.Count; units++)
        {
            bool passHasMore = pass[..units].Skip(2).Sum(unit => unit.Payload.Length) > previewBytes;

            string warning = Assert.ContainsSingle(Read(Cut(preview, 0), Cut(pass[..units], 1)).Warnings);

            Assert.Contains(passHasMore ? $"it stops at unit {units - 1}" : "only what fits in the window", warning);
        }
    }

    [TestMethod]
    public void A_damaged_pass_is_not_mended_from_a_preview_whose_units_are_cut_elsewhere()
    {
        int stack = Pass.First(unit => unit.Tag == UnitTag.Stack).Index;

        CrashData data = Read(Cut(Preview, 0), SavedDump.Resend(Pass, Core, pass: 1, stack));

        Assert.Contains($"unit {stack} is missing or damaged", Assert.ContainsSingle(data.Warnings));
    }

    [TestMethod]
    public void A_fault_in_the_coprocessor_step_is_named()
    {
        List<Unit> pass = Pass;
        var fault = new Unit(pass[^1].Index, UnitTag.Fault, 0, StreamBuilder.Words(7, 32, 0x100, 0));

        CrashData data = Read(SavedDump.Resend(
            [.. pass[..^1], fault, pass[^1] with { Index = fault.Index + 1 }], Core, pass: 0));

        Assert.Contains("while it read the coprocessor registers", Assert.ContainsSingle(data.Warnings));
    }

    private static byte[] Cut(List<Unit> units, int pass) => SavedDump.Resend(units, Core, pass)[..^StreamItem.TagSize];

    private static CrashData Read(params byte[][] passes) => SavedDump.Read(writer =>
    {
        writer.WriteFwRegisters(Saved.FwRegisters);
        writer.WriteFifo(Core, [.. passes.SelectMany(pass => pass)]);
    });
}
