using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>Finds the variables, or the parts of one, that lie in a range of memory.</summary>
internal static class RangeVariables
{
    private const int MaxVariables = 256;

    /// <summary>Padding has no symbol, and neither has a heap.</summary>
    private const int MaxGap = 256;

    /// <summary>The largest that fit, in the order of their addresses.</summary>
    public static IEnumerable<ValueNode> Read(
        ISymbols symbols, AddressRange range, ITargetMemory memory, AddressNames names, ValueLimits limits) =>
        Find(symbols, range)
            .Take(MaxVariables)
            .Select(part => DwarfInfo.Attempt(() =>
                ValueReader.Read(part.Name, TypedValue.InMemory(part.Type, part.Address), memory, names, limits)))
            .OfType<ValueNode>();

    private static IEnumerable<VariablePart> Find(ISymbols symbols, AddressRange range)
    {
        for (long at = range.Start, gap = 0; at < range.End && at <= uint.MaxValue && gap < MaxGap;)
        {
            List<VariablePart> parts = VariablePart.Holding(symbols, (uint)at);
            int index = parts.FindIndex(part =>
                part.Address == at && part.Type.Size > 0 && at + part.Type.Size <= range.End);

            // Some numbers out of an array, such as a block of a pool, are no more than the bytes say.
            if (index < 0 || (index > 0 && parts[index - 1].Type is { Kind: TypeKind.Array, Inner.IsInteger: true }))
            {
                (at, gap) = (at + 1, gap + 1);
                continue;
            }

            yield return parts[index];
            (at, gap) = (at + parts[index].Type.Size!.Value, 0);
        }
    }
}
