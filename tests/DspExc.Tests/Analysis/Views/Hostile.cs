using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Views;

internal static class Hostile
{
    /// <summary>A report in which every string that an input or ELF can choose is <paramref name="text"/>.</summary>
    public static Report Report(string text)
    {
        var frame = new Frame
        {
            Pc = 1,
            Trust = FrameTrust.Context,
            Sp = 16,
            Function = text,
            File = text,
            Line = 1,
            Interrupted = text,
            SourceText = text,
            Variables = [new(text, text, true), new(text, null, false, text)],
        };
        var backtrace = new Backtrace([frame], text);
        var crash = new CrashReport
        {
            Crash = new Crash { Kind = CrashKind.Panic, Core = 0, Context = new(), Warnings = [text] },
            Cause = "panic",
            Summary = text,
            RedactedSummary = text,
            Thread = text,
            Component = text,
            Backtrace = backtrace,
            Instruction = text,
            BadRegister = new(text, 0, text),
            Notes = [text],
            Registers = [new(text, 0, text)],
            Stack = [new(16, 0, text)],
        };
        return new Report
        {
            Format = text,
            Headline = text,
            Complete = false,
            Warnings = [text],
            Notes = [text],
            BuildId = text,
            ElfPath = text,
            Trigger = text,
            Crashes = [crash, crash],
            Threads = [new() { Name = text, Backtrace = backtrace, WaitsFor = text, Note = text }],
            Cores = [new(0, CoreStatus.Crashed, text, backtrace, 1)],
            Locks = [new(text, 0, text, [text])],
            LockCycle = [new(text, text, text)],
            Regions = [new(text, 0, 0, new())],
            Audio = [new() { Name = text, Size = 4, Format = SampleFormat.S16, Channels = 1, Rate = 1 }],
            Log = [new(0, 1, 0, text, text, text, 1, text)],
            Timeline = [new(CaptureEventKind.Fault, 0, 1), new(CaptureEventKind.Notification, 0, 1)],
        };
    }
}
