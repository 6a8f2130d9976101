using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Reports;

/// <summary>The names of a report's enumerations, which are part of the JSON and the same in every view.</summary>
internal static class ReportWords
{
    public static string Word(this CrashKind kind) => kind switch
    {
        CrashKind.Exception => "exception",
        CrashKind.DoubleException => "double-exception",
        CrashKind.Assert => "assert",
        CrashKind.Panic => "panic",
        _ => "hang",
    };

    public static string Word(this FrameTrust trust) => trust switch
    {
        FrameTrust.Context => "context",
        FrameTrust.Window => "window",
        FrameTrust.Spill => "spill",
        FrameTrust.Interrupt => "interrupt",
        FrameTrust.Recorded => "recorded",
        _ => "scan",
    };

    public static string Word(this CoreStatus status) => status switch
    {
        CoreStatus.Running => "running",
        CoreStatus.Crashed => "crashed",
        CoreStatus.Hung => "hung",
        _ => "no-answer",
    };

    public static string? Word(this RunState state) => state switch
    {
        RunState.Running => "running",
        RunState.Ready => "ready",
        RunState.Sleeping => "sleeping",
        RunState.Blocked => "blocked",
        RunState.Ended => "ended",
        _ => null,
    };

    public static string Word(this RequestTiming timing) => timing switch
    {
        RequestTiming.InFlight => "in-flight",
        RequestTiming.LastSent => "last-sent",
        _ => "timed-out-after",
    };

    public static string Word(this SampleFormat format) => format switch
    {
        SampleFormat.S16 => "s16",
        SampleFormat.S24 => "s24",
        SampleFormat.S24Packed => "s24-packed",
        SampleFormat.S32 => "s32",
        _ => "float",
    };

    public static string Word(this CaptureEventKind kind) => kind switch
    {
        CaptureEventKind.Fault => "fault",
        CaptureEventKind.Notification => "notification",
        CaptureEventKind.Snapshot => "snapshot",
        _ => "end-of-dump",
    };
}
