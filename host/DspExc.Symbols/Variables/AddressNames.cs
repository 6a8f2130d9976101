using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Variables;

/// <summary>Says what an address is part of: a thread's stack, a variable, a function, or at least a section.</summary>
/// <param name="symbols">The firmware's, if there are any.</param>
/// <param name="findStack">The name of the thread whose stack holds an address.</param>
internal sealed class AddressNames(ISymbols? symbols, Func<uint, string?>? findStack = null)
{
    public string? Find(uint address)
    {
        if (address == 0)
        {
            return null;
        }

        string? name = FindData(address) ?? symbols?.FindSymbol(address)?.Describe(address)
            ?? symbols?.DescribeBySection(address);

        // Without symbols the chip is unknown, and on any but Intel's this may be a return address.
        foreach (uint region in name is not null || symbols is null ? [] : CacheAlias.RegionsOf(address, symbols))
        {
            name ??= FindData(CacheAlias.In(region, address));
        }

        return name;
    }

    /// <summary>
    /// The largest part of a variable that starts at the address, or else the smallest that holds it. Null without
    /// DWARF.
    /// </summary>
    public string? FindPart(uint address)
    {
        List<VariablePart> parts = VariablePart.Holding(symbols, address);

        // A pointer to the start of an array of structures nearly always means the first of them.
        return parts.Find(part =>
            part.Address == address && part.Type is not { Kind: TypeKind.Array, Inner.Kind: TypeKind.Struct })?.Name
            ?? (parts is [.., var last] ? $"{last.Name}+0x{address - last.Address:x}" : null);
    }

    /// <summary>A stack comes first, because the array that it was cut from says less.</summary>
    private string? FindData(uint address) =>
        findStack?.Invoke(address) is string thread ? $"stack of {thread}" : FindPart(address);
}
