namespace DspExc.Symbols.Dwarf;

/// <summary>Symbols that DWARF describes.</summary>
internal interface IDwarfSymbols : ISymbols
{
    /// <summary>The unit and the functions that hold an address; null when DWARF does not cover it.</summary>
    CodePlace? FindPlace(uint address);

    /// <summary>The variable that starts at this fixed address; null when DWARF has none there.</summary>
    Entry? FindVariable(uint address);

    /// <summary>Every unit's types, enumerators, functions, global and static variables of this name.</summary>
    IEnumerable<Entry> FindNamed(string name);
}
