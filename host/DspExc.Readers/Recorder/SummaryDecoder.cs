using DspExc.Formats.Generated;
using DspExc.Formats.Storage;
using DspExc.Formats.Window;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>Turns the summary in a retained record or a boot's record into the crash model.</summary>
internal static class SummaryDecoder
{
    public static void AddTo(CrashData data, StoredCrash stored)
    {
        CrashSummary summary = stored.Summary;
        var context = new ThreadContext
        {
            Core = (int)summary.Core,
            State = RunState.Running,
            Component = summary.Component == 0 ? null : summary.Component,
            Stack = summary.StackSize == 0 ? null : new StackBounds(summary.StackBase, summary.StackSize),
            Registers = new Registers
            {
                Pc = summary.Pc,
                Ps = summary.Ps,
                Ar = [.. summary.A],
                Special = [new("sar", summary.Sar), new("epc1", summary.Epc1)],
            },
        };
        CrashKind kind = stored.Kind switch
        {
            RecordKind.Exception => CrashKind.Exception,
            RecordKind.DoubleException => CrashKind.DoubleException,
            RecordKind.Assertion => CrashKind.Assert,
            RecordKind.Panic => CrashKind.Panic,
            _ => CrashKind.Hang,
        };

        // In a double exception the window is that of the code which raised the first one.
        uint[] innermost = kind == CrashKind.DoubleException ? [summary.Pc, summary.Epc1] : [summary.Pc];
        data.BuildId ??= stored.BuildId;
        data.Threads.Add(context);
        data.Crashes.Add(new Crash
        {
            Kind = kind,
            Core = context.Core,
            Timestamp = summary.Timestamp,
            ExcCause = kind == CrashKind.Hang ? null : summary.Exccause,
            ExcVaddr = kind == CrashKind.Hang ? null : summary.Excvaddr,
            Context = context,
            RecordedFrames =
            [
                .. innermost.Concat(summary.Chain.TakeWhile(pc => pc != 0))
                    .Select(pc => new RecordedFrame(pc, null, pc)),
            ],
            Panic = kind is CrashKind.Assert or CrashKind.Panic
                ? new PanicInfo { Site = summary.Site, Code = summary.Code, Arguments = summary.Args }
                : null,
        });
    }
}
