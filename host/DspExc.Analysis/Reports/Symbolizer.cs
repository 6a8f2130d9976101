using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Unwinding;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>Gives physical frames their functions, lines, inline frames and variables.</summary>
internal sealed class Symbolizer(ReportSettings settings, DumpValues values)
{
    private const int FramesWithVariables = 1000;
    private const int FramesWithSource = 32;
    private const int FramesToUnfold = 32;

    private readonly SourceFiles? _sources = settings.Source ? new SourceFiles(settings.SourceMap) : null;

    /// <summary>Of all backtraces together, so that many threads do not make a page too large to open.</summary>
    private int _nodesLeftToUnfold = 30_000;

    public List<ListedInstruction> ListCode(uint site, Target target, CoreFamily? family) =>
        CodeListing.Around(site, target, family, _sources);

    public Backtrace Describe(UnwoundStack unwound, Target target, bool withSource)
    {
        FrameState[] states = settings.Scopes || (settings.Arguments && target.Symbols is not null)
            ? unwound.StatesOf(FramesWithVariables, target)
            : [];
        var frames = new List<Frame>(unwound.Frames.Count);
        for (int index = 0; index < unwound.Frames.Count; index++)
        {
            PhysicalFrame physical = unwound.Frames[index];
            target = physical.Resumes ?? target;
            IReadOnlyList<SourceLocation> places =
                target.InCode(physical.LookupPc) is uint code ? target.Symbols!.Locate(code) : [];
            FoundFunction? bare = target.FindBareFunction(physical.LookupPc);

            // A scanned frame's registers may be those of a call that has returned.
            bool hasRegisters = physical.Trust is not (FrameTrust.Scan or FrameTrust.Recorded);
            bool hasVariables = settings.Arguments && index < states.Length && places.Count > 0 && hasRegisters;
            FrameState? kept = !settings.Scopes || index >= states.Length ? null
                : hasRegisters ? states[index]
                : new FrameState(states[index].LookupPc, [], null);
            for (int inline = 0; inline < Math.Max(places.Count, 1); inline++)
            {
                SourceLocation place = places.Count > 0 ? places[inline] : default;
                frames.Add(new Frame
                {
                    Pc = physical.Pc,
                    Trust = physical.Trust,
                    Sp = physical.Sp,
                    Function = place.Function ?? target.Symbols?.FindSymbol(physical.LookupPc)?.Name,
                    NamedBy = place.NamedBy,
                    FunctionStart = inline < places.Count - 1 ? null : target.FunctionStart(physical.LookupPc),
                    LogModule = bare?.LogModule,
                    LoggedNames = bare is { Name: null } ? bare.LoggedNames : [],
                    File = place.File,
                    Line = place.Line,
                    FunctionLine = place.FunctionLine,
                    Inlined = inline < places.Count - 1,
                    Interrupted = inline == 0 && physical is { Resumes: { } outer, MadeSystemCall: false }
                        ? LockGraph.NameOf(outer.Context)
                        : null,
                    MadeSystemCall = inline == 0 && physical.MadeSystemCall,
                    SourceText = withSource && frames.Count < FramesWithSource ? _sources?.LineAt(place) : null,
                    Variables = hasVariables ? ReadVariables(states[index], inline, target, frames.Count) : [],
                    Scope = kept is null ? null : new FrameScope(physical.Pc, kept, inline),
                    Memory = kept is null ? null : target,
                });
            }
        }

        return new Backtrace(frames, unwound.End);
    }

    private IReadOnlyList<Variable> ReadVariables(FrameState state, int inline, Target target, int number)
    {
        bool unfolds = settings.Unfold && number < FramesToUnfold && _nodesLeftToUnfold > 0;
        ValueLimits? detail = unfolds ? ValueLimits.Unfolded : settings.Locals ? ValueLimits.Pointee : null;
        IReadOnlyList<Variable> variables = target.Symbols!.ReadVariables(
            state,
            inline,
            detail is null ? target : values.Widen(target),
            new VariableRequest(settings.Locals, detail, values.FindStack));
        _nodesLeftToUnfold -= unfolds ? variables.Sum(variable => variable.Detail?.CountNodes() ?? 0) : 0;
        return variables;
    }
}
