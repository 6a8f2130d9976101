using System.IO.Hashing;
using System.Text;
using System.Text.Json;
using DspExc.Formats.Storage;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using static DspExc.Tests.Readers.Recorder.StorageFixture;

namespace DspExc.Tests.Readers.Recorder;

/// <summary><c>history</c>, <c>blackbox</c> and <c>show</c> on images of memory.</summary>
[TestClass]
public sealed class ImageTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task History_lists_the_boots_newest_first()
    {
        string text = (await Dspexc.RunAsync("history", PathOf("history.bin"))).Succeeded();

        Snapshot.Match("storage/history.txt", text);
    }

    [TestMethod]
    public async Task Blackbox_shows_dumps_and_geometry()
    {
        string text = (await Dspexc.RunAsync("blackbox", PathOf("blackbox.bin"))).Succeeded();

        Snapshot.Match("storage/blackbox.txt", text);
    }

    [TestMethod]
    public async Task A_boot_with_a_torn_or_missing_end_says_so()
    {
        byte[] history = Read("history.bin");
        history[100] ^= 1;
        history.AsSpan(512 + 56, 212).Clear();
        history[1024 + 20] ^= 1;

        JsonElement json = await JsonAsync("history", Write("history.bin", history));

        Assert.AreEqual(("4 2 1", "halted reset damaged"), (json.Column("boots", "boot"), json.Column("boots", "end")));
    }

    [TestMethod]
    public async Task A_halt_that_another_boot_followed_is_over_also_among_the_unreported()
    {
        byte[] history = Read("history.bin");
        Span<byte> next = history.AsSpan(4 * BootRecord.Size, 56);
        history.AsSpan(0, next.Length).CopyTo(next);
        next[4] = 5;
        Crc32.Hash(next[..^4], next[^4..]);

        JsonElement json = await JsonAsync("history", Write("history.bin", history), "--unreported");

        Assert.AreEqual("halted exception exception exception", json.Column("boots", "end"));
        Assert.IsFalse(json.GetProperty("halted_at_reboot_limit").GetBoolean());
    }

    [TestMethod]
    public void A_crash_that_looks_exactly_like_a_reported_one_is_still_wanted()
    {
        byte[] reported = Read("history.bin")[..BootRecord.Size], again = [.. reported];
        "RPTD"u8.CopyTo(reported.AsSpan(268));
        again[4] = 2;
        Crc32.Hash(again.AsSpan(0, 52), again.AsSpan(52));

        Assert.IsEmpty(StoredState.FromImage(reported).Survivors());
        Assert.ContainsSingle(StoredState.FromImage((byte[])[.. reported, .. again]).Survivors());
    }

    [TestMethod]
    public async Task All_is_found_in_an_image_of_a_whole_chip_and_extracted()
    {
        byte[] junk = new byte[5000];
        new Random(1).NextBytes(junk);
        byte[] box = Read("blackbox.bin");
        string image = Write("chip.bin", [.. junk, .. Read("history.bin"), .. box, .. new byte[BlockSize], .. junk]);
        string dump = _directory.PathOf("third.dspdump"), raw = _directory.PathOf("raw.bin");

        JsonElement json = await JsonAsync("blackbox", image, "-o", dump, "--number", "3", "--raw", raw, "--blocks");

        Assert.AreEqual(("True True True", ""), (json.Column("dumps", "complete"), json.Column("damaged", "size")));
        CollectionAssert.AreEqual(box, File.ReadAllBytes(raw));
        CollectionAssert.AreEqual(box, json.GetProperty("blocks").EnumerateArray().SelectMany(block =>
            block.GetProperty("metadata").GetBytesFromBase64().Concat(block.GetProperty("data").GetBytesFromBase64()))
            .ToArray());
        List<BootRecord> boots = BootRecord.FindAll(Read("history.bin"));
        Assert.AreEqual(
            boots[1].Crash!.Identity.Timestamp, DumpReader.Read(File.ReadAllBytes(dump)).Crashes[0].Timestamp);

        JsonElement shown = await JsonAsync("show", image, "--strict");
        Assert.AreEqual("storage-image", shown.GetProperty("format").GetString());
        Assert.AreEqual("4 3 2 1", shown.Column("boots", "boot"));
    }

    [TestMethod]
    public async Task Show_reads_a_retained_record_in_an_image_of_RAM()
    {
        JsonElement shown = await JsonAsync("show", Write("ram.bin", [.. new byte[999], .. Read("retained.bin")]));

        Assert.AreEqual("0x0000001c", shown.Column("crashes", "excvaddr"));
        Assert.AreEqual(5, shown.GetProperty("crashes")[0].GetProperty("frames").GetArrayLength());
    }

    [TestMethod]
    public async Task A_specification_joins_pieces_of_several_images()
    {
        byte[] box = Read("blackbox.bin");
        string low = Write("low.bin", [.. box[(4 * BlockSize)..], .. box[..(2 * BlockSize)]]);
        string high = _directory.PathOf("high.img");
        using (var sparse = File.OpenHandle(high, FileMode.CreateNew, FileAccess.Write))
        {
            RandomAccess.Write(sparse, box.AsSpan(2 * BlockSize, 2 * BlockSize), 5L << 30);
        }

        int rest = box.Length - (4 * BlockSize);
        string spec = $"low:2k@{rest},high:0x800@5G,low:{rest}@0";
        JsonElement json = await JsonAsync("blackbox", high, low, "--spec", spec);

        Assert.AreEqual(("True True True", ""), (json.Column("dumps", "complete"), json.Column("damaged", "size")));
        Assert.Contains("over the limit of 256 MiB", (await Dspexc.RunAsync("blackbox", high)).Error);
    }

    [TestMethod]
    public void Damaged_headers_are_listed_and_cost_no_data()
    {
        byte[] original = Read("blackbox.bin");
        for (int block = 0; block < original.Length; block += BlockSize)
        {
            byte[] image = [.. original];
            image.AsSpan(block, MetadataSize).Fill(0x55);

            var state = StoredState.FromImage(image);

            Assert.AreEqual(block + MetadataSize, Assert.ContainsSingle(state.Blackbox!.Damage).Position);
            CrashData[] dumps = [.. state.Survivors().Select(survivor => DumpReader.Read(state.ToDump(survivor)))];
            Assert.HasCount(3, dumps.Where(dump => dump is { Complete: true, Crashes.Count: 1 }), $"block at {block}");
            Assert.Contains("no good header covers", Assert.ContainsSingle(dumps.SelectMany(dump => dump.Notes)));
        }
    }

    [TestMethod]
    public void A_lost_block_costs_one_dump_its_units_there_and_nothing_after()
    {
        byte[] image = Read("blackbox.bin");
        image.AsSpan(2 * BlockSize, BlockSize).Clear();
        CrashData whole = StorageImageReader.TryRead(Read("blackbox.bin"))!;

        var state = StoredState.FromImage(image);

        CrashData[] dumps = [.. state.Survivors().Select(survivor => DumpReader.Read(state.ToDump(survivor)))];
        CollectionAssert.AreEqual(new[] { false, true, true }, dumps.Select(dump => dump.Complete).ToArray());
        Assert.AreEqual((2 * BlockSize) + MetadataSize, Assert.ContainsSingle(state.Blackbox!.Damage).Position);
        Assert.AreEqual(whole.Crashes[0].Context.Registers!.Pc, dumps[0].Crashes[0].Context.Registers!.Pc);
        Assert.AreEqual(whole.Regions[0].Memory.Pieces.Count, dumps[0].Regions[0].Memory.Pieces.Count);
    }

    [TestMethod]
    public void The_lower_offset_wins_an_overlap()
    {
        byte[] image = [.. FlashBlock(1, 0, "first block,"), .. FlashBlock(3, 6, "XXXXXX second")];

        Blackbox box = Blackbox.FromImage(image)!;

        Assert.AreEqual("first block, second", Encoding.ASCII.GetString(box.Data.Span));
        Assert.IsEmpty(box.Damage);
    }

    [TestMethod]
    public void Random_damage_and_cuts_never_throw_and_never_invent_a_crash()
    {
        byte[] original = [.. Read("retained.bin"), .. Read("history.bin"), .. Read("blackbox.bin")];
        CrashIdentity?[] real = [null, .. StoredState.FromImage(original).Survivors().Select(found => found.Identity)];
        var random = new Random(5);
        for (int round = 0; round < 300; round++)
        {
            byte[] image = original[..(round % 3 == 0 ? random.Next(1, original.Length) : original.Length)];
            for (int hits = random.Next(30); hits > 0; hits--)
            {
                Span<byte> rest = image.AsSpan(random.Next(image.Length));
                rest[..Math.Min(rest.Length, 1 << random.Next(9))].Fill(random.GetItems("\0\n07f"u8, 1)[0]);
            }

            var state = StoredState.FromImage(image);
            foreach (Survivor survivor in state.Survivors())
            {
                Assert.Contains(survivor.Identity, real);
                Assert.IsLessThanOrEqualTo(1, DumpReader.Read(state.ToDump(survivor)).Crashes.Count);
            }
        }
    }

    [TestMethod]
    [DataRow(1, "is not formatted", "history", "BLANK")]
    [DataRow(1, "has no header of a write block", "blackbox", "BLANK")]
    [DataRow(1, "use a newer dspexc", "blackbox", "NEWER")]
    [DataRow(1, "no such file", "history", "missing.bin")]
    [DataRow(1, "ends before 0x100400", "blackbox", "BOX", "--spec", "a:1k@1M")]
    [DataRow(1, "there is no dump 4", "blackbox", "BOX", "-o", "BLANK", "--number", "4")]
    [DataRow(2, "not the image", "blackbox", "BOX", "-o", "BOX")]
    [DataRow(2, "is not name:size@offset", "blackbox", "BOX", "--spec", "a:1k")]
    [DataRow(2, "--erase needs --device", "blackbox", "BOX", "--erase")]
    [DataRow(2, "--erase needs --device", "history", "BOX", "--erase")]
    [DataRow(2, "Unrecognized option '--ease'", "blackbox", "BOX", "--ease")]
    [DataRow(2, "either an IMAGE or --device", "history")]
    public async Task Bad_input_gets_one_line(int exitCode, string message, params string[] arguments)
    {
        RunResult run = await Dspexc.RunAsync([.. arguments.Select(argument => argument switch
        {
            "BLANK" => Write("blank.bin", new byte[4096]),
            "NEWER" => Write("newer.bin", FlashBlock(1, 0, "data", version: "02")),
            "BOX" => Write("box.bin", Read("blackbox.bin")),
            _ => argument,
        })]);

        Assert.AreEqual((exitCode, ""), (run.ExitCode, run.Output));
        Assert.Contains(message, Assert.ContainsSingle(run.Error.TrimEnd().Split('\n')));
    }

    private static byte[] FlashBlock(int sequence, int offset, string data, string version = "01")
    {
        string fields = $"{sequence:x16}{version}{offset:x8}{data.Length:x8}";
        uint checksum = Crc32.HashToUInt32(Encoding.ASCII.GetBytes($"{data}{fields}\n"));
        return Encoding.Latin1.GetBytes($"{fields}{checksum:x8}\n{data}".PadRight(128, '\xff'));
    }

    private string Write(string name, byte[] content)
    {
        File.WriteAllBytes(_directory.PathOf(name), content);
        return _directory.PathOf(name);
    }
}
