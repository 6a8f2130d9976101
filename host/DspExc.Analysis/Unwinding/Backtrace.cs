using DspExc.Symbols;
using DspExc.Symbols.Xtensa;
using Naming = DspExc.Symbols.Images.NamedBy;

namespace DspExc.Analysis.Unwinding;

/// <param name="Frames">Innermost first.</param>
/// <param name="End">Why there are no more, in words.</param>
internal sealed record Backtrace(IReadOnlyList<Frame> Frames, string End)
{
    public static Backtrace None { get; } = new([], "no registers were captured");
}

/// <summary>How a frame was found.</summary>
internal enum FrameTrust
{
    /// <summary>From the captured PC.</summary>
    Context,

    /// <summary>From a live register window.</summary>
    Window,

    /// <summary>From a save area on the stack.</summary>
    Spill,

    /// <summary>From the registers that an interrupt or exception saved.</summary>
    Interrupt,

    /// <summary>From a backtrace that the firmware made.</summary>
    Recorded,

    /// <summary>
    /// A word on the stack that follows a call instruction; it may be left over from an earlier call.
    /// </summary>
    Scan,
}

internal sealed record Frame
{
    /// <summary>In a caller, the return address.</summary>
    public required uint Pc { get; init; }

    public required FrameTrust Trust { get; init; }

    public uint? Sp { get; init; }

    public string? Function { get; init; }

    /// <summary>The evidence for the name or the file, when they come from a released image.</summary>
    public string? NamedBy { get; init; }

    /// <summary>The name for a sentence, with a mark when it may be that of an inlined function.</summary>
    public string? Label => NamedBy == Naming.LogFunction ? $"{Function} (inferred)" : Function;

    /// <summary>Null for an inlined function, which has no start of its own.</summary>
    public uint? FunctionStart { get; init; }

    /// <inheritdoc cref="FoundFunction.LogModule"/>
    public string? LogModule { get; init; }

    /// <summary>In a function with no name, those that its log calls print: its own may be among them.</summary>
    public IReadOnlyList<string> LoggedNames { get; init; } = [];

    public string? File { get; init; }

    /// <summary>In a caller, the line of the call.</summary>
    public int? Line { get; init; }

    /// <summary>The line on which <see cref="Function"/> starts.</summary>
    public int? FunctionLine { get; init; }

    /// <summary>True when it is inlined into the next frame.</summary>
    public bool Inlined { get; init; }

    /// <summary>On the first frame of an interrupted thread, its name.</summary>
    public string? Interrupted { get; init; }

    /// <summary>On the first frame of a thread in user mode, when those before it are the kernel's.</summary>
    public bool MadeSystemCall { get; init; }

    /// <summary>The text of <see cref="Line"/>, when the file is at hand.</summary>
    public string? SourceText { get; init; }

    public IReadOnlyList<Variable> Variables { get; init; } = [];

    /// <summary>What an expression needs to find the frame's variables, when that was asked for.</summary>
    public FrameScope? Scope { get; init; }

    /// <summary>The memory that goes with <see cref="Scope"/>.</summary>
    public Target? Memory { get; init; }
}
