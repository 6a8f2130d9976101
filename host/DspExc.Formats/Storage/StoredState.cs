using System.Buffers.Binary;
using System.IO.Hashing;
using DspExc.Formats.DumpFiles;

namespace DspExc.Formats.Storage;

/// <summary>One crash that outlived a reset: its stream, its summary, or both.</summary>
internal sealed record Survivor(BlackboxDump? Dump, StoredCrash? Summary)
{
    public CrashIdentity? Identity => Dump?.Identity ?? Summary?.Identity;

    public string Trigger =>
        "found in the " + (Dump is not null ? "blackbox" : Summary!.IsRetained ? "retained record" : "boot history");
}

/// <summary>All that a device, or an image of its memory, has kept.</summary>
/// <param name="Retained">The crash in the retained record.</param>
/// <param name="Boots">Newest first.</param>
/// <param name="Blackbox">Null when there is none.</param>
internal sealed record StoredState(StoredCrash? Retained, IReadOnlyList<BootRecord> Boots, Blackbox? Blackbox)
{
    public const int FrameHeadSize = 8;

    private const int BootsInDump = 64, RangesInDump = 8;

    /// <summary>When the firmware is halted at its reboot limit, the number of crashes that led there.</summary>
    public uint? HaltedAfter { get; init; }

    public static StoredState FromImage(ReadOnlyMemory<byte> image) =>
        new(StoredCrash.FindRetained(image), BootRecord.FindAll(image.Span), Blackbox.FromImage(image));

    /// <summary>Each crash once, oldest first.</summary>
    /// <param name="reportedToo">Whether to list one that only the history has, and has as reported.</param>
    public List<Survivor> Survivors(bool reportedToo = false)
    {
        var summaries = new Dictionary<CrashIdentity, (StoredCrash Crash, uint Boot, bool Wanted)>();

        // Where the clock starts anew in each boot, a crash can look exactly like one that was reported before.
        foreach (BootRecord boot in Boots.Where(boot => boot.Crash is not null).OrderBy(boot => !boot.Reported))
        {
            summaries[boot.Crash!.Identity] = (boot.Crash, boot.Sequence, reportedToo || !boot.Reported);
        }

        if (Retained is not null)
        {
            summaries[Retained.Identity] = (Retained, summaries.GetValueOrDefault(Retained.Identity).Boot, true);
        }

        // A dump that no boot vouches for keeps its place among the others.
        List<(Survivor Survivor, uint Boot)> found = [];
        uint latest = 0;
        foreach (BlackboxDump dump in Blackbox is null ? [] : BlackboxDump.FindAll(Blackbox))
        {
            summaries.Remove(dump.Identity ?? default, out (StoredCrash Crash, uint Boot, bool) match);
            latest = Math.Max(latest, match.Boot);
            found.Add((new(dump, match.Crash), latest));
        }

        found.AddRange(summaries.Values.Where(s => s.Wanted).Select(s => (new Survivor(null, s.Crash), s.Boot)));
        return [.. found.OrderBy(entry => entry.Boot).Select(entry => entry.Survivor)];
    }

    /// <summary>Writes a whole dump file.</summary>
    public void WriteDump(Survivor survivor, Stream output, DateTimeOffset? time)
    {
        var writer = new DumpFileWriter(output);
        writer.WriteTrigger(time, survivor.Trigger);
        writer.WriteStorage(ToFrame(survivor));
        if (survivor.Dump is { } dump)
        {
            writer.WriteFifo(dump.Core, dump.Stream.Span);
            foreach (DamagedRange range in dump.Damage.Take(RangesInDump))
            {
                writer.WriteRemark(
                    time, $"no good header covers {range} of the blackbox; units that pass their own check were used");
            }
        }

        writer.WriteEnd(time, CaptureEnd.Finished);
    }

    public byte[] ToDump(Survivor survivor)
    {
        using var file = new MemoryStream();
        WriteDump(survivor, file, null);
        return file.ToArray();
    }

    /// <summary>Lays out formats/stored_frame.ksy, with the newest boots and the one that crashed.</summary>
    private byte[] ToFrame(Survivor survivor)
    {
        byte[] head = new byte[FrameHeadSize + BootRecord.Size];
        BinaryPrimitives.WriteUInt32LittleEndian(head, HaltedAfter ?? 0);
        Crc32.Hash(head.AsSpan(0, 4), head.AsSpan(4));
        survivor.Summary?.Source.CopyTo(head.AsMemory(FrameHeadSize));
        IEnumerable<BootRecord> crashed =
            Boots.Skip(BootsInDump).Where(boot => boot.Crash is { } crash && crash.Identity == survivor.Identity);
        return [.. head, .. Boots.Take(BootsInDump).Concat(crashed.Take(1)).SelectMany(boot => boot.Bytes.ToArray())];
    }
}
