using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Zephyr;

/// <summary>The reason that Zephyr gives for a fatal error.</summary>
internal static class ZephyrReason
{
    /// <summary>The value of EXCCAUSE for an oops, which is also how an assertion ends in user mode.</summary>
    public const uint OopsCause = 64;

    /// <summary>As printed, by number.</summary>
    public static readonly string[] Names =
        ["CPU exception", "Unhandled interrupt", "Stack overflow", "Kernel oops", "Kernel panic"];

    private const uint CpuException = 0;
    private const uint StackOverflow = 2;

    public static CrashKind Kind(uint? reason, uint? cause) => (reason, cause) switch
    {
        (_, ExceptionCause.SoftwarePanic or OopsCause) => CrashKind.Panic,
        (null or CpuException, _) or (StackOverflow, > 0) => CrashKind.Exception,
        _ => CrashKind.Panic,
    };

    public static string? Describe(uint? reason) => reason switch
    {
        null or CpuException => null,
        _ => reason < Names.Length ? Names[reason.Value].ToLowerInvariant() : $"fatal error {reason}",
    };
}
