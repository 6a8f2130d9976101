using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Readers.Text;
using DspExc.Readers.Zephyr;
using Kaitai;

namespace DspExc.Readers.Sof;

/// <summary>Reads SOF's IPC4 telemetry slot, by itself or in a copy of the whole debug window.</summary>
internal static class DebugWindowReader
{
    public const int SlotSize = 4096;

    private const string WindowFormat = "sof-ipc4-debug-window";
    private const int DescriptorsSize = 15 * 12;
    private const uint Log = 0x474F4C00;
    private const uint CriticalLog = 0x54524300;
    private const uint Telemetry = 0x4C455400;

    /// <summary>Unused, GDB stub, trace, shell, debug stream, broken, and the recorder's own.</summary>
    private static readonly uint[] OtherKinds =
        [0, 0x42444700, 0x54524143, 0x73686C6C, 0x53523134, 0x44414544, 0x57435844];

    private static ReadOnlySpan<byte> DumpSeparator => [0xEB, 0x0D, 0xEC, 0x0D];

    public static bool RecognisesSlot(ReadOnlySpan<byte> head) =>
        head.StartsWith(DumpSeparator) && ZephyrDump.Recognises(head[DumpSeparator.Length..]);

    /// <summary>The kernel's <c>exception</c> file is the slot without its separator.</summary>
    public static bool RecognisesExceptionFile(ReadOnlySpan<byte> head) =>
        head.Length == SlotSize - DumpSeparator.Length && ZephyrDump.Recognises(head);

    public static CrashData ReadExceptionFile(ReadOnlyMemory<byte> file) =>
        ZephyrDump.ReadFile(file, "sof-ipc4-exception", isSlot: true);

    public static CrashData ReadSlot(ReadOnlyMemory<byte> slot) => ReadSlot(slot, "sof-ipc4-telemetry");

    public static bool RecognisesWindow(ReadOnlySpan<byte> head) =>
        head.Length > SlotSize && KindsOf(head) is var kinds
        && kinds.Any(kind => (kind & ~0xFFu) is Log or Telemetry)
        && kinds.Except(OtherKinds).Count(kind => (kind & ~0xFFu) is not (Log or CriticalLog or Telemetry)) < 4;

    public static CrashData ReadWindow(ReadOnlyMemory<byte> window)
    {
        CrashData? dumped = null;
        var text = new StringBuilder();
        List<uint> kinds = KindsOf(window.Span);
        for (int index = 0; index < kinds.Count && (index + 1) * SlotSize < window.Length; index++)
        {
            // A stack may run on past its slot, but the next slot may as well have been written since.
            ReadOnlyMemory<byte> slot = window[((index + 1) * SlotSize)..];
            slot = slot[..Math.Min(slot.Length, SlotSize)];
            if (RecognisesSlot(slot.Span))
            {
                dumped ??= ReadSlot(slot, WindowFormat);
            }
            else if ((kinds[index] & ~0xFFu) == Telemetry && IntelRecords.AreIn(slot.Span))
            {
                dumped ??= IntelRecords.Read(slot.Span, WindowFormat);
            }
            else if ((kinds[index] & ~0xFFu) == Log && slot.Length == SlotSize)
            {
                text.Append(TextOf(slot)).Append('\n', 2);
            }
        }

        return Merge(dumped, new LogReader([ZephyrSource.Log]).Read(new StringReader(text.ToString())));
    }

    private static CrashData ReadSlot(ReadOnlyMemory<byte> slot, string format) =>
        ZephyrDump.ReadFile(slot[DumpSeparator.Length..], format, isSlot: true);

    private static List<uint> KindsOf(ReadOnlySpan<byte> window) =>
        new AdspDebugWindow(new KaitaiStream(window[..DescriptorsSize].ToArray())).Descriptors
            .ConvertAll(slot => slot.Kind);

    /// <summary>The whole ring, oldest byte first: what the host has read is still there.</summary>
    private static string TextOf(ReadOnlyMemory<byte> slot)
    {
        var log = new AdspDebugWindow.LogSlot(new KaitaiStream(slot.ToArray()));
        int end = (int)Math.Min(log.WritePtr, log.Ring.Length);
        string text = Encoding.UTF8.GetString([.. log.Ring[end..], .. log.Ring[..end]]);

        // The firmware may have stopped in the middle of a value.
        return text[..(text.LastIndexOf('\n') + 1)];
    }

    /// <summary>The log knows the core, the assertion and the backtrace; the slot has the stack.</summary>
    private static CrashData Merge(CrashData? dumped, CrashData? logged)
    {
        CrashData data = dumped ?? new CrashData { Format = WindowFormat };
        List<Crash> printed = [.. (logged?.Crashes ?? []).Select(crash => crash with { InputLine = null })];
        int same = data.Crashes is [{ Context.Registers.Pc: uint pc }]
            ? printed.FindLastIndex(crash => crash.Context.Registers?.Pc == pc)
            : -1;
        if (same >= 0)
        {
            Crash slot = data.Crashes[0];
            data.Crashes[0] = slot with
            {
                Kind = printed[same].Kind,
                Core = printed[same].Core ?? slot.Core,
                Panic = printed[same].Panic ?? slot.Panic,
                ErrorLine = printed[same].ErrorLine,
                PrintedReason = printed[same].PrintedReason ?? slot.PrintedReason,
                PcIsInPanicRoutine = printed[same].PcIsInPanicRoutine || slot.PcIsInPanicRoutine,
                FromZephyr = true,
                RecordedFrames = printed[same].RecordedFrames,
                RecordedFramesEndAtHandlerEntry = printed[same].RecordedFramesEndAtHandlerEntry,
                Warnings = [.. slot.Warnings.Union(printed[same].Warnings)],
                Context = printed[same].Context with
                {
                    Registers = slot.Context.Registers,
                    Memory = slot.Context.Memory,
                },
            };
            data.Threads[0] = data.Crashes[0].Context;
            printed.RemoveAt(same);
        }

        if (printed.Count > 0)
        {
            data.OneIncident = false;
            data.Crashes.AddRange(printed);
            logged!.Warnings.ForEach(warning => data.MarkIncomplete($"in the log slot, {warning}"));
        }

        if (data.Crashes.Count == 0)
        {
            data.Notes.Add("neither the telemetry slot nor a log slot holds a crash; look at the kernel's log");
        }

        return data;
    }
}
