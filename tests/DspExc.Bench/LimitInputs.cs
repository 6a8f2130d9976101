using System.IO.Compression;
using System.Text;
using DspExc.Formats.Streams;
using DspExc.Readers.Recorder;
using DspExc.Tests.Formats;
using DspExc.Tests.Readers;
using DspExc.Tests.Readers.Recorder;
using static DspExc.Tests.Formats.StreamBuilder;

namespace DspExc.Bench;

/// <summary>Logs, dumps, images and results that are as large, deep or numerous as can be.</summary>
internal static class LimitInputs
{
    private const long MiB = 1 << 20;
    private const int Core = SavedDump.CrashedCore;
    private const string Crashed = "core 2 crashed";

    private static readonly string[] Log = ["log", LimitBench.Entries, "-l"];

    public static LimitCase[] Logs =>
    [
        new("A line of 1 GiB", "crashed", Text(SampleLogs.Zephyr, "word ", 1024)),
        new("A million crashes", "1,?000", Text("", SampleLogs.Zephyr, 800)),
        new("64 MiB of markers", "crashed", Text(SampleLogs.Zephyr, "VADDR EPC1 #CD: nic at \n", 64)),
        new("A printed backtrace of 16 MiB", "crashed", Text(SampleLogs.Zephyr + "Backtrace:", "0xa0000010:0xa0133e10 ", 16)),
        new("64 MiB of `#CD:` data", "16 MiB", Text(
            SampleLogs.Coredump.Split("#CD:END#")[0] + "\n", $"E: #CD:{new string('0', 64)}\n", 64)),
        new("64 MiB of base64", "core", Text("= CORE DUMP START =\n", new string('A', 64) + "\n", 64)),
        new("A listing of 32 MiB", "not a known", Text("", "00000000  00 11 22 33 44 55 66 77  88 99 aa bb cc dd ee ff\n", 32)),
        new("A listing that repeats a row for 4 GiB", "not a known", Text(
            "00000000  00 11 22 33 44 55 66 77  88 99 aa bb cc dd ee ff\n*\nfffffff0\n", "\n", 0)),
        new("17 GiB in two layers of gzip", "16 GiB", path =>
        {
            byte[] member = Zip(Encoding.ASCII.GetBytes(new string('\n', 16 << 20)));
            using var outer = new GZipStream(File.Create(path), CompressionLevel.Fastest);
            outer.Write(Zip(Encoding.ASCII.GetBytes(SampleLogs.Zephyr)));
            for (int left = 17 * 64; left > 0; left--)
            {
                outer.Write(member);
            }
        }),
        new("Seven layers of gzip", "6 layers", path =>
            File.WriteAllBytes(
                path, Enumerable.Range(0, 7).Aggregate(SavedDump.Fixture.Bytes, (bytes, _) => Zip(bytes)))),
    ];

    public static LimitCase[] Files =>
    [
        new("A dump of 257 MiB", "limit of 256 MiB", Bytes(SavedDump.Fixture.Bytes, [0], 257)),
        new("A dump with 255 MiB of damage", Crashed, Bytes(SavedDump.Fixture.Bytes, [0xD5, 0x46, 0x52, 0x4D], 255)),
        new("A dump 13,000 times over", Crashed, Bytes([], SavedDump.Fixture.Bytes, 255)),
        new("A dump with 12 million log entries", Crashed, Stream(12_000_000, (stream, _) => stream.Log(1, 1, 0, 0))),
        new("A dump with a stack of 200 MiB", "20,?000", DeepStack, "show", "--elf", SavedDump.ElfPath),
        new("A dump with a million threads", "1,?024", Stream(1_000_000, (stream, index) =>
            stream.Unit(UnitTag.Context, 0, index, (uint)index * 4, Words([3, 2, .. new uint[29]])))),
        new("A dump with 3 million pieces of memory", "4096 pieces", Stream(3_000_000, (stream, index) =>
            stream.Unit(UnitTag.Memory, 0, index, (uint)index * 8, Words(0)))),
        new("A dump with 3 million passes", Crashed, Stream(3_000_000, (stream, index) =>
            stream.Unit(UnitTag.End, index % 256, 0, 0, Words(0)))),
        new("A Zephyr coredump with a million blocks", "crashed", Bytes(
            SampleDumps.Zephyr(), [(byte)'M', 1, 0, .. Words(0x1000, 0x1004, 0)], 15)),
        new("An image of 257 MiB", "256 MiB", Bytes([], [0xFF], 257), "blackbox"),
        new("An image with 255 MiB of blackbox", "block", Bytes([], StorageFixture.Read("blackbox.bin"), 255), "blackbox"),
        new("An image with 255 MiB of boots", "boot", Bytes([], StorageFixture.Read("history.bin"), 255), "history"),
        new("A dictionary of 65 MiB", "64 MiB", Text("", "3,41,a.c,A,INFO,started,,,,\n", 65), Log),
        new("A dictionary of 63 MiB", "started", Text("", "3,41,a.c,A,INFO,started,,,,\n", 63), Log),
        new("A result of 257 MiB", "256 MiB", Text("", " ", 257), "triage", "--merge"),
        new("A result of 255 MiB", "null pointer", Bytes(
            [], File.ReadAllBytes(Repo.PathOf("tests", "fixtures", "triage-v1", "result.jsonl")), 255), "triage", "--merge"),
        new("A result nested a million deep", "result", Text("{\"groups\":", "[", 1), "triage", "--merge"),
        new("Directories nested 500 deep", "64", path =>
            Directory.CreateDirectory(path + string.Concat(Enumerable.Repeat("/d", 500))), "triage"),
    ];

    private static Action<string> Bytes(byte[] head, byte[] repeated, long mebibytes) => path =>
    {
        byte[] block = [.. Enumerable.Repeat(repeated, 1 + (4096 / repeated.Length)).SelectMany(bytes => bytes)];
        using FileStream file = File.Create(path);
        file.Write(head);
        for (long left = mebibytes * MiB / block.Length; left > 0; left--)
        {
            file.Write(block);
        }
    };

    private static Action<string> Text(string head, string repeated, long mebibytes) =>
        Bytes(Encoding.UTF8.GetBytes(head), Encoding.UTF8.GetBytes(repeated), mebibytes);

    private static byte[] Zip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>The fixture's descriptor and record, and then so many more items, numbered on from them.</summary>
    private static Action<string> Stream(int count, Action<StreamBuilder, int> add) => path =>
    {
        var stream = new StreamBuilder(Core);
        SavedDump.Fixture.Units(Core)[..2].ForEach(unit => stream.Unit(unit.Tag, 0, unit.Index, 0, unit.Payload));
        for (int index = 2; index < 2 + count; index++)
        {
            add(stream, index);
        }

        File.WriteAllBytes(path, SavedDump.Write(file => file.WriteFifo(Core, stream.ToArray())));
    };

    /// <summary>Every 16 bytes are the spill area of a frame whose caller lies just above.</summary>
    private static void DeepStack(string path)
    {
        Unit first = SavedDump.Fixture.Units(Core).First(unit => unit.Tag == UnitTag.Stack);
        uint returnAddress = DumpReader.Read(SavedDump.Fixture.Bytes).Crashes[0].Context.Registers!.Ar
            .First(value => value >> 29 == 5)!.Value;
        Stream(200 * 1024, (stream, index) =>
        {
            uint address = (first.Address & ~15u) + ((uint)(index - 2) * 1024);
            uint[] words =
                [.. Enumerable.Range(0, 64).SelectMany(row => (uint[])[returnAddress, address + ((uint)row * 16) + 48, 0, 0])];
            stream.Unit(UnitTag.Stack, 0, index, address, Words(words));
        })(path);
    }
}
