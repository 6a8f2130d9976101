namespace DspExc.Symbols.Flow;

/// <summary>
/// What each register and each word of the frame holds before each instruction of a function, whichever path led there.
/// It needs no dump. Safe to share between threads.
/// </summary>
internal sealed class ValueFlow
{
    private const int MaxSlots = 48;
    private const int MaxPasses = 24;
    private const int FirstArgument = 2, LastArgument = 7;

    private readonly ITargetMemory _image;
    private readonly Value[][] _before;
    private readonly Value[][] _after;
    private readonly HashSet<(int At, int Place)> _merges = [];

    /// <summary>A slot is a word of the frame that the code loads; these are their offsets.</summary>
    private readonly List<uint> _slots = [];

    /// <summary>Once the frame's address is anywhere but in a register, any call or store may change a slot.</summary>
    private bool _frameEscapes;

    private ValueFlow(FlowGraph graph, ITargetMemory image)
    {
        (Graph, _image) = (graph, image);
        (_before, _after) = (new Value[graph.Nodes.Count][], new Value[graph.Nodes.Count][]);
    }

    public FlowGraph Graph { get; }

    /// <summary>The offset in the frame of each place from <see cref="Places.FirstSlot"/> on.</summary>
    public IReadOnlyList<uint> Slots => _slots;

    /// <summary>Null when it does not settle in time.</summary>
    /// <param name="graph">The function.</param>
    /// <param name="image">Its literals.</param>
    public static ValueFlow? Solve(FlowGraph graph, ITargetMemory image)
    {
        var flow = new ValueFlow(graph, image);
        for (int pass = 0; pass < MaxPasses; pass++)
        {
            (int slots, bool escapes) = (flow._slots.Count, flow._frameEscapes);
            bool isSettled = flow.RunPass();
            if (slots != flow._slots.Count)
            {
                // Values that looked different may prove the same, now that they are followed through the frame.
                flow._merges.Clear();
            }
            else if (isSettled && escapes == flow._frameEscapes)
            {
                return flow;
            }
        }

        return null;
    }

    public IReadOnlyList<Value> Before(int at) => _before[at];

    public IReadOnlyList<Value> After(int at) => _after[at];

    public Effect EffectAt(int at) => Graph.Nodes[at].Effect;

    /// <summary>Where the load or store at this instruction goes.</summary>
    public Value AddressAt(int at) => _before[at][EffectAt(at).Left!.Value].Plus(EffectAt(at).Constant);

    /// <summary>What the word at this address of the frame holds; null when it is not followed.</summary>
    public Value? InSlot(int at, Value address) =>
        address.IsInFrame && _slots.IndexOf(address.Offset) is int slot and >= 0
            ? _before[at][Places.FirstSlot + slot]
            : null;

    /// <summary>Assumes that a loop changes nothing until that proves wrong. False when it just has.</summary>
    private bool RunPass()
    {
        int places = Places.FirstSlot + _slots.Count;
        foreach (Node node in Graph.Nodes)
        {
            _before[node.Index] = node.Index == 0 ? OnEntry(places) : Meet(node);
            _after[node.Index] = Run(node, _before[node.Index]);
        }

        int merges = _merges.Count;
        foreach (Node node in Graph.Nodes)
        {
            foreach (Node previous in node.Previous.Count > 1 || node.Index == 0 ? node.Previous : [])
            {
                NoteDifferences(node, _before[node.Index], _after[previous.Index]);
            }
        }

        return merges == _merges.Count;
    }

    private Value[] OnEntry(int places)
    {
        var state = new Value[places];
        for (int place = 0; place < places; place++)
        {
            state[place] = new Value((Graph.FrameSize, place) switch
            {
                (not null, 1) => new Root(Source.Frame),
                (not null, >= FirstArgument and <= LastArgument) => new Root(Source.Argument, Place: place),
                _ => new Root(Source.Other, -1, place),
            });
        }

        return state;
    }

    private Value[] Meet(Node node)
    {
        if (node.Previous is [Node only])
        {
            return _after[only.Index];
        }

        List<Node> earlier = node.Previous.FindAll(previous => previous.Index < node.Index);
        Value[] state = [.. _after[earlier[0].Index]];
        earlier.ForEach(previous => NoteDifferences(node, state, _after[previous.Index]));
        for (int place = 0; place < state.Length; place++)
        {
            if (_merges.Contains((node.Index, place)))
            {
                state[place] = new Value(new Root(Source.Merge, node.Index, place));
            }
        }

        return state;
    }

    private void NoteDifferences(Node node, Value[] assumed, Value[] brought)
    {
        for (int place = 0; place < assumed.Length; place++)
        {
            if (assumed[place] != brought[place])
            {
                _merges.Add((node.Index, place));
                _frameEscapes |= brought[place].IsInFrame;
            }
        }
    }

    private Value[] Run(Node node, Value[] before)
    {
        Effect effect = node.Effect;
        if (effect.Kind == EffectKind.None)
        {
            return before;
        }

        Value[] after = [.. before];
        Value left = effect.Left is int first ? before[first] : default;
        Value right = effect.Right is int second ? before[second] : default;
        switch (effect)
        {
            case { Kind: EffectKind.Store }:
                Store(node, after, left.Plus(effect.Constant), right);
                break;
            case { Kind: EffectKind.Call, Target: int window }:
                _frameEscapes |= Array.FindIndex(before, window, Places.Registers - window, IsInFrame) >= 0;
                Forget(node, after, window);
                after[window + FirstArgument] = new Value(new Root(Source.Call, node.Index));
                break;
            case { Target: int target }:
                after[target] = Result(node, before, left, right);
                break;
            default:
                // Compiled code moves neither its return address nor its stack pointer with such an instruction.
                _frameEscapes = true;
                Forget(node, after, FirstArgument);
                break;
        }

        return after;

        static bool IsInFrame(Value value) => value.IsInFrame;
    }

    private Value Result(Node node, Value[] before, Value left, Value right)
    {
        Effect effect = node.Effect;
        if (effect.Kind == EffectKind.Load)
        {
            return Load(node, before, left.Plus(effect.Constant));
        }

        Value? folded = (effect.Kind, left.Constant, right.Constant) switch
        {
            (EffectKind.Literal, _, _) => _image.ReadWord((uint)effect.Constant) is uint word ? Value.Of(word) : null,
            (EffectKind.Product, uint a, uint b) => Value.Of(a * b),
            (EffectKind.Sum, uint a, uint b) =>
                Value.Of((uint)((a * effect.LeftScale) + (b * effect.RightScale) + effect.Constant)),
            (EffectKind.Sum, null, uint b) when effect.LeftScale == 1 =>
                left.Plus((b * effect.RightScale) + effect.Constant),
            (EffectKind.Sum, uint a, null) when effect.RightScale == 1 => right.Plus(a * effect.LeftScale),
            _ => null,
        };
        _frameEscapes |= folded is null && (left.IsInFrame || right.IsInFrame);
        bool isSum = effect.Kind == EffectKind.Sum
            || (effect.Kind == EffectKind.Product && (left.Constant ?? right.Constant) is not null);
        return folded ?? new Value(new Root(isSum ? Source.Sum : Source.Other, node.Index, effect.Target!.Value));
    }

    private Value Load(Node node, Value[] before, Value address)
    {
        if (!address.IsInFrame)
        {
            return new Value(new Root(Source.Load, node.Index));
        }

        bool isWord = node.Effect.Size == 4 && address.Offset % 4 == 0;
        int slot = isWord ? _slots.IndexOf(address.Offset) : -1;
        if (isWord && slot < 0 && _slots.Count < MaxSlots)
        {
            _slots.Add(address.Offset);
        }

        return slot >= 0 && Places.FirstSlot + slot < before.Length
            ? before[Places.FirstSlot + slot]
            : new Value(new Root(Source.Other, node.Index, node.Effect.Target!.Value));
    }

    private void Store(Node node, Value[] state, Value address, Value stored)
    {
        _frameEscapes |= stored.IsInFrame;
        if (!address.IsInFrame)
        {
            Forget(node, state, Places.Memory);
            return;
        }

        if (_frameEscapes)
        {
            state[Places.Memory] = new Value(new Root(Source.Other, node.Index, Places.Memory));
        }

        int place = Places.FirstSlot + _slots.IndexOf(address.Offset & ~3u);
        if (place >= Places.FirstSlot && place < state.Length)
        {
            state[place] = node.Effect.Size == 4 ? stored : new Value(new Root(Source.Other, node.Index, place));
        }
    }

    /// <summary>Gives new roots to the registers from <paramref name="first"/> on, and to memory.</summary>
    private void Forget(Node node, Value[] state, int first)
    {
        for (int place = first; place < (_frameEscapes ? state.Length : Places.FirstSlot); place++)
        {
            state[place] = new Value(new Root(Source.Other, node.Index, place));
        }
    }
}
