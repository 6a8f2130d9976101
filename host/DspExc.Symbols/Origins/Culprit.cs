using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Origins;

/// <summary>A fault in the source's terms. What is not certain is null.</summary>
/// <param name="Access">What was to be read or written, such as <c>taps-&gt;length</c>.</param>
/// <param name="Subject">The bad pointer, index, divisor or function pointer, such as <c>taps</c>.</param>
/// <param name="Origin">Where that came from.</param>
internal sealed record Culprit(string? Access, string? Subject, Origin? Origin)
{
    /// <summary>An index that adds this many bytes is the suspect, and not its pointer.</summary>
    private const int FarIndex = 1 << 16;

    /// <summary>False when <see cref="Subject"/> is an index or a divisor.</summary>
    public bool IsPointer { get; init; } = true;

    public string? Expression => Access ?? Subject;

    /// <summary>For the load or store at the frame's PC, which went to <paramref name="address"/>.</summary>
    public static Culprit? OfAccess(
        ISymbols symbols, FrameState state, ITargetMemory memory, MemoryAccess access, uint address) =>
        Trace(symbols, state, state.LookupPc, memory, frame =>
        {
            var pointer = new Operand(frame.Function.At, access.Base);
            var namer = new ExpressionNamer(frame);
            NamedAccess? named = namer.NameAccess(pointer, access.Offset, access.Size, address);
            string? text = named?.Path?.Text;
            return named switch
            {
                // The compiler may have added a member's offset to a constant.
                null when frame.Read(pointer).Constant is not (null or 0) => new(null, null, null),
                null => new(null, null, OriginFinder.Find(frame, frame.Read(pointer), address - (uint)access.Offset)),
                { Pointer: { } suspect, Indexed: > -FarIndex and < FarIndex } => new(
                    text, suspect.Name, suspect.Number is uint held ? OriginFinder.Find(frame, suspect.Value, held) : null),
                { Index: { Root: Root index } term } => new Culprit(
                    text,
                    NameOf(namer, new Value(index), term.Use),
                    (frame.NumberOf(index) ?? LoadedIndex(frame, term, named.Indexed)) is uint held
                        ? OriginFinder.Find(frame, new Value(index), held)
                        : null)
                {
                    IsPointer = false,
                },
                _ => new(text, null, null),
            };
        });

    /// <summary>For a divisor or a call's target: the register that the instruction at <paramref name="pc"/> read.</summary>
    public static Culprit? OfRegister(
        ISymbols symbols, FrameState state, ITargetMemory memory, uint pc, int register, uint number) =>
        Trace(symbols, state, pc, memory, frame =>
        {
            var use = new Operand(frame.Function.At, register);
            string? name = NameOf(new ExpressionNamer(frame), frame.Read(use), use);
            return new Culprit(null, name, OriginFinder.Find(frame, frame.Read(use), number));
        });

    private static Culprit? Trace(
        ISymbols symbols, FrameState state, uint pc, ITargetMemory memory, Func<TracedFrame, Culprit> explain) =>
        symbols is IDwarfSymbols elf && elf.FindPlace(pc) is { Functions.Count: > 0 }
            ? DwarfInfo.Attempt(() => explain(new TracedFrame(elf, state, pc, memory)))
            : null;

    private static string? NameOf(ExpressionNamer namer, Value value, Operand use) =>
        namer.FindHolders(value.Root, use).FirstOrDefault(holder => holder.Offset == (int)value.Offset)?.Path.Text;

    /// <summary>Scaling loses an index's top bits, so it is taken from memory when that gives the same address.</summary>
    private static uint? LoadedIndex(TracedFrame frame, Term index, long bytes) =>
        index.Root is { Source: Source.Load } load && frame.LoadAgain(load) is uint number
        && number * (uint)index.Scale == (uint)bytes
            ? number
            : null;
}
