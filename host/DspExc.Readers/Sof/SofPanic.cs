using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Sof;

/// <summary>The panic codes of SOF's IPC3 firmware.</summary>
internal static class SofPanic
{
    public const string DumpRoutineWarning =
        "PS is that of SOF's dump routine, and some firmware versions never write SAR and INTENABLE";

    public const string StaleLocationWarning =
        "a real exception does not write the panic's file and line, so these may be left from an earlier panic";

    public const string HeaderLineNote =
        "SOF prints the file that was compiled, so the line may be one of a header that this file includes";

    /// <summary>As Linux prints them, by the code's low 12 bits.</summary>
    public static readonly string[] Reasons =
    [
        "out of memory", "work subsystem init failed", "IPC subsystem init failed", "arch init failed",
        "platform init failed", "scheduler init failed", "runtime exception", "deadlock", "stack overflow",
        "can't enter idle", "invalid wait state", "assertion failed",
    ];

    private const uint Magic = 0x0DEAD000;
    private const uint RuntimeException = 6;
    private const uint StackOverflow = 8;
    private const uint Assertion = 0xB;

    public static uint? ReasonOf(uint code) => (code & 0x0FFFF000) == Magic ? code & 0xFFF : null;

    /// <summary>The first firmware raised panics without setting cause 63, so the reason counts too.</summary>
    public static CrashKind Kind(uint? reason, uint? cause, bool hasRecord) => (reason, cause) switch
    {
        (Assertion, _) => CrashKind.Assert,
        (_, ExceptionCause.SoftwarePanic) => CrashKind.Panic,

        // The dump routine reports any crash on an overflowed stack as a stack overflow.
        (RuntimeException, _) or (null or StackOverflow, not null) => CrashKind.Exception,
        (null, null) when hasRecord => CrashKind.Exception,
        _ => CrashKind.Panic,
    };

    public static PanicInfo? Describe(uint? reason, string? file, int? line) =>
        reason is null or RuntimeException && file is null
            ? null
            : new PanicInfo
            {
                Code = Magic | reason,
                Message = reason < Reasons.Length && reason != Assertion ? Reasons[reason.Value] : null,
                File = file,
                Line = line,
            };
}
