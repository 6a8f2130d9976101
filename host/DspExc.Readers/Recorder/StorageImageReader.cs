using DspExc.Formats.Storage;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>Reads an image of memory that holds a blackbox, a boot history or a retained record.</summary>
internal static class StorageImageReader
{
    public const string Format = "storage-image";

    /// <summary>Its primary crash, with the boots; null when it holds none of the three.</summary>
    public static CrashData? TryRead(ReadOnlyMemory<byte> image)
    {
        var state = StoredState.FromImage(image);
        List<Survivor> survivors = state.Survivors();
        if (survivors.Count == 0)
        {
            survivors = state.Survivors(reportedToo: true);
        }

        if (survivors.Count == 0)
        {
            return state.Boots.Count == 0 ? null : new() { Format = Format, History = new(state.Boots, null) };
        }

        CrashData data = DumpReader.Read(state.ToDump(survivors[0]));
        data.Format = Format;
        if (survivors.Count > 1)
        {
            data.Notes.Add($"this is the first of {survivors.Count} crashes in the image; "
                + "'dspexc history' and 'dspexc blackbox' list the others");
        }

        return data;
    }
}
