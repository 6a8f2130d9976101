namespace DspExc.Readers.Zephyr;

/// <summary>Tells the fatal errors that Zephyr reports on other processors than Xtensa, which are not read.</summary>
internal static class OtherProcessors
{
    private const string Arm = "ARM", Arm64 = "64-bit ARM", RiscV = "RISC-V", X86 = "x86", Arc = "ARC";

    /// <summary>The processor whose register or fault name starts this text, as Zephyr spells them.</summary>
    public static string? OfPrint(ReadOnlySpan<char> text) => text[0] switch
    {
        'r' when Starts(text, "r0/a1:", "r3/a4:", "r14/lr:", "r15/pc)") => Arm,
        'x' when Starts(text, "xpsr: ") => Arm,
        'M' or 'B' or 'U' or 'H' or 'S' when Starts(
            text, "MPU FAULT **", "BUS FAULT **", "USAGE FAULT **", "HARD FAULT **", "SECURE FAULT **") => Arm,
        'E' when Starts(text, "ESR_ELn:", "ELR_ELn:") => Arm64,
        'x' when Starts(text, "x18: 0x") => Arm64,
        'm' when Starts(text, "mcause: ", "mepc: ", "mstatus: ") => RiscV,
        'E' or 'R' when Starts(text, "EAX: 0x", "EFLAGS: 0x", "RAX: 0x", "RFLAGS: 0x") => X86,
        'e' when Starts(text, "eax: 0x", "eflags: 0x") => X86,
        's' or 'E' when Starts(text, "status32: 0x", "Exception vector: 0x") => Arc,
        _ => null,
    };

    /// <summary>By the target code in a coredump's header.</summary>
    public static string OfCoredump(int target) => target switch
    {
        1 or 2 => X86,
        3 => Arm,
        4 => RiscV,
        6 => Arm64,
        _ => $"target {target}",
    };

    /// <param name="processor">As this class names it.</param>
    /// <param name="isZephyr">Other systems print the same register names.</param>
    public static string PrintRefusal(string processor, bool isZephyr) =>
        $"this input holds a {(isZephyr ? "Zephyr fatal error" : "crash")} on {processor}, not Xtensa, which dspexc "
        + "does not read; give its addresses and the ELF to that processor's addr2line or GDB";

    public static string CoredumpRefusal(string processor) =>
        $"this input holds a Zephyr coredump of another processor than Xtensa ({processor}), which dspexc does not "
        + "read; open it with Zephyr's coredump_gdbserver.py and that processor's GDB";

    private static bool Starts(ReadOnlySpan<char> text, params ReadOnlySpan<string> phrases)
    {
        foreach (string phrase in phrases)
        {
            if (text.StartsWith(phrase, StringComparison.Ordinal))
            {
                return true;
            }
        }

        return false;
    }
}
