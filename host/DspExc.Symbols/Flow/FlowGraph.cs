using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Flow;

/// <summary>One instruction in a <see cref="FlowGraph"/>.</summary>
internal sealed class Node(uint pc, Effect effect)
{
    public uint Pc => pc;

    public Effect Effect => effect;

    /// <summary>For a branch on equality.</summary>
    public Equality? Equality { get; init; }

    /// <summary>Its place in <see cref="FlowGraph.Nodes"/>.</summary>
    public int Index { get; set; }

    public List<Node> Previous { get; } = [];

    public List<Node> Next { get; } = [];
}

/// <summary>
/// Every path through one function. It may hold paths that cannot be taken, which only makes fewer things certain.
/// Where a path might be missing there is no graph.
/// </summary>
internal sealed class FlowGraph
{
    private const int MaxFunctionSize = 1 << 15;
    private const int MaxTableEntries = 1024;

    /// <summary>Alignment leaves up to three bytes; code that sets a value and jumps back is longer.</summary>
    private const int MaxPadding = 3;

    private readonly Dictionary<uint, Node> _nodeAt;

    private FlowGraph(Dictionary<uint, Node> nodeAt, Node first, uint? frameSize) =>
        (_nodeAt, Nodes, FrameSize) = (nodeAt, Sort(first), frameSize);

    /// <summary>The first instruction first, and each of the others behind one that leads to it.</summary>
    public IReadOnlyList<Node> Nodes { get; }

    /// <summary>What the function's ENTRY takes from the stack; null when the graph is of one instruction.</summary>
    public uint? FrameSize { get; }

    /// <summary>One instruction, reached in an unknown way.</summary>
    public static FlowGraph OfInstruction(uint pc)
    {
        var node = new Node(pc, default);
        return new(new() { [pc] = node }, node, null);
    }

    /// <summary>Null for a function that is not of the windowed ABI, is too long, or has a path that we lose.</summary>
    public static FlowGraph? OfFunction(ITargetMemory image, Symbol function, CoreFamily? family)
    {
        byte[] code = new byte[Math.Min(function.Size, MaxFunctionSize)];
        if (image.Read(function.Address, code) != function.Size
            || InstructionDecoder.Decode(code, function.Address)?.FrameSize is not uint frameSize)
        {
            return null;
        }

        var builder = new Builder(image, code, function.Address, family);
        return builder.Build() is { } nodes ? new FlowGraph(nodes, nodes[function.Address], frameSize) : null;
    }

    public Node? Find(uint pc) => _nodeAt.GetValueOrDefault(pc);

    /// <summary>Reverse postorder, with a stack of our own since a path can be thousands long.</summary>
    private static List<Node> Sort(Node first)
    {
        List<Node> order = [];
        HashSet<Node> seen = [first];
        Stack<(Node Node, int Taken)> path = new([(first, 0)]);
        while (path.TryPop(out var top))
        {
            if (top.Taken == top.Node.Next.Count)
            {
                order.Add(top.Node);
                continue;
            }

            path.Push((top.Node, top.Taken + 1));
            if (seen.Add(top.Node.Next[top.Taken]))
            {
                path.Push((top.Node.Next[top.Taken], 0));
            }
        }

        order.Reverse();
        for (int index = 0; index < order.Count; index++)
        {
            order[index].Index = index;
        }

        return order;
    }

    private sealed class Builder(ITargetMemory image, byte[] code, uint start, CoreFamily? family)
    {
        private readonly Dictionary<uint, Node> _nodes = [];
        private readonly Dictionary<Node, Step> _steps = [];
        private readonly Stack<uint> _pending = new([start]);
        private readonly List<uint> _literals = [];
        private readonly HashSet<uint> _cases = [];
        private bool _hasJumpTable;

        public Dictionary<uint, Node>? Build()
        {
            // The code of one switch's cases can load the table of another.
            for (int literalsRead = 0; _pending.Count > 0; literalsRead = ReadJumpTables(literalsRead))
            {
                while (_pending.TryPop(out uint pc))
                {
                    if (!_nodes.ContainsKey(pc) && !Add(pc))
                    {
                        return null;
                    }
                }
            }

            if ((_hasJumpTable && _cases.Count == 0) || HasUnreachedCode())
            {
                return null;
            }

            Link();
            return _nodes;
        }

        private bool IsInside(uint pc) => pc - start < code.Length;

        /// <summary>Such code has a way in that we do not see, as a C++ catch block has.</summary>
        private bool HasUnreachedCode()
        {
            bool[] isKnown = new bool[code.Length];
            foreach ((Node node, Step step) in _steps)
            {
                isKnown.AsSpan((int)(node.Pc - start), step.Length).Fill(true);
            }

            foreach (uint literal in _literals.Where(literal => IsInside(literal) && IsInside(literal + 3)))
            {
                isKnown.AsSpan((int)(literal - start), 4).Fill(true);
            }

            // Longer padding is of zeros.
            for (int at = 0, inGap = 0; at < code.Length; at++)
            {
                inGap = isKnown[at] ? 0 : inGap + (inGap == 0 && code[at] == 0 ? 0 : 1);
                if (inGap > MaxPadding)
                {
                    return true;
                }
            }

            return false;
        }

        private bool Add(uint pc)
        {
            Step step = IsInside(pc) ? Step.Read(code.AsSpan((int)(pc - start)), pc, family) : default;
            if (step.Kind is StepKind.Unreadable or StepKind.Opaque)
            {
                return false;
            }

            ReadOnlySpan<byte> bytes = code.AsSpan((int)(pc - start), step.Length);
            var node = new Node(pc, Effect.Read(bytes, step)) { Equality = Equality.Read(bytes, pc, step) };
            (_nodes[pc], _steps[node]) = (node, step);
            _hasJumpTable |= step.Kind == StepKind.IndirectJump;
            if (step.Kind == StepKind.Literal)
            {
                _literals.Add(step.Address);
            }

            foreach (uint next in SuccessorsOf(node))
            {
                _pending.Push(next);
            }

            return true;
        }

        /// <summary>Takes for a table whatever a literal points to that lists addresses in this function.</summary>
        private int ReadJumpTables(int first)
        {
            if (!_hasJumpTable)
            {
                return first;
            }

            foreach (uint table in _literals.Skip(first).Select(image.ReadWord).OfType<uint>())
            {
                for (uint index = 0; index < MaxTableEntries; index++)
                {
                    if (image.ReadWord(table + (4 * index)) is not uint target || !IsInside(target) || target == start)
                    {
                        break;
                    }

                    _cases.Add(target);
                    _pending.Push(target);
                }
            }

            return _literals.Count;
        }

        private uint[] SuccessorsOf(Node node)
        {
            Step step = _steps[node];
            uint next = node.Pc + (uint)step.Length;
            return step.Kind switch
            {
                StepKind.Stop => [],
                StepKind.Jump => [step.Address],
                StepKind.IndirectJump => [.. _cases],
                StepKind.Branch => [next, step.Address],

                // A call that never returns can be the last instruction.
                _ => IsInside(next) ? [next] : [],
            };
        }

        private void Link()
        {
            ILookup<uint, Node> loopBodies = _steps.Where(pair => MayStartLoop(pair.Key, pair.Value))
                .ToLookup(pair => pair.Value.Address, pair => _nodes[pair.Key.Pc + (uint)pair.Value.Length]);
            foreach ((Node node, Step step) in _steps)
            {
                IEnumerable<Node> repeated = loopBodies[node.Pc + (uint)step.Length];
                foreach (Node next in SuccessorsOf(node).Select(pc => _nodes[pc]).Union(repeated))
                {
                    node.Next.Add(next);
                    next.Previous.Add(node);
                }
            }
        }

        /// <summary>A LOOP names its end, from where the processor goes back with no instruction to say so.</summary>
        private bool MayStartLoop(Node node, Step step) => step.Kind == StepKind.Branch
            && code.AsSpan((int)(node.Pc - start)) is [var first, var second, ..]
            && ((first == 0x76 && second >= 0x80) || InstructionDecoder.StartsBundle(first));
    }
}
