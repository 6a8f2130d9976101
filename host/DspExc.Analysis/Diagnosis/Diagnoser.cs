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
        RtosReason? reason = evidence.Reason;
        Finding? stack = reason == RtosReason.StackCheck ? FailedStackCheck(crash) : StackRules.Diagnose(evidence);
        Finding finding = stack ?? crash.Kind switch
        {
            CrashKind.Assert or CrashKind.Panic => Software(crash, reason, panic),
            CrashKind.Hang => locks.Deadlock() ?? Hang(evidence, locks),
            CrashKind.DoubleException => Double(FaultRules.Diagnose(evidence)),
            _ => FaultRules.Diagnose(evidence),
        };

        string? causeName =
            crash.ExcCause is uint cause && crash.Kind != CrashKind.Hang ? ExceptionCause.Name(cause) : null;
        bool causeCounts = evidence.IsFault && stack is null && !evidence.IsAccessBehindAlloca;
        string label = causeCounts && causeName is not null ? $" ({causeName})" : "";
        bool isLocated = !evidence.IsFault && panic?.File is not null;
        string place = finding.NamesPlace ? ""
            : (finding.NamesFunction ? $" ({component})" : Place(evidence, component, isLocated, stack is not null))
                + InHandler(evidence);

        // An expression says more than the processor's name for the cause, which then stands by the instruction.
        string summary = finding.Text + (finding.Culprit?.Expression is null ? label : "") + place
            + (finding.Detail is null ? "" : $": {finding.Detail}");
        return new Conclusion
        {
            Cause = finding.Cause,
            Summary = summary,
            RedactedSummary = (finding.Redacted ?? finding.Text) + label + place,
            CauseName = causeName,
            BadRegister = finding.BadRegister,
            Culprit = finding.Culprit,
            Origin = Culprits.Describe(
                finding.Culprit, evidence.Backtrace.Frames.FirstOrDefault(frame => frame.Function is not null)?.Function),
            Notes =
            [
                .. ThreadNote(crash, summary), .. Notes(evidence, finding, stack is not null), .. FrameNotes(evidence),
            ],
        };
    }

    private static Finding Software(Crash crash, RtosReason? reason, PanicInfo? panic)
    {
        string site = panic?.File is null ? "" : $" at {panic.File}{(panic.Line is null ? "" : $":{panic.Line}")}";
        string? message = crash.ErrorLine ?? panic?.Message;
        string detail = string.Join("; ", new[] { panic?.Condition, message }.Where(part => part?.Length > 0));
        if (panic?.Code is uint code and not 0)
        {
            detail = detail.Length > 0 ? $"{detail} (code 0x{code:x})" : $"code 0x{code:x}";
        }

        (string cause, string text) = (crash.Kind, reason) switch
        {
            (CrashKind.Assert, _) => ("assert", "assertion failed"),
            (_, RtosReason.Oops) => ("panic", "kernel oops"),
            (_, RtosReason.UnhandledInterrupt) => ("unhandled-interrupt", "interrupt with no handler"),
            _ => ("panic", "panic"),
        };

        // Zephyr's own name for the error stands in for a message, and would only repeat the text.
        bool saysMore = detail is not ("" or "kernel oops" or "unhandled interrupt");
        return new(cause, text + site) { Detail = saysMore ? detail : null };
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

        // A watchdog that prints no registers is on top of its own backtrace, which is thus not where anything stuck.
        if (context.Registers is null && evidence.Crash.Panic?.Message is string message)
        {
            return new("hang", message, Redacted: "a watchdog expired") { NamesPlace = true };
        }

        int level = new ProcessorState(context.Registers?.Ps ?? 0).IntLevel;
        string where = evidence.Backtrace.Frames is [{ Label: string function }, ..] ? $" in {function}"
            : evidence.Pc is uint pc ? $" at 0x{pc:x8}"
            : "";
        return new("hang", $"stuck{where}")
        {
            Detail = evidence.Crash.Panic?.Message ?? (level == 0 ? null : $"interrupts up to level {level} are masked"),
            NamesPlace = context.Component is null or 0,
            NamesFunction = evidence.Backtrace.Frames is [{ Function: not null }, ..],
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
        bool atPanicCaller = evidence.Unwound.StartsAtPanicCaller;
        Frame? top = evidence.Backtrace.Frames is [{ Trust: not FrameTrust.Scan } first, ..]
            && (first.Trust == FrameTrust.Context || evidence.StartsAtCaller || atPanicCaller) ? first : null;
        string place = component is not null
            ? top?.Function is null || threadIsNamed ? $" in component {component}" : $" in {top.Function} ({component})"
            : isLocated || threadIsNamed ? ""
            : top?.Label is string function ? $" in {function}"
            : atPanicCaller ? top is null ? "" : $" raised from 0x{top.Pc:x8}"
            : evidence.Pc is uint pc ? $" at pc 0x{pc:x8}{(top?.File is string file ? $" in {file}" : "")}"
            : "";
        return threadIsNamed && place.Length > 0 ? "," + place : place;
    }

    private static string InHandler(Evidence evidence)
    {
        ThreadContext context = evidence.Crash.Context;
        return context.IsSystemCall ? $", in a system call of {LockGraph.NameOf(context)}"
            : context.Interrupted is { } outer ? $", in an interrupt handler that interrupted {LockGraph.NameOf(outer)}"
            : evidence.Unwound.Interruption == Interruption.None ? ""
            : context.Name is null ? ", in an interrupt handler"
            : $", in an interrupt handler that interrupted {context.Name}";
    }

    /// <summary>A dump of ours has a table of threads. A log names only the one that was running.</summary>
    private static IEnumerable<string> ThreadNote(Crash crash, string summary) =>
        (crash.InputLine is not null || crash.FromZephyr) && crash.Context.Name is { Length: > 0 } name
            && !summary.Contains($"thread {name}", StringComparison.Ordinal)
            && !summary.Contains($"interrupted {name}", StringComparison.Ordinal)
            ? [$"the running thread was {name}"]
            : [];

    private static IEnumerable<string> FrameNotes(Evidence evidence)
    {
        (UnwoundStack unwound, Target target) = (evidence.Unwound, evidence.Target);
        if (unwound.Interruption == Interruption.FunctionLeftOut)
        {
            yield return "Zephyr's backtrace leaves out the interrupted function; its caller follows the mark";
        }
        else if (evidence.Crash.FromZephyr && unwound.Interruption == Interruption.None && evidence.Sp is uint sp
            && target.Symbols?.FindSymbol(sp)?.Name == "z_interrupt_stacks")
        {
            yield return "SP is on the interrupt stack; the backtrace lacks any code that was interrupted";
        }

        if (unwound is { Arrival: not Arrival.Normal, Frames.Count: > 1 }
            && evidence.Crash.Context.Registers is { } registers && registers.Find("vecbase") is null
            && CodeRegion.InElf(target, registers) is null)
        {
            yield return "a wild PC cannot give the callers the top two bits of their addresses; those shown are "
                + (CodeRegion.Find(target, registers) is null ? "a guess" : "inferred from nearby addresses");
        }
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
