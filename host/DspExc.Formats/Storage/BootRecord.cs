using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Formats.Storage;

internal enum BootEnd
{
    /// <summary>The newest boot, while nothing says how it ended.</summary>
    Running,

    /// <summary>Another boot followed, and nothing was recorded.</summary>
    Reset,
    Shutdown,
    Crash,
    Halted,

    /// <summary>The record of its end was cut off or fails its check.</summary>
    Damaged,
}

/// <summary>One boot in the history. Only pieces that pass their check contribute.</summary>
internal sealed record BootRecord
{
    public const int Size = 512;

    /// <summary>More than any device's ring holds, so that a hostile image costs little.</summary>
    public const int MaxBoots = 4096;

    private const int StartSize = 56, EndSize = 212, CellsOffset = 272, CellSize = 16;
    private const uint ShutdownKind = 16, HaltedKind = 17, ReportedMark = 0x44545052;

    private BootRecord(byte[] bytes)
    {
        var slot = new HistorySlot(new KaitaiStream(bytes));
        Bytes = bytes;
        Sequence = slot.Sequence;
        Warm = slot.Warm != 0;
        ImageName = slot.ImageName;
        ImageVersion = $"{slot.ImageVersion >> 24}.{(slot.ImageVersion >> 16) & 0xFF}.{slot.ImageVersion & 0xFFFF}";
        BuildId = StoredCrash.BuildIdText(slot.BuildId);
        Reported = slot.Reported == ReportedMark;

        HistorySlot.Cell? cell = slot.Cells
            .Where((_, index) => StoredCrash.IsSealed(bytes.AsSpan(CellsOffset + (index * CellSize), CellSize)))
            .MaxBy(candidate => candidate.Serial);
        Progress = cell?.Progress ?? 0;
        Uptime = cell?.Uptime ?? 0;
        Started = cell?.BootTime > 0 ? DateTimeOffset.FromUnixTimeSeconds(cell.BootTime) : null;

        ReadOnlySpan<byte> end = bytes.AsSpan(StartSize, EndSize);
        if (!StoredCrash.IsSealed(end))
        {
            End = StoredCrash.IsBlank(end) ? BootEnd.Reset : BootEnd.Damaged;
            return;
        }

        Uptime = Math.Max(Uptime, slot.EndUptime);
        Crash = StoredCrash.From(slot.Summary, slot.BuildId, bytes);
        End = slot.Summary.Kind switch
        {
            ShutdownKind => BootEnd.Shutdown,
            HaltedKind => BootEnd.Halted,
            _ => Crash is null ? BootEnd.Damaged : BootEnd.Crash,
        };
    }

    public ReadOnlyMemory<byte> Bytes { get; }

    public uint Sequence { get; }

    public bool Warm { get; }

    public string ImageName { get; }

    public string ImageVersion { get; }

    public string? BuildId { get; }

    public bool Reported { get; }

    public byte Progress { get; }

    /// <summary>Seconds from the start to the last sign of life.</summary>
    public uint Uptime { get; }

    /// <summary>Known when a host supplied the time during that boot.</summary>
    public DateTimeOffset? Started { get; }

    public DateTimeOffset? LastAlive => Started?.AddSeconds(Uptime);

    public BootEnd End { get; private init; }

    public StoredCrash? Crash { get; }

    /// <summary>Newest first, wherever they lie in the memory. None means that it is not formatted.</summary>
    public static List<BootRecord> FindAll(ReadOnlySpan<byte> memory)
    {
        List<BootRecord> found = [];
        for (; found.Count < MaxBoots && memory.IndexOf("DXCH"u8) is >= 0 and int skip; memory = memory[(skip + 1)..])
        {
            if (memory.Length - skip >= Size && StoredCrash.IsSealed(memory.Slice(skip, StartSize)))
            {
                found.Add(new BootRecord(memory.Slice(skip, Size).ToArray()));
            }
        }

        List<BootRecord> boots = [.. found.DistinctBy(boot => boot.Sequence).OrderByDescending(boot => boot.Sequence)];
        if (boots is [{ End: BootEnd.Reset } newest, ..])
        {
            boots[0] = newest with { End = BootEnd.Running };
        }

        return boots;
    }
}
