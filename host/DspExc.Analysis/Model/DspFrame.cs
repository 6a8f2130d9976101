using DspExc.Analysis.Unwinding;

namespace DspExc.Analysis;

/// <summary>One function in a backtrace. What neither the input nor the ELF tells is null.</summary>
public sealed class DspFrame
{
    internal DspFrame(Frame frame) => Frame = frame;

    /// <summary>Where it stands; in a caller, the return address.</summary>
    public uint Pc => Frame.Pc;

    /// <summary>Its stack pointer.</summary>
    public uint? Sp => Frame.Sp;

    /// <summary>Its name.</summary>
    public string? Function => Frame.Function;

    /// <summary>
    /// The evidence for a name or file that comes from a released image: export, symbol, log-function, dictionary,
    /// assertion or log-module. Only the first two are exact. Null for what an ELF tells.
    /// </summary>
    public string? NamedBy => Frame.NamedBy;

    /// <summary>The address at which its function starts. An inlined function has none.</summary>
    public uint? FunctionStart => Frame.FunctionStart;

    /// <summary>The source file, as the compiler was given it.</summary>
    public string? File => Frame.File;

    /// <summary>The line; in a caller, that of the call.</summary>
    public int? Line => Frame.Line;

    /// <summary>Whether it is inlined into the next frame, with which it shares its PC.</summary>
    public bool IsInlined => Frame.Inlined;

    /// <summary>Whether it was found by searching a damaged stack, and so may be left from an earlier call.</summary>
    public bool IsScanned => Frame.Trust == FrameTrust.Scan;

    /// <summary>The function's arguments.</summary>
    public IReadOnlyList<DspVariable> Arguments => field ??= Variables(isArgument: true);

    /// <summary>Its local variables, with <see cref="AnalysisOptions.Locals"/>.</summary>
    public IReadOnlyList<DspVariable> Locals => field ??= Variables(isArgument: false);

    internal Frame Frame { get; }

    internal static IReadOnlyList<DspFrame> Of(Backtrace backtrace) =>
        [.. backtrace.Frames.Select(frame => new DspFrame(frame))];

    private IReadOnlyList<DspVariable> Variables(bool isArgument) =>
        [.. Frame.Variables.Where(each => each.IsArgument == isArgument).Select(each => new DspVariable(each))];
}
