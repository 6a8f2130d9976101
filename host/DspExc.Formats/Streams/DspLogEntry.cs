using DspExc.Formats.Streams;

// The driver gives these and the analysis decodes them, and neither package needs the other.
namespace DspExc.Driver;

/// <summary>A log entry. Its text is in the firmware's ELF, under its file id and line.</summary>
public sealed class DspLogEntry
{
    /// <summary>Makes an entry, as a fake driver in a test would.</summary>
    /// <param name="arguments">Its words.</param>
    public DspLogEntry(IReadOnlyList<uint> arguments) => Arguments = arguments;

    /// <summary>The core that logged it.</summary>
    public int Core { get; init; }

    /// <summary>The DSP's time, in its own ticks.</summary>
    public ulong Timestamp { get; init; }

    /// <summary>The component that ran, as module &lt;&lt; 16 | instance; 0 is none.</summary>
    public uint Component { get; init; }

    /// <summary>
    /// The id of the source file. With <c>0x1FFE</c>, the argument counts entries for which the DSP or
    /// this consumer had no room.
    /// </summary>
    public int FileId { get; init; }

    /// <summary>The line of the log call.</summary>
    public int Line { get; init; }

    /// <summary>One to four words; a call without arguments has one of padding.</summary>
    public IReadOnlyList<uint> Arguments { get; }

    /// <summary>How many entries are missing at this place; 0 for an entry that the firmware has logged.</summary>
    public uint DroppedCount => FileId == StreamItem.DroppedFileId && Arguments is [uint count, ..] ? count : 0;

    internal static DspLogEntry From(int core, in StreamItem item)
    {
        uint[] arguments = new uint[item.ArgumentCount];
        item.CopyArguments(arguments);
        return new(arguments)
        {
            Core = core,
            Timestamp = item.Timestamp,
            Component = item.Component,
            FileId = item.FileId,
            Line = item.Line,
        };
    }
}
