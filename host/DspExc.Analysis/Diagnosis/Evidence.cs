using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Diagnosis;

/// <summary>The facts of one crash from which a diagnosis is made. What is stale or missing is null.</summary>
internal sealed class Evidence
{
    private const uint KernelVector = 0x300, UserVector = 0x340, DoubleVector = 0x3C0;
    private const uint ZephyrSaveArea = 128;

    public Evidence(
        Crash crash, Target target, UnwoundStack unwound, Backtrace backtrace, bool elfIsTrusted, CoreFamily? family)
    {
        (Crash, Target, Unwound, Backtrace, Family) = (crash, target, unwound, backtrace, family);
        ElfIsTrusted = elfIsTrusted;
        Pc = crash.PcIsStale ? null : StartsAtCaller ? unwound.Frames[0].Pc : crash.FaultPc ?? crash.Context.Registers?.Pc;
        IsFault = crash.Kind is CrashKind.Exception or CrashKind.DoubleException;
        Cause = IsFault ? crash.ExcCause : null;

        // There is no code at the end of a wild call; the instruction at fault is the call.
        Site = unwound is { Arrival: Arrival.Call, Frames: [_, var caller, ..] } ? caller.Pc - 3 : Pc;
        if (Site is uint pc && crash.Kind is not (CrashKind.Assert or CrashKind.Panic)
            && !unwound.StartsAtPanicCaller)
        {
            Span<byte> bytes = stackalloc byte[InstructionDecoder.MaxLength];
            bytes = bytes[..(elfIsTrusted ? target.Read(pc, bytes) : crash.Context.Memory.Read(pc, bytes))];
            Instruction = InstructionDecoder.Decode(bytes, pc, family);
            InstructionText = Instruction?.Text ?? InstructionDecoder.Describe(bytes, pc, family);
        }

        FaultAddress = IsAccessBehindAlloca ? crash.ExcVaddr
            : Cause is not uint cause || !ExceptionCause.SetsAddress(cause) ? null
            : ExceptionCause.IsLoadOrStore(cause) && (IsVector(crash.ExcVaddr) || IsInSaveArea(crash.ExcVaddr))
                ? ComputedAddress
            : crash.ExcVaddr;
    }

    public Crash Crash { get; }

    public Target Target { get; }

    public UnwoundStack Unwound { get; }

    public Backtrace Backtrace { get; }

    public bool ElfIsTrusted { get; }

    /// <summary>The address of <see cref="Instruction"/>.</summary>
    public uint? Site { get; }

    public CoreFamily? Family { get; }

    /// <summary>Whether the processor raised it, and not the software.</summary>
    public bool IsFault { get; }

    public uint? Pc { get; }

    public uint? Cause { get; }

    public uint? FaultAddress { get; }

    /// <summary>
    /// Whether a load or store faulted although the cause is Alloca. A handler's MOVSP overwrites the cause, but leaves
    /// EXCVADDR, and the instruction at the PC goes to just that address.
    /// </summary>
    public bool IsAccessBehindAlloca => Cause == ExceptionCause.Alloca
        && Crash.ExcVaddr is uint address && Instruction?.FindAccessTo(address, A) is not null;

    /// <summary>Where the faulting load or store goes, by its base register.</summary>
    public uint? ComputedAddress => Instruction?.Access is { } access ? A(access.Base) + (uint)access.Offset : null;

    public Instruction? Instruction { get; }

    public string? InstructionText { get; }

    /// <summary>The SP of the code that crashed, which is not that of a window handler or dump routine.</summary>
    public uint? Sp => Crash.FaultPc is null ? Unwinder.RegistersOfCode(Crash)?.A(1) : A(1);

    /// <summary>Zephyr takes its own panic for an illegal instruction when SP is outside the stack.</summary>
    public bool IsMissedPanic =>
        Crash.FromZephyr && Cause == ExceptionCause.IllegalInstruction && Unwound.StartsAtPanicCaller;

    /// <summary>The kind of error that an RTOS found. Zephyr passes it in a2; 2 is a failed stack check.</summary>
    public RtosReason? Reason => Crash.Reason ?? (IsMissedPanic && A(2) == 2 ? RtosReason.StackCheck : null);

    public string ThreadName => Describe(Crash.Context);

    /// <summary>Whether the RTOS's own frames were left out, so that the first is that of their caller.</summary>
    public bool StartsAtCaller => RtosPanic.Of(Crash.Panic) is not null && Unwound.Frames is [{ IsCaller: true }, ..];

    public static string Describe(ThreadContext thread) =>
        thread.Name is { Length: > 0 } name ? $"thread {name}" : "the thread";

    /// <summary>A register as the faulting instruction saw it.</summary>
    public uint? A(int index) =>
        Crash.FaultPc is null ? Crash.Context.Registers?.A(index)
            : Unwound.Frames is [var top, ..] ? top.A[index] : null;

    public RegisterValue? Register(int index) =>
        A(index) is uint value ? new RegisterValue($"a{index}", value, Target.NameOf(value)) : null;

    /// <summary>
    /// The first byte from <paramref name="start"/> on that was captured and is not what the ELF has there.
    /// </summary>
    public uint? FirstChangedCode(uint start, int length) =>
        ElfIsTrusted ? Target.FirstChangedCode(Crash.Context.Memory, start, length) : null;

    /// <summary>Under an MMU, fetching the vector may refill the TLB, which leaves its address in EXCVADDR.</summary>
    private bool IsVector(uint? address) =>
        address - Crash.Context.Registers?.Find("vecbase") is KernelVector or UserVector or DoubleVector;

    /// <summary>So may Zephyr's stores of the registers below SP. They succeeded, so the fault was elsewhere.</summary>
    private bool IsInSaveArea(uint? address) =>
        Crash is { FromZephyr: true, SpLeftStack: false, Kind: CrashKind.Exception }
        && Cause is ExceptionCause.LoadProhibited or ExceptionCause.StoreProhibited
        && A(1) - address is > 0 and <= ZephyrSaveArea;
}
