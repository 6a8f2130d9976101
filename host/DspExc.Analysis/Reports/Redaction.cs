using System.Text.RegularExpressions;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Reports;

/// <summary>
/// Makes a report without the DSP's data or the firmware's source. It copies what may stay, so a field that is added
/// to the report later is left out until it is named here.
/// </summary>
internal static partial class Redaction
{
    private const string Notice = "memory contents, register and argument values, log messages and source are redacted";

    public static Report Apply(Report report)
    {
        bool hasSymbols = report is { ElfPath: not null, Verdict: not CodeVerdict.Withheld };
        Func<Frame, bool> isCode = CodeTest(report.Crashes, hasSymbols);
        List<CrashReport> crashes = [.. report.Crashes.Select(crash => Redact(crash, isCode))];
        return new Report
        {
            Format = report.Format,
            Headline = crashes.Count > 0 ? Headlines.Of(crashes[0]) : Scrub(report.Headline),
            Complete = report.Complete,
            Warnings = Scrub(report.Warnings),
            Notes = [.. Scrub(report.Notes), Notice],
            BuildId = report.BuildId,
            ElfPath = Path.GetFileName(report.ElfPath),
            ElfIsImage = report.ElfIsImage,
            ElfMatches = report.ElfMatches,
            Verdict = report.Verdict,
            CapturedAt = report.CapturedAt,
            Trigger = report.Trigger is null ? null : Scrub(report.Trigger),
            Crashes = crashes,
            Timeouts = [.. report.Timeouts.Select(Redact)],
            Firmware = report.Firmware,
            OneIncident = report.OneIncident,
            Threads = [.. report.Threads.Select(thread => Redact(thread, isCode))],
            Cores =
            [
                .. report.Cores.Select(core => new CoreReport(
                    core.Core, core.Status, core.Thread, Redact(core.Backtrace, isCode), core.DroppedLogEntries)),
            ],
            Locks = report.Locks,
            LockCycle = report.LockCycle,
            Log = [.. report.Log.Select(Redact)],
            Timeline = report.Timeline,
            History = report.History is { } history
                ? history with { Boots = [.. history.Boots.Select(Redact)] }
                : null,
        };
    }

    /// <summary>An address that the ELF cannot name may be data that overwrote a return address.</summary>
    private static Func<Frame, bool> CodeTest(IEnumerable<CrashReport> crashes, bool hasSymbols)
    {
        HashSet<uint> wild = [.. crashes.Where(crash => crash.JumpedAway).Select(crash => crash.Pc).OfType<uint>()];
        return frame =>
            frame is not { Function: null, FunctionStart: null } || (!hasSymbols && !wild.Contains(frame.Pc));
    }

    private static CrashReport Redact(CrashReport report, Func<Frame, bool> isCode)
    {
        Crash crash = report.Crash;
        Backtrace backtrace = Redact(report.Backtrace, isCode);
        uint? pc = backtrace.Frames.Any(frame => frame.Pc == report.Pc) ? report.Pc : null;
        string summary = HexNumber().Replace(
            report.RedactedSummary,
            number => backtrace.Frames.Any(frame => number.Value == $"0x{frame.Pc:x8}") ? number.Value : "<redacted>");
        return new CrashReport
        {
            Crash = new Crash
            {
                Kind = crash.Kind,
                Core = crash.Core,
                ExcCause = crash.ExcCause,
                Context = new ThreadContext(),
                Warnings = Scrub(crash.Warnings),
                InputLine = crash.InputLine,
                RepeatOf = crash.RepeatOf,
                Surroundings = Redact(crash.Surroundings),
            },
            Cause = report.Cause,
            Summary = summary,
            RedactedSummary = summary,
            CauseName = report.CauseName,
            Seconds = report.Seconds,
            Pc = pc,
            Component = report.Component,
            Thread = report.Thread,
            Panic = report.Panic is { } panic ? new PanicInfo { File = panic.File, Line = panic.Line } : null,
            Backtrace = backtrace,
            Notes = Scrub(report.Notes),
        };
    }

    private static ThreadReport Redact(ThreadReport thread, Func<Frame, bool> isCode) => new()
    {
        Name = thread.Name,
        Core = thread.Core,
        State = thread.State,
        Crashed = thread.Crashed,
        Component = thread.Component,
        Backtrace = Redact(thread.Backtrace, isCode),
        Stack = thread.Stack,
        WaitsFor = thread.WaitsFor,
        Note = thread.Note is null ? null : Scrub(thread.Note),
    };

    private static Backtrace Redact(Backtrace backtrace, Func<Frame, bool> isCode) => new(
        [
            .. backtrace.Frames
                .Where(isCode)
                .Select(frame => new Frame
                {
                    Pc = frame.Pc,
                    Trust = frame.Trust,
                    Function = frame.Function,
                    NamedBy = frame.NamedBy,
                    FunctionStart = frame.FunctionStart,
                    LogModule = frame.LogModule,
                    LoggedNames = frame.LoggedNames,
                    File = frame.File,
                    Line = frame.Line,
                    Inlined = frame.Inlined,
                    Interrupted = frame.Interrupted,
                    MadeSystemCall = frame.MadeSystemCall,
                }),
        ],
        Scrub(backtrace.End));

    /// <summary>A request's header comes from the host, and stays.</summary>
    private static TimeoutReport Redact(TimeoutReport report) => new(new HostTimeout(report.Timeout.Kind)
    {
        Request = report.Timeout.Request,
        Milliseconds = report.Timeout.Milliseconds,
        RomStatus = report.Timeout.RomStatus is string status ? Scrub(status) : null,
        InputLine = report.InputLine,
        Surroundings = Redact(report.Timeout.Surroundings),
    });

    private static LogContext? Redact(LogContext? context) => context is null
        ? null
        : new() { Request = context.Request, Timing = context.Timing, Firmware = context.Firmware };

    private static BootReport Redact(BootReport boot) =>
        boot.Crash is { } crash ? boot with { Crash = Redact(crash, CodeTest([crash], hasSymbols: true)) } : boot;

    private static LogLine Redact(LogLine line) => new(
        line.Timestamp, line.ClockHz, line.Core, line.Level, line.Component, line.File, line.Line,
        line.File is null ? "<redacted>" : $"<redacted, from {line.File}:{line.Line}>");

    private static List<string> Scrub(IEnumerable<string> texts) => [.. texts.Select(Scrub)];

    /// <summary>Warnings and notes give each value from the DSP in hex, and counts in decimal.</summary>
    private static string Scrub(string text) => HexNumber().Replace(text, "<redacted>");

    [GeneratedRegex(@"\b0x[0-9a-fA-F]+")]
    private static partial Regex HexNumber();
}
