using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Tests.Formats;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>A real dump taken apart, so that a test can put it together in another way.</summary>
internal sealed class SavedDump(byte[] file)
{
    public const int CrashedCore = 2;

    private const ulong LaterThanTheCrash = 1ul << 34;

    public static string DumpPath { get; } = Repo.PathOf("tests", "fixtures", "dump-v1", "null-deref.dspdump");

    public static string ElfPath { get; } = Repo.PathOf("tests", "fixtures", "dump-v1", "demo.elf");

    public static SavedDump Fixture { get; } = new(File.ReadAllBytes(DumpPath));

    public byte[] Bytes { get; } = file;

    public FileFrame[] Frames { get; } = [.. DumpFileReader.Read(file)];

    /// <summary>The last copy.</summary>
    public byte[] FwRegisters => Join(Frames
        .Skip(Array.FindLastIndex(Frames, frame => frame is { Type: FrameType.FwRegisters, Position: 0 }))
        .Where(frame => frame.Type == FrameType.FwRegisters));

    /// <summary>Writes a dump with a trigger and an end, and whatever the test puts between them.</summary>
    public static byte[] Write(Action<DumpFileWriter> content, CaptureEnd end = CaptureEnd.Finished)
    {
        using var file = new MemoryStream();
        var writer = new DumpFileWriter(file);
        writer.WriteTrigger(DateTimeOffset.UnixEpoch.AddDays(1), "a test");
        content(writer);
        writer.WriteEnd(null, end);
        return file.ToArray();
    }

    public static CrashData Read(Action<DumpFileWriter> content) => DumpReader.Read(Write(content));

    /// <summary>Sends units again as another pass, with the ones at the given indexes damaged.</summary>
    public static byte[] Resend(IEnumerable<Unit> units, int core, int pass, params int[] damaged)
    {
        var stream = new StreamBuilder(core) { Time = LaterThanTheCrash };
        List<int> places = [];
        foreach (Unit unit in units)
        {
            places.AddRange(damaged.Contains(unit.Index) ? [stream.Length + StreamItem.TagSize] : []);
            stream.Unit(unit.Tag, pass, unit.Index, unit.Address, unit.Payload);
        }

        byte[] bytes = stream.EndOfDump().ToArray();
        places.ForEach(place => bytes[place] ^= 0x10);
        return bytes;
    }

    public byte[] Stream(int core) => Join(FifoFrames(core));

    public IEnumerable<FileFrame> FifoFrames(int core) =>
        Frames.Where(frame => frame.Type == FrameType.Fifo && frame.Core == core);

    public List<Unit> Units(int core) => [.. PlacedUnits(core).Select(placed => placed.Unit)];

    /// <summary>Each unit, and where it ends in the core's stream.</summary>
    public List<(Unit Unit, long End)> PlacedUnits(int core)
    {
        List<(Unit, long)> units = [];
        foreach (StreamItem item in new StreamScanner(core).Scan(Stream(core), atBoundary: true))
        {
            if (item.Kind == StreamItemKind.Unit)
            {
                var unit = new Unit(item.Index, item.Tag, item.Address, item.Payload.ToArray());
                units.Add((unit, item.Position + item.Bytes.Length));
            }
        }

        return units;
    }

    private static byte[] Join(IEnumerable<FileFrame> frames) =>
        [.. frames.SelectMany(frame => frame.Payload.ToArray())];
}
