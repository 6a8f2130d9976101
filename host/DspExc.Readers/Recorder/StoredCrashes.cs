using DspExc.Formats.Generated;
using DspExc.Formats.Storage;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>Reads the part of a dump file that came from the retained record and the boot history.</summary>
internal static class StoredCrashes
{
    /// <summary>Adds the boots, and the summary of the crash when the streams gave none.</summary>
    /// <param name="data">What the rest of the file holds.</param>
    /// <param name="payload">Possibly cut or damaged: each piece of it has a check of its own.</param>
    public static CrashData Apply(CrashData data, byte[] payload)
    {
        if (payload.Length < StoredState.FrameHeadSize + BootRecord.Size)
        {
            return data;
        }

        var frame = new StoredFrame(new KaitaiStream(payload));
        if (data.Crashes.Count == 0
            && (StoredCrash.FindRetained(frame.Crash) ?? BootRecord.FindAll(frame.Crash).FirstOrDefault()?.Crash)
            is { } crash)
        {
            SummaryDecoder.AddTo(data, crash);
            data.Notes.Add($"the {(crash.IsRetained ? "retained record" : "boot history")} keeps registers and up "
                + "to 16 callers; stacks and other threads need the blackbox, or a host that is listening");
        }

        bool halted = frame.HaltedAfter != 0 && StoredCrash.IsSealed(payload.AsSpan(0, StoredState.FrameHeadSize));
        List<BootRecord> boots = BootRecord.FindAll(frame.Boots);
        data.History = boots.Count > 0 || halted ? new(boots, halted ? frame.HaltedAfter : null) : null;
        return data;
    }
}
