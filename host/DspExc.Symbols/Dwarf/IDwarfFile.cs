namespace DspExc.Symbols.Dwarf;

/// <summary>One file with DWARF, which a loader may have moved.</summary>
internal interface IDwarfFile : IDwarfSymbols
{
    /// <summary>What to add to the addresses in its DWARF.</summary>
    long Shift { get; }

    /// <summary>False when what the DWARF puts at this moved address was loaded to an unknown place.</summary>
    bool IsPlaced(uint address);
}
