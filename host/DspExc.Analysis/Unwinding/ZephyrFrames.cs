using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Unwinding;

/// <summary>Knows the frames of Zephyr's own in a crash that its handler recorded, and not our recorder.</summary>
internal static class ZephyrFrames
{
    public const string HandlerEntryEnd =
        "Zephyr stops at the entry of an interrupt or system call, and leaves out the code that was interrupted";

    private const string InterruptEntryEnd =
        "the handler starts here; the code that it interrupted is not in the input";

    /// <summary>How far below the interrupted SP the entry code saves each register.</summary>
    private const uint SavedPs = 40, SavedPc = 36, SavedA0 = 32, SavedA2 = 24, SavedA3 = 20;

    private const uint WindowsEnabled = 1 << 18;

    /// <summary>Starts the backtrace of a panic at the code that raised it.</summary>
    public static UnwoundStack WithoutPanicRoutines(UnwoundStack stack, Crash crash, Target target)
    {
        IReadOnlyList<PhysicalFrame> frames = stack.Frames;
        if (frames.Count == 0 || crash.Panic?.Site is not null || crash.Kind == CrashKind.Hang
            || !(crash.PcIsInPanicRoutine || IsTrap(FunctionOf(frames[0], target))))
        {
            return stack;
        }

        int own = frames.TakeWhile(frame => !frame.IsCaller || OnlyReports(FunctionOf(frame, target))).Count();
        if (own > 0 && FunctionOf(frames[own - 1], target) == "z_mrsh_xtensa_user_fault")
        {
            // Next comes the entry of the system call, which is not linked to the frames of user mode.
            return stack with
            {
                Frames = [.. frames.Skip(own).SkipWhile(frame => frame.Trust != FrameTrust.Scan)],
                End = "it was raised in user mode, and Zephyr does not record the caller of a system call",
                StartsAtPanicCaller = true,
            };
        }

        return own < frames.Count && frames[own].Trust != FrameTrust.Scan
            ? stack with { Frames = [.. frames.Skip(own)], StartsAtPanicCaller = true }
            : stack;
    }

    /// <summary>
    /// The frame of Zephyr's entry code borrows the SP and a0 of the interrupted function, so a walk passes over that
    /// function. Its registers lie below that SP, where the copy of a0 confirms them.
    /// </summary>
    /// <returns>The index of the borrowing frame and the interrupted code, if the dump holds them.</returns>
    public static (int Index, ThreadContext Interrupted)? FindInterrupted(
        IReadOnlyList<PhysicalFrame> frames, int from, Target target)
    {
        for (int index = from + 1; index < frames.Count; index++)
        {
            if (frames[index - 1].A[0] >> 30 == 1
                && frames[index] is { Trust: not FrameTrust.Scan, A: [uint a0, uint sp, ..] }
                && target.ReadWord(sp - SavedA0) == a0
                && target.ReadWord(sp - SavedPs) is uint ps and >= WindowsEnabled and < 2 * WindowsEnabled
                && target.ReadWord(sp - SavedPc) is uint pc)
            {
                uint?[] ar = [a0, sp, target.ReadWord(sp - SavedA2), target.ReadWord(sp - SavedA3)];
                return (index, target.Context with { Registers = new Registers { Pc = pc, Ps = ps, Ar = ar } });
            }
        }

        return null;
    }

    /// <summary>Says where the frames of an interrupt handler end, and what is missing there.</summary>
    public static UnwoundStack MarkInterrupt(UnwoundStack stack, Target target)
    {
        List<PhysicalFrame> frames = [.. stack.Frames];
        int resumed = frames.FindIndex(frame => frame.Resumes is not null);
        int entry = resumed >= 0 ? resumed - 1 : FindEntry(frames, target);

        // A fault in the handler of a fatal error has come through the same entry code.
        if (entry < 0 || frames.Take(entry).Any(frame => FunctionOf(frame, target) is "xtensa_fatal_error"
            or "z_xtensa_fatal_error" or "z_fatal_error" or "print_fatal_exception"))
        {
            return stack;
        }

        if (resumed >= 0)
        {
            return stack with { Interruption = Interruption.Followed };
        }

        int caller = entry + 2;
        if (caller >= frames.Count)
        {
            return stack with { Interruption = Interruption.NotFollowed, End = InterruptEntryEnd };
        }

        frames[caller] = frames[caller] with { Resumes = target };
        return stack with { Frames = frames, Interruption = Interruption.FunctionLeftOut };
    }

    /// <summary>The outermost frame on the interrupt stack, or -1.</summary>
    private static int FindEntry(List<PhysicalFrame> frames, Target target)
    {
        if (target.KnowsNames)
        {
            return frames.FindIndex(frame => frame.Trust != FrameTrust.Scan
                && FunctionOf(frame, target)?.StartsWith("_xstack_call0", StringComparison.Ordinal) == true);
        }

        // SP falls only at a switch of stacks, if the firmware found a sound frame after it.
        return Enumerable.Range(0, Math.Max(0, frames.Count - 2)).FirstOrDefault(
            index => frames[index + 1].Trust == FrameTrust.Recorded
                && (frames[index].Sp, frames[index + 1].Sp) is (uint inner, uint outer)
                && CacheAlias.Near(inner, outer) < inner,
            -1);
    }

    private static bool IsTrap(string? function) => function is "xtensa_arch_except" or "xtensa_arch_except_epc"
        or "xtensa_arch_kernel_oops" or "xtensa_arch_kernel_oops_epc";

    private static bool OnlyReports(string? function) => IsTrap(function) || function is "assert_post_action"
        or "abort" or "__assert_no_args" or "__assert_func" or "__stack_chk_fail" or "_StackCheckHandler"
        or "arch_syscall_oops" or "z_impl_xtensa_user_fault" or "z_vrfy_xtensa_user_fault"
        or "z_mrsh_xtensa_user_fault";

    private static string? FunctionOf(PhysicalFrame frame, Target target) =>
        target.InCode(frame.LookupPc) is not uint code ? null
        : target.Symbols!.FindSymbol(code)?.Name
            ?? (target.Symbols.Locate(code) is [.., var outermost] ? outermost.Function : null);
}
