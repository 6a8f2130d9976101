using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Origins;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Diagnosis;

/// <summary>Asks the ELF what a faulting register is in the source, and puts its origin into a sentence.</summary>
internal static class Culprits
{
    private const int CallLength = 3;
    private const int MaxFrames = 20;

    public static Culprit? OfAccess(Evidence evidence, MemoryAccess access, uint address) =>
        StateOf(evidence, 0) is { } state
            ? Culprit.OfAccess(evidence.Target.Symbols!, state, evidence.Target, access, address)
            : null;

    public static Culprit? OfDivisor(Evidence evidence, int register) =>
        evidence.A(register) is null or 0 && StateOf(evidence, 0) is { } state
        && Culprit.OfRegister(evidence.Target.Symbols!, state, evidence.Target, state.LookupPc, register, 0) is { } found
            ? found with { IsPointer = false }
            : null;

    /// <summary>For a call that went to <paramref name="target"/>, where there is no code.</summary>
    public static Culprit? OfCall(Evidence evidence, int register, uint target) => StateOf(evidence, 1) is { } state
        ? Culprit.OfRegister(
            evidence.Target.Symbols!, state, evidence.Target, state.LookupPc + 1 - CallLength, register, target)
        : null;

    /// <summary>As in "taps came from pipelines[2].eq_fir.taps, which is null".</summary>
    /// <param name="culprit">What was found.</param>
    /// <param name="function">The function that the summary names, which need not be named again.</param>
    public static string? Describe(Culprit? culprit, string? function)
    {
        if (culprit?.Origin is not { } origin)
        {
            return null;
        }

        string subject = culprit.Subject ?? (culprit.IsPointer ? "the pointer" : "the value");
        string number = !culprit.IsPointer ? $"{(int)origin.Number}"
            : origin.Number == 0 ? "null"
            : $"0x{origin.Number:x8}";
        string where = origin.Function is null || origin.Function == function ? "" : $" in {origin.Function}";
        return origin switch
        {
            { Kind: OriginKind.Memory, Name: null } =>
                $"{subject} came from memory at 0x{origin.Address:x8}, which is {number}",
            { Kind: OriginKind.Memory } when origin.Name == subject && where.Length == 0 =>
                $"{subject}, at 0x{origin.Address:x8}, is {number}",
            { Kind: OriginKind.Memory } => $"{subject} came from {origin.Name}{where}, which is {number}",
            { Kind: OriginKind.Argument } =>
                $"{subject} came from the argument {origin.Name} of {origin.Function}, which was {number}",
            { Kind: OriginKind.Result } => $"{subject} came from {origin.Name}(), which returned {number}{where}",
            { Function: null } => $"{subject} came from a constant, which is {number}",
            _ => $"{subject} came from a constant in {origin.Function}, which is {number}",
        };
    }

    /// <summary>Null unless the registers are those that the instruction saw, and the code is the ELF's.</summary>
    private static FrameState? StateOf(Evidence evidence, int frame) =>
        evidence is { ElfIsTrusted: true, Target.Symbols: not null, Crash.Kind: CrashKind.Exception }
        && evidence.Unwound.Frames is [{ Trust: FrameTrust.Context } top, ..] && top.Pc == evidence.Pc
            ? evidence.Unwound.StatesOf(MaxFrames, evidence.Target).ElementAtOrDefault(frame)
            : null;
}
