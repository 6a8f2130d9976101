using System.Runtime.InteropServices;
using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>Exception records in Intel's own layout, which ours extends, without the rest of our window.</summary>
internal static class IntelRecords
{
    private const uint Separator = 0x00E0DE0D;

    public static bool AreIn(ReadOnlySpan<byte> page) => MemoryMarshal.Cast<byte, uint>(page).Contains(Separator);

    /// <summary>Reads the records that follow the separator, one for each core.</summary>
    public static CrashData Read(ReadOnlySpan<byte> page, string format)
    {
        var data = new CrashData { Format = format };
        List<Crash> crashes = [];
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<byte, uint>(page);

        // Other data may hold the same word, so the first that leads to a record counts.
        for (int word = 0; word < words.Length && crashes.Count == 0; word++)
        {
            if (words[word] == Separator)
            {
                crashes = ReadArray(page[(4 * (word + 1))..], data);
            }
        }

        data.Crashes.AddRange(crashes.OrderBy(crash => crash.Timestamp ?? ulong.MaxValue));
        data.Threads.AddRange(data.Crashes.Select(crash => crash.Context));
        if (crashes.Count > 0)
        {
            data.Warnings.Add("the record's layout is not confirmed on real firmware: it comes from Intel's draft "
                + "headers, and the address registers are taken to be in physical order");
        }

        return data;
    }

    private static List<Crash> ReadArray(ReadOnlySpan<byte> array, CrashData data)
    {
        List<Crash> crashes = [];
        for (int core = 0; core < WindowLayout.MaxCores && array.Length >= CoreRecord.RecordSize; core++)
        {
            // Nothing says how many there are, so the first that cannot be a record ends them.
            var record = new ExceptionRecord(new KaitaiStream(array[..CoreRecord.RecordSize].ToArray()));
            if (record.RecState > (uint)RecordState.Complete || record.Windowbase > 15 || record.Windowstart > 0xFFFF)
            {
                break;
            }

            if (record.RecState != 0)
            {
                Crash crash = RecordDecoder.FromBareRecord(array, core);
                crashes.Add(crash with { Warnings = [.. CrashWarnings.OfCause(crash)] });
            }

            if (record.RecState == (uint)RecordState.Started)
            {
                data.MarkIncomplete($"core {core} had not finished its record, so values may be missing or wrong");
            }

            array = array[CoreRecord.RecordSize..];
        }

        return crashes;
    }
}
