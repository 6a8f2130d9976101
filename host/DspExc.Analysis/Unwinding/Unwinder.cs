using System.Runtime.CompilerServices;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Unwinding;

/// <summary>Decides where a backtrace starts, and joins its parts across exceptions and interrupts.</summary>
internal sealed class Unwinder(IReadOnlyList<MemoryRegion> regions, ISymbols? symbols)
{
    private const uint WindowHandlersSize = 0x180;
    private const uint VectorsSize = 0x400;
    private const int MaxNesting = 16;
    private const int MinFrames = 16;
    private const int MaxFrames = 20_000;

    /// <summary>Of all backtraces together, since any number of threads can claim one deep stack.</summary>
    private StrongBox<int> _framesLeft = new(100_000);

    private int FrameLimit => Math.Clamp(_framesLeft.Value, MinFrames, MaxFrames);

    /// <summary>For a crash of another build in the same input. The two share their limit.</summary>
    public Unwinder With(ISymbols? other) => new(regions, other) { _framesLeft = _framesLeft };

    public Target TargetOf(ThreadContext context) => new(context, regions, symbols);

    /// <summary>
    /// For a core that faulted or was halted in a window handler, the PC's offset from VECBASE.
    /// </summary>
    public static uint? WindowHandlerOffset(Crash crash) =>
        crash is { Kind: CrashKind.DoubleException or CrashKind.Hang, Context.Registers: { } registers }
            && registers.Pc - registers.Find("vecbase") is uint offset and < WindowHandlersSize ? offset : null;

    /// <summary>The registers as the crashed code saw them, which a window handler's rotation hides.</summary>
    public static Registers? RegistersOfCode(Crash crash) =>
        WindowHandlerOffset(crash) is not null
            && crash.Context.Registers is { WindowBase: not null, Ps: uint ps } rotated
            ? rotated with { WindowBase = (uint)new ProcessorState(ps).OldWindowBase }
            : crash.Context.Registers;

    public UnwoundStack Unwind(ThreadContext context)
    {
        if (context.RecordedFrames.Count > 0)
        {
            return Unwind(new Crash { Kind = CrashKind.Hang, Context = context, RecordedFrames = context.RecordedFrames });
        }

        List<PhysicalFrame> frames = [];
        string end = Walk(TargetOf(context), FrameTrust.Context, frames);
        end = ContinueInInterrupted(context, frames, end);
        _framesLeft.Value -= frames.Count;
        return new UnwoundStack(frames, end);
    }

    public UnwoundStack Unwind(Crash crash)
    {
        UnwoundStack all = WithRecordedFrames(crash);
        all = crash.FromZephyr ? ZephyrFrames.MarkInterrupt(all, TargetOf(crash.Context)) : all;
        all = ZephyrFrames.WithoutPanicRoutines(all, crash, TargetOf(crash.Context));
        int own = RtosPanic.Of(crash.Panic)?.OwnFrames ?? 0;
        bool leadsToCaller = own > 0 && all.Frames.Count > own
            && all.Frames.Skip(1).Take(own).All(frame => frame is { IsCaller: true, Trust: not FrameTrust.Scan });
        return leadsToCaller ? all with { Frames = [.. all.Frames.Skip(own)] } : all;
    }

    private UnwoundStack WithRecordedFrames(Crash crash)
    {
        UnwoundStack own = FromRegisters(crash);
        own = crash.FromZephyr ? IntoInterruptedCode(own, TargetOf(crash.Context)) : own;
        _framesLeft.Value -= own.Frames.Count;

        // Zephyr starts from a0, so before ENTRY it passes over the frame that made the call. Our recorder does not.
        PhysicalFrame? passedOver = own.Frames is [{ BeforeEntry: true }, var caller, ..]
            && crash.RecordedFrames is [_, var second, ..] && ((second.Pc ^ caller.Pc) & WindowWalk.AddressBits) != 0
            ? caller
            : null;
        if (crash.RecordedFrames.Count + (passedOver is null ? 0 : 1) <= own.Frames.Count)
        {
            // Both walks may have come to the same end, and the firmware's shows what that is.
            return crash.RecordedFramesEndAtHandlerEntry && crash.RecordedFrames.Count == own.Frames.Count
                ? own with { End = ZephyrFrames.HandlerEntryEnd }
                : own;
        }

        // Firmware gives return addresses the PC's top bits, or fixed ones, even when the PC is wild.
        bool isWild = own.Arrival != Arrival.Normal || (crash.ExcCause is uint cause && ExceptionCause.IsFetch(cause));
        uint? trueRegion = isWild && crash.Context.Registers is { } registers
            ? CodeRegion.Find(TargetOf(crash.Context), registers)
            : null;

        // The firmware walked a stack that the input does not hold.
        List<PhysicalFrame> frames = [.. own.Frames.Take(1).Where(frame => !frame.IsCaller)];
        int known = frames.Any(IsFirstRecorded) ? 1 : 0;
        if (passedOver is not null)
        {
            // Calls and returns stay within 1 GiB.
            uint region = trueRegion ?? crash.RecordedFrames[1].Pc & ~WindowWalk.AddressBits;
            frames.Add(passedOver with { Pc = region | (passedOver.Pc & WindowWalk.AddressBits) });
        }

        foreach (RecordedFrame frame in crash.RecordedFrames.Skip(known))
        {
            bool isCaller = frames.Count > 0;
            uint pc = isCaller && trueRegion is uint top ? top | (frame.Pc & WindowWalk.AddressBits) : frame.Pc;
            frames.Add(PhysicalFrame.Bare(pc, FrameTrust.Recorded, frame.Sp) with { IsCaller = isCaller });
        }

        string end = crash.RecordedFramesEndAtHandlerEntry
            ? ZephyrFrames.HandlerEntryEnd
            : "the firmware recorded no more frames";
        return new UnwoundStack(frames, end, own.Arrival);

        bool IsFirstRecorded(PhysicalFrame frame) => frame.Pc == crash.RecordedFrames[0].Pc;
    }

    private UnwoundStack IntoInterruptedCode(UnwoundStack stack, Target target)
    {
        for (int depth = 0, from = 0; depth < MaxNesting; depth++)
        {
            if (ZephyrFrames.FindInterrupted(stack.Frames, from, target) is not (int index, ThreadContext interrupted))
            {
                break;
            }

            List<PhysicalFrame> frames = [.. stack.Frames.Take(index)];
            Target resumed = TargetOf(interrupted);
            string end = Walk(resumed, FrameTrust.Interrupt, frames);
            frames[index] = frames[index] with { Resumes = resumed };
            (stack, from) = (stack with { Frames = frames, End = end }, index);
        }

        return stack;
    }

    private UnwoundStack FromRegisters(Crash crash)
    {
        Target target = TargetOf(crash.Context);
        Registers registers = crash.Context.Registers ?? new Registers();

        // A core that still stands in a vector has made no call since the fault.
        bool inVector = registers.Pc - registers.Find("vecbase") is >= WindowHandlersSize and < VectorsSize;
        if (crash.FaultPc is uint faultPc && !crash.PcIsStale && !inVector)
        {
            return ThroughDumpRoutine(target, registers, faultPc);
        }

        List<PhysicalFrame> frames = [];
        uint? pc = crash.PcIsStale ? null : crash.FaultPc ?? registers.Pc;
        if (pc is null && registers.A(0) is null)
        {
            return new UnwoundStack(
                frames, crash.PcIsStale ? "the PC is stale and a0 was not captured" : Backtrace.None.End);
        }

        string end;
        Arrival arrival = Arrival.Normal;
        bool inHandler = crash.Kind == CrashKind.DoubleException || WindowHandlerOffset(crash) is not null;
        if (inHandler && pc is uint handlerPc && registers.Find("epc1") is uint first && first != handlerPc)
        {
            frames.Add(PhysicalFrame.Bare(handlerPc, FrameTrust.Context));
            bool halfSpilled = WindowHandlerOffset(crash) is (> 0x83 and < 0xC0) or (> 0x103 and < 0x140);
            end = new WindowWalk(target, RegistersOfCode(crash)!, frames, FrameLimit)
            {
                SavedA0 = WindowHandlerOffset(crash) is null
                    ? registers.Find("vector_a0") ?? registers.Find("excsave1")
                    : null,
                HalfSpilledWindow = halfSpilled ? registers.WindowBase : null,
            }.Run(first, FrameTrust.Interrupt, arrival);
        }
        else
        {
            arrival = pc is null ? arrival : HowItArrived(target, registers, pc.Value, crash.ExcCause);
            end = new WindowWalk(target, registers, frames, FrameLimit).Run(pc, FrameTrust.Context, arrival);
        }

        return new UnwoundStack(frames, ContinueInInterrupted(crash.Context, frames, end), arrival);
    }

    /// <summary>The handler's frame holds the faulting PC, or that plus 3, as its return address.</summary>
    private UnwoundStack ThroughDumpRoutine(Target target, Registers registers, uint faultPc)
    {
        List<PhysicalFrame> frames = [];
        string end = new WindowWalk(target, registers with { Special = [new("epc1", faultPc)] }, frames, FrameLimit)
            .Run(null, FrameTrust.Context, Arrival.Normal);
        int index = frames.FindIndex(frame => ((frame.Pc - faultPc) << 2) is 0 or 3 << 2);
        if (index < 0 && target.Symbols?.FindSymbol(faultPc) is Symbol function)
        {
            index = frames.FindIndex(frame => frame.LookupPc - function.Address < function.Size);
        }

        return index < 0
            ? new UnwoundStack(
                [PhysicalFrame.Bare(faultPc, FrameTrust.Context)],
                registers.A(0) is null ? "a0 was not captured" : "the dump routine's frames do not lead to the fault")
            : new UnwoundStack(
                [new PhysicalFrame(faultPc, FrameTrust.Context, frames[index].A), .. frames[(index + 1)..]], end);
    }

    private static Arrival HowItArrived(Target target, Registers registers, uint pc, uint? cause)
    {
        bool outsideCode = cause == ExceptionCause.IllegalInstruction && target.InCode(pc) is null
            && (target.KnowsFirmware || CodeRegion.RulesOut(pc, registers));
        bool fetchFailed = cause is uint code && ExceptionCause.IsFetch(code);
        if (!fetchFailed && !outsideCode)
        {
            return Arrival.Normal;
        }

        // After RETW the return address is still in the register where the call put it.
        for (int size = 1; size <= 3; size++)
        {
            if (registers.A(4 * size) == (((uint)size << 30) | (pc & 0x3FFFFFFF)))
            {
                return Arrival.Return;
            }
        }

        // CALLINC and that register also outlive a call that has returned, so the call must fit the PC.
        int callSize = new ProcessorState(registers.Ps ?? 0).CallInc;
        if (callSize > 0 && registers.A(4 * callSize) is uint link && link >> 30 == callSize)
        {
            for (uint region = 0; region < 4; region++)
            {
                Instruction? call = target.CallBefore((region << 30) | (link & 0x3FFFFFFF), callSize);
                if (!target.KnowsFirmware || call?.Target == pc
                    || (call?.TargetRegister is int held && (held == 4 * callSize || registers.A(held) == pc)))
                {
                    return Arrival.Call;
                }
            }
        }

        // An illegal instruction outside the ELF may be in ROM or a loaded module.
        bool isWild = fetchFailed || CodeRegion.RulesOut(pc, registers);
        return isWild && target.InCode(pc) is null && registers.A(0) is not null ? Arrival.Jump : Arrival.Normal;
    }

    private string ContinueInInterrupted(ThreadContext context, List<PhysicalFrame> frames, string end)
    {
        for (int depth = 0; context.Interrupted is { } outer && depth < MaxNesting; depth++, context = outer)
        {
            int first = frames.Count;
            Target target = TargetOf(outer);
            end = Walk(target, FrameTrust.Interrupt, frames);
            if (frames.Count > first)
            {
                frames[first] = frames[first] with { Resumes = target, MadeSystemCall = context.IsSystemCall };
            }
        }

        return end;
    }

    private string Walk(Target target, FrameTrust trust, List<PhysicalFrame> frames) =>
        target.Context.Registers is { } registers
            ? new WindowWalk(target, registers, frames, FrameLimit).Run(registers.Pc, trust, Arrival.Normal)
            : trust == FrameTrust.Interrupt ? "the interrupted code's registers were not captured" : Backtrace.None.End;
}
