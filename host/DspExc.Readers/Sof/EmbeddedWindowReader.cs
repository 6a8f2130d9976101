using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using static DspExc.Readers.Sof.DebugWindowReader;

namespace DspExc.Readers.Sof;

/// <summary>Reads the recorder's window from slots of Intel's debug window, and SOF's own slots beside it.</summary>
internal static class EmbeddedWindowReader
{
    private const int MaxSlots = 15;

    /// <summary>Linux's <c>exception</c> file is the telemetry slot without this much of its start.</summary>
    private const int LeftOutOfException = 4;

    public static bool Recognises(ReadOnlySpan<byte> head) => IsExceptionFile(head) || Find(head) > 0;

    /// <summary>The file from the start of the recorder's window on.</summary>
    public static ReadOnlyMemory<byte> Extract(ReadOnlyMemory<byte> file) => IsExceptionFile(file.Span)
        ? (byte[])[.. new byte[LeftOutOfException], .. file.Span]
        : file[Find(file.Span)..];

    /// <exception cref="DspExcException">The descriptor cannot be used, and SOF's slots hold no crash.</exception>
    public static CrashData Read(ReadOnlyMemory<byte> file)
    {
        if (IsExceptionFile(file.Span))
        {
            return WindowImageReader.Read(Extract(file));
        }

        int start = Find(file.Span);
        WindowLayout? layout =
            WindowLayout.Parse(file.Span[(start + WindowLayout.DescriptorOffset)..], out _, out string problem);
        int length = Math.Min(layout?.WindowSize ?? SlotSize, file.Length - start);
        CrashData? theirs = ReadOtherSlots(file.Span, start, length);
        if (layout is null && theirs is not null)
        {
            theirs.MarkIncomplete($"the recorder's slots were not read: {problem}");
            return theirs;
        }

        CrashData ours = WindowImageReader.Read(file.Slice(start, length));
        return theirs is null ? ours : Merge(ours, theirs);
    }

    private static bool IsExceptionFile(ReadOnlySpan<byte> file) =>
        WindowImageReader.StartsAt(file, -LeftOutOfException);

    /// <summary>Goes by content, since a port may give its slots any type, or none.</summary>
    private static int Find(ReadOnlySpan<byte> file)
    {
        for (int start = SlotSize; start <= MaxSlots * SlotSize; start += SlotSize)
        {
            if (WindowImageReader.StartsAt(file, start))
            {
                return start;
            }
        }

        return -1;
    }

    /// <summary>Null when they hold no crash.</summary>
    private static CrashData? ReadOtherSlots(ReadOnlySpan<byte> file, int start, int length)
    {
        // Our records have Intel's layout, and would be read again from a slot of the telemetry's type.
        byte[] others = file[..Math.Min(file.Length, (MaxSlots + 1) * SlotSize)].ToArray();
        others.AsSpan(start, Math.Min(length, others.Length - start)).Clear();
        return RecognisesWindow(others) && ReadWindow(others) is { Crashes.Count: > 0 } data ? data : null;
    }

    private static CrashData Merge(CrashData ours, CrashData theirs)
    {
        if (ours.Crashes.Count == 0)
        {
            theirs.Notes.Add("the recorder's slots hold no crash, so this is from the firmware's own");
            (theirs.BuildId, theirs.ClockHz) = (theirs.BuildId ?? ours.BuildId, theirs.ClockHz ?? ours.ClockHz);
            return theirs;
        }

        List<Crash> others = theirs.Crashes.FindAll(other => !ours.Crashes.Exists(own => IsSame(own, other)));
        if (others.Count > 0)
        {
            ours.OneIncident = false;
            ours.Crashes.AddRange(others);
            ours.Threads.AddRange(others.Select(crash => crash.Context));
            ours.Warnings.AddRange(theirs.Warnings);
            ours.Complete &= theirs.Complete;
            ours.Notes.Add("the firmware's own slots tell of another crash, which is listed after the recorder's");
        }

        return ours;
    }

    /// <summary>Nothing that the other says speaks against it. A panic's line has no PC, and a slot no core.</summary>
    private static bool IsSame(Crash own, Crash other) => (other.Core is null || other.Core == own.Core)
        && (other.Context.Registers?.Pc is not uint pc || pc == own.Context.Registers?.Pc);
}
