namespace DspExc.Symbols.Flow;

/// <summary>Looks behind a place where paths meet, for what they have in common.</summary>
internal static class Merges
{
    private const int MaxMerges = 32;

    /// <summary>One of its loads when every path loaded from the same address, and otherwise the root itself.</summary>
    public static Root Unify(this ValueFlow flow, Root root)
    {
        if (flow.InputsOf(root) is not ([Value first, ..] sources, var steps) || steps.Exists(step => step != 0))
        {
            return root;
        }

        return sources.TrueForAll(source => source is { Root.Source: Source.Load, Offset: 0 }
            && flow.AddressAt(source.Root.At) == flow.AddressAt(first.Root.At)
            && flow.EffectAt(source.Root.At).Size == flow.EffectAt(first.Root.At).Size)
            ? first.Root
            : root;
    }

    /// <summary>For a value that a loop moves on by constants: where it started, and its step or else 0.</summary>
    public static (Value Start, int Step)? FindStart(this ValueFlow flow, Root root) =>
        flow.InputsOf(root) is ([Value start], var steps)
            ? (start, steps.FindAll(step => step != 0) is [int only] ? only : 0)
            : null;

    /// <summary>The values from outside that reach a merge, and the constants that are added on the way round.</summary>
    private static (List<Value> Sources, List<int> Steps)? InputsOf(this ValueFlow flow, Root root)
    {
        if (root.Source != Source.Merge)
        {
            return null;
        }

        List<Root> merges = [root];
        (HashSet<Value> sources, HashSet<int> steps) = ([], []);
        for (int index = 0; index < merges.Count && index < MaxMerges; index++)
        {
            foreach (Node previous in flow.Graph.Nodes[merges[index].At].Previous)
            {
                Value input = flow.After(previous.Index)[merges[index].Place];
                if (input.Root.Source != Source.Merge)
                {
                    sources.Add(input);
                    continue;
                }

                steps.Add((int)input.Offset);
                if (!merges.Contains(input.Root))
                {
                    merges.Add(input.Root);
                }
            }
        }

        return merges.Count > MaxMerges ? null : ([.. sources], [.. steps]);
    }
}
