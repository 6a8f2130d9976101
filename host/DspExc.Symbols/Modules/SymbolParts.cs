namespace DspExc.Symbols.Modules;

/// <summary>What <see cref="CombinedSymbols"/> is made of.</summary>
/// <param name="Firmware">The one whose build id and tables count; null when there is none.</param>
internal sealed record SymbolParts(ISymbols? Firmware)
{
    /// <summary>At the addresses in their files: a ROM, a boot loader, a module linked for its place.</summary>
    public IReadOnlyList<ISymbols> Beside { get; init; } = [];

    /// <summary>At an address from the user or the firmware.</summary>
    public IReadOnlyList<ISymbols> Placed { get; init; } = [];

    public IReadOnlyList<string> Caveats { get; init; } = [];

    /// <summary>The parts of any symbols, so that more can be added with <c>with</c>.</summary>
    public static SymbolParts Of(ISymbols? symbols) => (symbols as CombinedSymbols)?.Parts ?? new(symbols);
}
