using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Zephyr;

/// <summary>The reason that Zephyr gives for a fatal error.</summary>
internal static class ZephyrReason
{
    /// <summary>The value of EXCCAUSE for an oops, which is also how an assertion ends in user mode.</summary>
    public const uint OopsCause = 64;

    public const uint CpuException = 0, UnhandledInterrupt = 1, StackOverflow = 2, Oops = 3, Panic = 4;

    /// <summary>As printed, by number.</summary>
    public static readonly string[] Names =
        ["CPU exception", "Unhandled interrupt", "Stack overflow", "Kernel oops", "Kernel panic"];

    /// <summary>Gives a crash the kind, the words and the warnings that follow from its reason.</summary>
    public static Crash Apply(Crash crash, uint? reason)
    {
        // Software raises an error by passing the reason, in a2, to a routine that is one illegal instruction. Zephyr
        // turns that into cause 63, unless SP has left the stack: then it reports the instruction as a CPU exception.
        uint? passed = crash.Context.Registers?.A(2);
        bool isMissedCheck =
            crash is { SpLeftStack: true, ExcCause: ExceptionCause.IllegalInstruction } && passed == StackOverflow;
        string? printed = Describe(reason);
        reason = isMissedCheck ? StackOverflow
            : reason ?? (crash.ExcCause == ExceptionCause.SoftwarePanic && passed <= Panic ? passed : null);
        crash = crash with
        {
            Kind = Kind(reason, crash.ExcCause),
            FromZephyr = true,
            PcIsInPanicRoutine = isMissedCheck || crash.ExcCause == ExceptionCause.SoftwarePanic
                || (crash.ExcCause is null && reason == Oops && passed == Oops),
            PrintedReason = reason switch
            {
                UnhandledInterrupt => RtosReason.UnhandledInterrupt,
                StackOverflow => RtosReason.StackCheck,
                Oops => RtosReason.Oops,
                _ => null,
            },
            Panic = printed is null ? null : new PanicInfo { Message = printed },
        };
        return crash with
        {
            Warnings = isMissedCheck
                ? ["the illegal instruction is how Zephyr raises an error; a2 holds the reason: 2, stack overflow"]
                : [.. CrashWarnings.OfCause(crash)],
        };
    }

    private static CrashKind Kind(uint? reason, uint? cause) => (reason, cause) switch
    {
        (_, ExceptionCause.SoftwarePanic or OopsCause) => CrashKind.Panic,
        (null or CpuException, _) or (StackOverflow, > 0) => CrashKind.Exception,
        _ => CrashKind.Panic,
    };

    private static string? Describe(uint? reason) => reason switch
    {
        null or CpuException => null,
        _ => reason < Names.Length ? Names[reason.Value].ToLowerInvariant() : $"fatal error {reason}",
    };
}
