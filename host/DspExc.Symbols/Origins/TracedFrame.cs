using System.Buffers.Binary;
using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;

namespace DspExc.Symbols.Origins;

/// <summary>One frame of a dump with its function's flow. It tells which number a root stood for, where that is sure.</summary>
internal sealed class TracedFrame
{
    private const int CallLength = 3;
    private const int MaxCallers = 16;
    private const int MaxSteps = 256;

    private readonly FrameState _state;
    private readonly ITargetMemory _memory;
    private readonly TracedFrame? _callee;
    private readonly Lazy<TracedFrame?> _caller;
    private readonly int _depth;
    private int _steps;

    /// <param name="elf">The program.</param>
    /// <param name="state">The frame.</param>
    /// <param name="pc">The instruction at fault, or the call that has not returned.</param>
    /// <param name="memory">The dump's, with the program's constants.</param>
    /// <param name="callee">The frame that it called.</param>
    public TracedFrame(IDwarfSymbols elf, FrameState state, uint pc, ITargetMemory memory, TracedFrame? callee = null)
    {
        (Elf, _state, _memory, _callee) = (elf, state, memory, callee);
        _depth = callee is null ? 0 : callee._depth + 1;
        Function = TracedFunction.Around(elf, pc);
        _caller = new(FindCaller);
    }

    public IDwarfSymbols Elf { get; }

    public TracedFunction Function { get; }

    public ValueFlow Flow => Function.Flow;

    /// <summary>Null unless it is certain that its call led straight here.</summary>
    public TracedFrame? Caller => _caller.Value;

    private Effect Effect => Flow.EffectAt(Function.At);

    /// <summary>A faulting instruction has changed nothing, but a call has had its way with the registers.</summary>
    private IReadOnlyList<Value> Now =>
        Effect.Kind == EffectKind.Call ? Flow.After(Function.At) : Flow.Before(Function.At);

    /// <summary>The register in which this frame's call passes what the callee knows as this argument.</summary>
    public Operand Passes(Root argument) => new(Function.At, Effect.Target!.Value + argument.Place);

    public Value Read(Operand operand) => Flow.Before(operand.At)[operand.Register];

    public uint? NumberOf(Value value) => NumberOf(value.Root) + value.Offset;

    public uint? NumberOf(Root root) => root.Source == Source.Zero ? 0
        : ++_steps > MaxSteps ? null
        : FindHeld(root) ?? FindInCallee(root) ?? root.Source switch
        {
            Source.Argument when Caller is { } caller => caller.NumberOf(caller.Read(caller.Passes(root))),
            Source.Load when IsUnchangedSince(root.At) || IsConstant(root) => LoadAgain(root),
            Source.Sum => AddressSum.PartsOf(Flow, root)
                .Aggregate((uint?)0, (sum, part) => sum + (NumberOf(Read(part.Operand)) * (uint)part.Scale)),
            _ => null,
        };

    /// <summary>What the load would get from the dump's memory.</summary>
    public uint? LoadAgain(Root load)
    {
        Effect effect = Flow.EffectAt(load.At);
        Span<byte> bytes = [0, 0, 0, 0];
        return NumberOf(Flow.AddressAt(load.At)) is not uint address
            || _memory.Read(address, bytes[..effect.Size]) != effect.Size ? null
            : effect.IsSigned ? (uint)BinaryPrimitives.ReadInt16LittleEndian(bytes)
            : BinaryPrimitives.ReadUInt32LittleEndian(bytes);
    }

    /// <summary>Where the call at this instruction went.</summary>
    public uint? TargetOfCall(int at) => Flow.EffectAt(at) is { Left: int register }
        ? NumberOf(Flow.Before(at)[register])
        : (uint)Flow.EffectAt(at).Constant;

    private uint? FindHeld(Root root)
    {
        IReadOnlyList<Value> now = Now;
        for (int place = 0; place < now.Count; place++)
        {
            uint? held = now[place].Root != root || place == Places.Memory ? null
                : place < Places.Registers ? _state.A.ElementAtOrDefault(place)
                : FindHeld(new Root(Source.Frame)) is uint frame
                    ? _memory.ReadWord(frame + Flow.Slots[place - Places.FirstSlot])
                : null;
            if (held is not null)
            {
                return held - now[place].Offset;
            }
        }

        return null;
    }

    private uint? FindInCallee(Root root)
    {
        for (int place = 2; _callee is not null && Effect.Target + place < Places.Registers; place++)
        {
            var argument = new Root(Source.Argument, Place: place);
            if (Read(Passes(argument)) is var passed && passed.Root == root && _callee.FindHeld(argument) is uint held)
            {
                return held - passed.Offset;
            }
        }

        return null;
    }

    /// <summary>Whether neither this frame nor those that it called can have written to memory since.</summary>
    private bool IsUnchangedSince(int at) =>
        Flow.Before(at)[Places.Memory] == Flow.Before(Function.At)[Places.Memory]
        && _callee?.IsUnchangedSince(0) != false;

    private bool IsConstant(Root load) =>
        NumberOf(Flow.AddressAt(load.At)) is uint address && Elf.Image.Read(address, stackalloc byte[1]) == 1;

    private TracedFrame? FindCaller()
    {
        if (_state.Caller is not { } state || _depth == MaxCallers || Flow.Graph.FrameSize is null)
        {
            return null;
        }

        // A windowed function cannot jump on to another, so an indirect call that we cannot follow came here too.
        var caller = new TracedFrame(Elf, state, state.LookupPc + 1 - CallLength, _memory, this);
        return caller.Effect is { Kind: EffectKind.Call, Target: 8 } call
            && (call.Left is not null || (uint)call.Constant == Function.Symbol?.Address)
            ? caller
            : null;
    }
}
