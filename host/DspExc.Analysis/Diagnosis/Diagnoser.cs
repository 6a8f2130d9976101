using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Diagnosis;

/// <summary>Puts one crash into one sentence: what went wrong, the processor's name for it, and where.</summary>
internal static class Diagnoser
{
    public static Conclusion Diagnose(Evidence evidence, PanicInfo? panic, string? component, LockGraph locks)
    {
        Crash crash = evidence.Crash;
        RtosReason? reason = crash.Reason;
        Finding? stack = reason == RtosReason.StackCheck ? FailedStackCheck(crash) : StackRules.Diagnose(evidence);
        Finding finding = stack ?? crash.Kind switch
        {
            CrashKind.Assert or CrashKind.Panic => Software(crash.Kind, reason, panic),
            CrashKind.Hang => locks.Deadlock() ?? Hang(evidence, locks),
            CrashKind.DoubleException => Double(FaultRules.Diagnose(evidence)),
            _ => FaultRules.Diagnose(evidence),
        };

        string? causeName =
            crash.ExcCause is uint cause && crash.Kind != CrashKind.Hang ? ExceptionCause.Name(cause) : null;
        bool causeCounts = evidence.IsFault && stack is null && !evidence.IsAccessBehindAlloca;
        string label = causeCounts && causeName is not null ? $" ({causeName})" : "";
        bool isLocated = !evidence.IsFault && panic?.File is not null;
        string place = finding.NamesPlace ? "" : Place(evidence, component, isLocated, stack is not null);
        return new Conclusion
        {
            Cause = finding.Cause,
            Summary = finding.Text + label + place + (finding.Detail is null ? "" : $": {finding.Detail}"),
            RedactedSummary = (finding.Redacted ?? finding.Text) + label + place,
            CauseName = causeName,
            BadRegister = finding.BadRegister,
            Notes = [.. Notes(evidence, finding, stack is not null)],
        };
    }

    private static Finding Software(CrashKind kind, RtosReason? reason, PanicInfo? panic)
    {
        string site = panic?.File is null ? "" : $" at {panic.File}{(panic.Line is null ? "" : $":{panic.Line}")}";
        string detail = string.Join("; ", new[] { panic?.Condition, panic?.Message }.Where(part => part?.Length > 0));
        if (panic?.Code is uint code and not 0)
        {
            detail = detail.Length > 0 ? $"{detail} (code 0x{code:x})" : $"code 0x{code:x}";
        }

        (string cause, string text) = (kind, reason) switch
        {
            (CrashKind.Assert, _) => ("assert", "assertion failed"),
            (_, RtosReason.Oops) => ("panic", "kernel oops"),
            (_, RtosReason.UnhandledInterrupt) => ("unhandled-interrupt", "interrupt with no handler"),
            _ => ("panic", "panic"),
        };
        return new(cause, text + site) { Detail = detail.Length > 0 ? detail : null };
    }

    /// <summary>An RTOS also checks from its interrupts, and it is the thread below them that it checks.</summary>
    private static Finding FailedStackCheck(Crash crash) => StackRules.Overflow(crash.Context.FindOutermost()) with
    {
        Detail = "found by the RTOS's stack check",
        NamesPlace = true,
    };

    private static Finding Hang(Evidence evidence, LockGraph locks)
    {
        ThreadContext context = evidence.Crash.Context;
        if (locks.AwaitedBy(context) is string awaited)
        {
            string holder = locks.Blocker(context) is { } owner ? $", which {LockGraph.NameOf(owner)} holds," : "";
            return new("hang", $"waiting for lock {awaited}{holder}");
        }

        int level = new ProcessorState(context.Registers?.Ps ?? 0).IntLevel;
        string where = evidence.Backtrace.Frames is [{ Label: string function }, ..] ? $" in {function}"
            : evidence.Pc is uint pc ? $" at 0x{pc:x8}"
            : "";
        return new("hang", $"stuck{where}")
        {
            Detail = evidence.Crash.Panic?.Message ?? (level == 0 ? null : $"interrupts up to level {level} are masked"),
            NamesPlace = context.Component is null or 0,
        };
    }

    /// <summary>EXCCAUSE describes the second exception; that of the first is lost.</summary>
    private static Finding Double(Finding second)
    {
        const string Prefix = "double exception: ";
        return second with
        {
            Cause = "double-exception",
            Text = Prefix + second.Text,
            Redacted = Prefix + (second.Redacted ?? second.Text),
        };
    }

    private static string Place(Evidence evidence, string? component, bool isLocated, bool threadIsNamed)
    {
        ThreadContext context = evidence.Crash.Context;
        Frame? frame = evidence.Backtrace.Frames is [var top, ..]
            && (top.Trust == FrameTrust.Context || evidence.StartsAtCaller) ? top : null;
        string place = component is not null ? $" in component {component}"
            : isLocated || threadIsNamed ? ""
            : frame?.Label is string function ? $" in {function}"
            : evidence.Pc is uint pc ? $" at pc 0x{pc:x8}{(frame?.File is string file ? $" in {file}" : "")}"
            : "";
        place = threadIsNamed && place.Length > 0 ? "," + place : place;
        return context.IsSystemCall ? $"{place}, in a system call of {LockGraph.NameOf(context)}"
            : context.Interrupted is { } outer
                ? $"{place}, in an interrupt handler that interrupted {LockGraph.NameOf(outer)}"
            : place;
    }

    private static IEnumerable<string> Notes(Evidence evidence, Finding finding, bool stackIsCause)
    {
        if (!stackIsCause && StackRules.Doubt(evidence) is string doubt)
        {
            yield return doubt;
        }

        // Our recorder and Intel's capture the word before the PC's and the two after it.
        if (finding.Cause != "code-overwritten" && evidence.Pc is uint pc
            && evidence.FirstChangedCode((pc & ~3u) - 4, 16) is uint changed)
        {
            yield return $"code in memory differs from the ELF at 0x{changed:x8}, next to the PC";
        }

        if (evidence.IsAccessBehindAlloca)
        {
            yield return "the cause was overwritten, but the instruction at the PC accesses the address in EXCVADDR";
        }

        if (evidence.Crash.Kind == CrashKind.DoubleException)
        {
            yield return Unwinder.WindowHandlerOffset(evidence.Crash) is null
                ? "the handler of a first exception faulted; the cause shown is that of the second"
                : "this became a double exception when the window handler could not reach the stack";
        }
    }
}
