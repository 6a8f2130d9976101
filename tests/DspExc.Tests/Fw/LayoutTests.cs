using DspExc.Formats.Generated;
using DspExc.Formats.Storage;
using DspExc.Formats.Window;
using DspExc.Tests.Readers.Recorder;
using Kaitai;

namespace DspExc.Tests.Fw;

[TestClass]
public sealed class LayoutTests
{
    [TestMethod]
    public void The_retained_record_holds_the_first_crash_and_the_count_of_all()
    {
        var record = new RetainedRecord(new KaitaiStream(StorageFixture.Read("retained.bin")));

        Assert.AreEqual((3u, 1u, 1u, 1u << 24), (record.Count, record.Processed, record.Boot, record.ImageVersion));
        Assert.AreEqual(3u ^ 0x52435844, record.CountCheck);
        Assert.AreEqual((2u, 28u, 0x1Cu), (record.Summary.Core, record.Summary.Exccause, record.Summary.Excvaddr));
        Assert.HasCount(4, record.Summary.Chain.Where(pc => pc != 0));
    }

    [TestMethod]
    public void The_three_parts_hold_one_and_the_same_crash()
    {
        StoredCrash retained = StoredCrash.FindRetained(StorageFixture.Read("retained.bin"))!;
        BootRecord first = BootRecord.FindAll(StorageFixture.Read("history.bin"))[^1];
        BlackboxDump primary = BlackboxDump.FindAll(Blackbox.FromImage(StorageFixture.Read("blackbox.bin"))!)[0];

        Assert.AreEqual((RecordKind.Exception, first.BuildId), (retained.Kind, retained.BuildId));
        Assert.AreEqual(retained.Identity, first.Crash!.Identity);
        Assert.AreEqual(retained.Identity, primary.Identity);
    }

    [TestMethod]
    public void The_mailbox_holds_a_description_of_the_blackbox()
    {
        using var stream = new KaitaiStream(StorageFixture.Read("mailbox.bin"));
        var head = new StorageMailbox(stream);
        var geometry = new StorageGeometry(stream);

        Assert.AreEqual((head.Request, 2u, 0, 1u), (head.Ack, head.Area, head.Result, head.Halted));
        Assert.AreEqual(StorageFixture.Read("blackbox.bin").Length, (int)head.Value);
        Assert.AreEqual(
            (256u << 10, 1024u, 0u, "nv:256k@64k"),
            (geometry.Size, geometry.BlockSize, geometry.EraseSize, geometry.Spec));
    }

    [TestMethod]
    public async Task A_stored_dump_gives_the_crash_the_halt_and_the_boots()
    {
        var report = await StorageFixture.JsonAsync("show", StorageFixture.PathOf("halted.dspdump"), "--strict");

        Assert.AreEqual("28", report.Column("crashes", "exccause"));
        Assert.IsTrue(report.GetProperty("halted_at_reboot_limit").GetBoolean());
        Assert.AreEqual("halted exception exception exception", report.Column("boots", "end"));
    }

    [TestMethod]
    [DataRow("a:1024@0", 1024, 0L)]
    [DataRow("nor.0:0x400@0xAb00", 1024, 0xAB00L)]
    [DataRow("a:2k@3K", 2048, 3072L)]
    [DataRow("a:1m@0x10M", 1 << 20, 16L << 20)]
    [DataRow("a:256M@5g", 256 << 20, 5L << 30)]
    [DataRow("fifteen-letters:0128@0xfT", 128, 15L << 40)]
    public void A_specification_takes_hex_and_multipliers(string spec, int size, long offset) =>
        Assert.AreEqual(new(spec.Split(':')[0], size, offset), Assert.ContainsSingle(StorageSpec.Parse(spec)));

    [TestMethod]
    public void A_bad_specification_is_refused()
    {
        string[] specs =
        [
            "", "a", "a:1k", "a:1k@", "a:0@0", "a:1k@0,", ":1k@0", "a:1kk@0", "a:0x@0", "a:1k@0 ", "a:257M@0",
            "a:1k@4096T", "a:1k@99999999999999999999", "a:1k@0xffffffffffffffff", "a:1k@-1", "a/b:1k@0",
            "sixteen-letters!:1k@0", "é:1k@0",
        ];
        Array.ForEach(specs, spec => Assert.ThrowsExactly<DspExcException>(() => StorageSpec.Parse(spec), spec));
    }
}
