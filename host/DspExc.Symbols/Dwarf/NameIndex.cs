namespace DspExc.Symbols.Dwarf;

/// <summary>
/// The types, enumerators, functions and variables of a file by their names. Making it reads every unit, so a report
/// does without it where it can.
/// </summary>
internal sealed class NameIndex
{
    private readonly Dictionary<string, List<Entry>> _entries = [];

    public NameIndex(DwarfInfo dwarf)
    {
        foreach (DwarfUnit unit in dwarf.EnumerateUnits())
        {
            try
            {
                AddAll(unit);
            }
            catch (InvalidDataException)
            {
                // Damage costs the rest of one unit.
            }
        }
    }

    public IReadOnlyList<Entry> Find(string name) => _entries.GetValueOrDefault(name) ?? [];

    private static bool IsIndexed(Entry entry) => entry.Tag switch
    {
        Tag.Structure or Tag.Class or Tag.Union or Tag.Enumeration or Tag.Function => !entry.Flag(At.Declaration),
        Tag.Typedef or Tag.Enumerator => true,
        Tag.Variable => entry.Parent?.Tag is not (Tag.Function or Tag.InlinedCall or Tag.LexicalBlock)
            || StaticVariables.LinkedAddressOf(entry) is not null,
        _ => false,
    };

    private void AddAll(DwarfUnit unit)
    {
        for (int index = 1; index < unit.Tree.Count; index++)
        {
            var entry = new Entry(unit, index);
            if (IsIndexed(entry) && entry.Name is string name)
            {
                (_entries.GetValueOrDefault(name) ?? (_entries[name] = [])).Add(entry);
            }
        }
    }
}
