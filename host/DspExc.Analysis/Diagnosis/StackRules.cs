using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Diagnosis;

/// <summary>Finds the stack overflow or wild SP behind a fault that looks like any other bad access.</summary>
internal static class StackRules
{
    /// <summary>An SP further than this below the stack has not grown there.</summary>
    private const uint Reach = 64 << 10;

    /// <summary>The most that a window overflow stores below an SP.</summary>
    private const uint SaveArea = 48;

    /// <summary>A fault further than this below the stack may be the overflow of another stack.</summary>
    private const uint GuardPage = 4096;

    /// <summary>Without the ELF, a longer step from frame to frame may be a switch of stacks.</summary>
    private const uint UsualFrame = 256;

    public static Finding? Diagnose(Evidence evidence)
    {
        if (evidence.IsFault && (evidence.Crash.SpLeftStack || evidence.IsMissedPanic))
        {
            string thread = evidence.Crash.Context.Name is null ? "" : $" in {evidence.ThreadName}";
            return new("bad-sp", $"the stack pointer left its stack{thread}") { Detail = "probably a stack overflow" };
        }

        if (!evidence.IsFault || evidence.Sp is not uint sp)
        {
            return null;
        }

        bool inWindowHandler = Unwinder.WindowHandlerOffset(evidence.Crash) is not null;
        if (evidence.Crash.Context.Stack is StackBounds stack)
        {
            uint near = CacheAlias.Near(stack.Base, sp);
            uint? address = evidence.FaultAddress is uint fault ? CacheAlias.Near(stack.Base, fault) : null;
            bool spIsBelow = near < stack.Limit && stack.Limit - near <= Reach;
            bool hitGuard = stack.Limit - address is > 0 and <= GuardPage
                && (spIsBelow || near - stack.Limit < SaveArea) && address >= near - SaveArea;
            if (hitGuard || (spIsBelow && CallsOutgrew(stack, evidence.Backtrace, evidence.Target.Symbols)))
            {
                return Overflow(evidence.Crash.Context) with { BadRegister = new("sp", sp, Place(stack, sp)) };
            }
        }

        // The handler's base register is the SP of the frame whose save area it could not reach.
        bool throughSp = evidence.Cause is uint cause && ExceptionCause.IsLoadOrStore(cause)
            && (inWindowHandler || evidence.Instruction?.Access?.Base == 1 || IsInPageOfStraySp(evidence, sp));
        if (!throughSp)
        {
            return null;
        }

        uint bad = inWindowHandler && evidence.Instruction?.Access is { } access ? evidence.A(access.Base) ?? sp : sp;
        string? place =
            evidence.Crash.Context.Stack is { } bounds ? Place(bounds, bad) : null;
        if (place is null && bad % 4 == 0 && evidence.Crash.Context.Stack is { } own
            && (!inWindowHandler || (evidence.FaultAddress is uint at && Place(own, at) is null)))
        {
            return null;
        }

        string whose = $" in {evidence.ThreadName}";
        return new("bad-sp", $"bad stack pointer 0x{bad:x8}{whose}", $"bad stack pointer{whose}")
        {
            BadRegister = new("sp", bad, place),
        };
    }

    /// <summary>A function may reach its frame through a copy of SP. No stack lies in a page that faults.</summary>
    private static bool IsInPageOfStraySp(Evidence evidence, uint sp) =>
        (evidence.FaultAddress ^ sp) < GuardPage
        && evidence.Crash.Context.Stack is { } stack && Place(stack, sp) is not null;

    public static Finding Overflow(ThreadContext context) => new(
        "stack-overflow",
        $"stack overflow in {Evidence.Describe(context)}"
            + (context.Stack is { } stack ? $", whose stack is {stack.Size} bytes" : ""));

    /// <summary>What is wrong with the stack when it is not the cause.</summary>
    public static string? Doubt(Evidence evidence) => (evidence.Crash.Context.Stack, evidence.Sp) switch
    {
        (StackBounds stack, uint sp) when Place(stack, sp) is not null =>
            $"SP is outside the stack of {evidence.ThreadName}",
        ({ Unused: 0 }, _) => $"{evidence.ThreadName} has used all of its stack, which may have overflowed earlier",
        _ => null,
    };

    public static StackUse? Use(ThreadContext context, Backtrace backtrace, ISymbols? symbols)
    {
        if (context.Stack is not StackBounds stack)
        {
            return null;
        }

        uint? sp = backtrace.Frames.FirstOrDefault(frame => frame.Sp is not null)?.Sp;
        uint? depth = sp is null ? null : stack.Base - CacheAlias.Near(stack.Base, sp.Value);
        bool isOwn = depth <= stack.Size
            || (depth <= (long)stack.Size + Reach && CallsOutgrew(stack, backtrace, symbols));
        uint? current = isOwn ? depth : null;

        // A large frame can step over painted words without writing them.
        uint? peak = stack.Unused <= stack.Size ? Math.Max(stack.Size - stack.Unused.Value, current ?? 0) : null;
        return new StackUse(stack.Size, current, peak);
    }

    /// <summary>
    /// Whether a function was called on the stack and took its own frame from past the end. An SP that merely lies
    /// there may be on an interrupt stack that the recorder does not know.
    /// </summary>
    private static bool CallsOutgrew(StackBounds stack, Backtrace backtrace, ISymbols? symbols)
    {
        Frame[] frames = [.. backtrace.Frames.Where(frame => frame is { Inlined: false, Sp: not null })];
        int inside = Array.FindIndex(frames, frame => SpOf(frame) >= stack.Limit);
        if (inside < 1 || SpOf(frames[inside]) > stack.Base
            || frames[inside].Trust is FrameTrust.Scan or FrameTrust.Interrupt)
        {
            return false;
        }

        Frame callee = frames[inside - 1];
        uint step = SpOf(frames[inside]) - SpOf(callee);
        uint? frameSize = symbols?.FindSymbol(callee.Pc - 1) is { } function
            ? InstructionDecoder.Decode(symbols.Image, function.Address)?.FrameSize
            : null;
        return step <= (frameSize ?? UsualFrame);

        uint SpOf(Frame frame) => CacheAlias.Near(stack.Base, frame.Sp!.Value);
    }

    /// <summary>Null for an address on the stack, through either cache alias.</summary>
    private static string? Place(StackBounds stack, uint address)
    {
        uint near = CacheAlias.Near(stack.Base, address);
        return near < stack.Limit && stack.Limit - near <= Reach ? $"{stack.Limit - near} bytes past the end of the stack"
            : near < stack.Limit || near > stack.Base ? $"outside the stack, 0x{stack.Limit:x8} to 0x{stack.Base:x8}"
            : null;
    }
}

/// <summary>In bytes. <paramref name="Peak"/> is known when the stack was painted.</summary>
internal readonly record struct StackUse(uint Size, uint? Current, uint? Peak);
