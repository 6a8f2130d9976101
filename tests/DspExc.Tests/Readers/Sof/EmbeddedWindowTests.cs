using System.IO.Compression;
using System.Text;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using static DspExc.Tests.Readers.SampleDumps;

namespace DspExc.Tests.Readers.Sof;

/// <summary>A real compact window, inside copies of Intel's debug window.</summary>
[TestClass]
public sealed class EmbeddedWindowTests
{
    private const int SlotSize = 4096, Core = 2;
    private const uint Ours = 0x57435844, Log = 0x474F4C00, Telemetry = 0x4C455400;

    /// <summary>Core 2 has crashed with no host.</summary>
    internal static byte[] Window { get; } =
        File.ReadAllBytes(Repo.PathOf("tests", "fixtures", "protocol-1.1", "compact-window.bin"));

    private static List<HashSet<string>> Truth => [Facts.Of(Facts.Read(Window).Crashes.Single())];

    private static WindowLayout Layout =>
        WindowLayout.Parse(Window.AsSpan(WindowLayout.DescriptorOffset), out _, out _)!;

    /// <summary>A debug window that ends with two slots of the recorder's.</summary>
    internal static byte[] InSlots(int first, byte[] window, uint type = Ours) => Lay(
        (first + 3) * SlotSize, (12 * first, Words(0, type, 0, 0, type, 0)), ((first + 1) * SlotSize, window));

    [TestMethod]
    [DataRow(Ours)]
    [DataRow(Telemetry)]
    [DataRow(0u)]
    public void It_is_found_in_any_slot_of_any_type(uint type)
    {
        for (int slot = 0; slot < 14; slot++)
        {
            byte[] copy = InSlots(slot, Window, type);

            Facts.AssertSame(Truth, copy, $"slot {slot}");
            Assert.AreEqual(("dspexc-window", Core), (Facts.Read(copy).Format, Facts.Read(copy).Crashes[0].Core));
        }
    }

    [TestMethod]
    [DataRow("xxd")]
    [DataRow("xxd -e")]
    [DataRow("hexdump -C")]
    [DataRow("od -Ax -tx4")]
    public async Task A_listing_gives_the_same(string command)
    {
        using var directory = new TempDirectory();
        string[] words = command.Split(' ');
        await File.WriteAllBytesAsync(directory.PathOf("copy"), InSlots(13, Window));

        string listing = (await Tool.RunAsync(words[0], [.. words[1..], directory.PathOf("copy")])).Succeeded();

        Facts.AssertSame(Truth, Encoding.UTF8.GetBytes(listing), command);
    }

    [TestMethod]
    public void A_gzipped_copy_gives_the_same()
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(InSlots(2, Window));
        }

        Facts.AssertSame(Truth, packed.ToArray(), "gzip");
    }

    [TestMethod]
    public void A_copy_cut_anywhere_misreads_nothing_and_keeps_the_crash_once_it_has_the_records()
    {
        byte[] copy = InSlots(1, Window);
        List<HashSet<string>> truth = Truth;
        for (int length = Layout.UsedFwRegistersSize; length < Window.Length; length += 13)
        {
            byte[] cut = copy[..((2 * SlotSize) + length)];

            CrashData data = Facts.Read(cut);

            Assert.AreEqual((Core, false), (data.Crashes.Single().Core, data.Complete), $"{length}");
            Assert.DoesNotContain("unreadable", string.Join('\n', data.Warnings));
            Facts.AssertNoneWrong(truth, cut, $"{length}");
        }

        for (int length = 0; length < Layout.UsedFwRegistersSize; length += 7)
        {
            List<Crash> crashes = Facts.CrashesIn(copy[..((2 * SlotSize) + length)]);
            Assert.IsTrue(crashes.TrueForAll(crash => crash.Core == Core), $"{length}");
        }
    }

    [TestMethod]
    public void The_exception_file_of_Linux_gives_the_records_and_names_the_cores_that_it_cuts_off()
    {
        CrashData data = Facts.Read(Window[4..SlotSize]);

        Assert.AreEqual(
            Facts.Read(Window).Crashes[0].Context.Registers!.Pc, data.Crashes.Single().Context.Registers!.Pc);
        Assert.Contains("from core 1 on", data.Warnings[0]);
    }

    [TestMethod]
    public void Another_crash_in_the_slots_of_SOF_is_listed_after_ours()
    {
        CrashData data = Facts.Read(BesideSof(Window, TelemetrySlot()));

        Assert.IsTrue(data.Crashes is [{ Core: Core }, { Context.Registers.Pc: ZephyrPc }]);
        Assert.IsFalse(data.OneIncident);
    }

    [TestMethod]
    public void The_same_crash_in_the_slots_of_SOF_is_listed_once()
    {
        byte[] slot = TelemetrySlot();
        Words(Facts.Read(Window).Crashes[0].Context.Registers!.Pc!.Value)
            .CopyTo(slot, slot.AsSpan().IndexOf(Words(ZephyrPc)));

        Facts.AssertSame(Truth, BesideSof(Window, slot), "beside SOF");
        Facts.AssertSame(Truth, BesideSof(Window, []), "beside SOF's empty slots");
    }

    [TestMethod]
    public void With_no_crash_of_ours_that_of_SOF_is_shown()
    {
        byte[] healthy = [.. Window];
        healthy.AsSpan(Layout.RecordOffset(0)).Clear();

        CrashData data = Facts.Read(BesideSof(healthy, TelemetrySlot()));

        Assert.AreEqual(ZephyrPc, data.Crashes.Single().Context.Registers!.Pc);
        Assert.IsEmpty(Facts.Read(InSlots(0, healthy)).Crashes);
    }

    [TestMethod]
    public void The_type_of_slot_5_is_not_taken_for_a_descriptor()
    {
        byte[] copy = DebugWindow("idle\n", TelemetrySlot());
        Words(Ours).CopyTo(copy, (12 * 5) + 4);

        Assert.AreEqual("sof-ipc4-debug-window", Facts.Read(copy).Format);
    }

    [TestMethod]
    public void A_damaged_descriptor_gets_one_line_or_beside_a_crash_of_SOF_a_warning()
    {
        byte[] damaged = [.. Window];
        damaged[WindowLayout.DescriptorOffset + 0x10] ^= 0x80;

        var failure = Assert.ThrowsExactly<DspExcException>(() => Facts.Read(InSlots(0, damaged)));
        CrashData data = Facts.Read(BesideSof(damaged, TelemetrySlot()));

        Assert.StartsWith("the window's descriptor fails its CRC; copy the whole window again", failure.Message);
        Assert.AreEqual(ZephyrPc, data.Crashes.Single().Context.Registers!.Pc);
        Assert.Contains("the recorder's slots were not read: the window's descriptor fails its CRC", data.Warnings);
    }

    internal static byte[] BesideSof(byte[] window, byte[] telemetry) => Lay(
        5 * SlotSize,
        (0, DebugWindow("idle\n", telemetry)),
        (0, Words(0, Log, 0, 0, Telemetry, 0, 0, Ours, 0, 0, Ours, 0)),
        (3 * SlotSize, window));
}
