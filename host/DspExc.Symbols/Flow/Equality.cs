using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Flow;

/// <summary>A branch on whether a register equals another, or zero.</summary>
/// <param name="Left">The register.</param>
/// <param name="Right">The other one; null for zero.</param>
/// <param name="WhenEqual">Where the code goes on when they are equal.</param>
internal sealed record Equality(int Left, int? Right, uint WhenEqual)
{
    /// <summary>Null unless the instruction is BEQ, BNE, BEQZ or BNEZ.</summary>
    public static Equality? Read(ReadOnlySpan<byte> bytes, uint pc, Step step)
    {
        (int t, int s, int r) = (bytes[0] >> 4, bytes[1] & 15, bytes[1] >> 4);
        uint next = pc + (uint)step.Length;
        return (bytes[0] & 15) switch
        {
            6 when t is 1 or 5 => new(s, null, t == 1 ? step.Address : next),
            7 when r is 1 or 9 => new(s, t, r == 1 ? step.Address : next),
            12 when t >= 8 => new(s, null, t < 12 ? step.Address : next),
            _ => null,
        };
    }

    /// <summary>
    /// Whether every path to an instruction has found this value equal to another. The compiler may then have used
    /// either for the other: behind <c>if (count == 0)</c>, the register of <c>count</c> serves as <c>NULL</c>.
    /// </summary>
    public static bool HoldsAt(ValueFlow flow, int at, Value value)
    {
        HashSet<Node> reached = [flow.Graph.Nodes[0]];
        Stack<Node> pending = new(reached);
        while (pending.TryPop(out Node? node))
        {
            uint? barred = node.Equality is { } test && test.Compares(flow.Before(node.Index), value)
                ? test.WhenEqual
                : null;
            foreach (Node next in node.Next.Where(next => next.Pc != barred && reached.Add(next)))
            {
                pending.Push(next);
            }
        }

        return !reached.Contains(flow.Graph.Nodes[at]);
    }

    private bool Compares(IReadOnlyList<Value> state, Value value) =>
        state[Left] == value || (Right is int right ? state[right] : Value.Of(0)) == value;
}
