namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Intel's DSPs map memory twice: cached from 0xA0000000, and uncached from 0x80000000 (cAVS) or 0x40000000 (ACE).
/// An alias is tried only where the address itself gives nothing.
/// </summary>
internal static class CacheAlias
{
    private const uint Offset = 0x1FFFFFFF;

    private static readonly AddressRange Cached = new(0xA0000000, 0xC0000000);

    /// <summary>The regions in which <paramref name="address"/> may appear again.</summary>
    public static ReadOnlySpan<uint> RegionsOf(uint address) => (address >> 29) switch
    {
        2 or 4 => [0xA0000000],
        5 => [0x80000000, 0x40000000],
        _ => [],
    };

    /// <summary>The same, but none when the firmware's code lies elsewhere than on Intel's chips.</summary>
    public static ReadOnlySpan<uint> RegionsOf(uint address, ISymbols? symbols) =>
        RegionsOf(address) is { IsEmpty: false } regions && !IsOtherChip(symbols) ? regions : [];

    public static uint In(uint region, uint address) => region | (address & Offset);

    /// <summary>The address under which the symbols have this code; null when it is none of their code.</summary>
    public static uint? InCode(uint address, ISymbols symbols)
    {
        if (symbols.IsCode(address))
        {
            return address;
        }

        foreach (uint region in RegionsOf(address, symbols))
        {
            if (symbols.IsCode(In(region, address)))
            {
                return In(region, address);
            }
        }

        return null;
    }

    /// <summary>
    /// <paramref name="address"/> in the same alias as <paramref name="reference"/>, so that they compare.
    /// </summary>
    public static uint Near(uint reference, uint address) =>
        RegionsOf(address).Contains(reference & ~Offset) ? In(reference & ~Offset, address) : address;

    private static bool IsOtherChip(ISymbols? symbols) =>
        symbols is { IncludesFirmware: true, CodeRanges: [_, ..] code } && !code.Any(Cached.Overlaps);
}
