using System.Buffers.Binary;

namespace DspExc.Symbols.Dwarf;

/// <summary>
/// Finds the description of a variable with a fixed address. DWARF has no index for that, and reading every unit of a
/// large firmware takes tens of milliseconds, so only the units that mention the address are read.
/// </summary>
internal static class StaticVariables
{
    private const int MaxMentions = 64;
    private const byte OpAddress = 0x03, OpAddressIndex = 0xA1;

    /// <param name="dwarf">Where to look.</param>
    /// <param name="address">Where the variable starts, as its symbol says.</param>
    public static Entry? Find(DwarfInfo dwarf, uint address)
    {
        uint linked = (uint)(address - dwarf.Sections.Shift);
        byte[] operation = [OpAddress, 0, 0, 0, 0];
        BinaryPrimitives.WriteUInt32LittleEndian(operation.AsSpan(1), linked);

        // The variable is usually in a unit that the backtrace has needed already.
        IEnumerable<DwarfUnit?> units = dwarf.OpenUnits()
            .Where(unit => dwarf.Sections.Info[unit.Offset..unit.End].IndexOf(operation) >= 0)
            .Concat(FindAll(from => dwarf.Sections.Info[from..].IndexOf(operation)).Select(dwarf.FindUnit))

            // Clang's DWARF 5 keeps addresses apart, in a table for each unit.
            .Concat(FindAll(from => dwarf.Sections.Addresses[from..].IndexOf(operation.AsSpan(1)))
                .Select(position => dwarf.EnumerateUnits().Where(unit => TableOf(unit) <= position).MaxBy(TableOf)));
        return units.OfType<DwarfUnit>().Distinct()
            .SelectMany(unit => new Entry(unit, 0).EnumerateDescendants())
            .Where(entry => entry.Tag == Tag.Variable && LinkedAddressOf(entry) == linked)
            .Cast<Entry?>()
            .FirstOrDefault();
    }

    /// <summary>Null for a variable whose address is not fixed.</summary>
    public static uint? LinkedAddressOf(Entry variable) =>
        (variable[At.Location] is { IsBlock: true } location ? variable.Unit.BlockOf(location) : []) switch
        {
            [OpAddress, _, _, _, _] and [_, .. var address] => BinaryPrimitives.ReadUInt32LittleEndian(address),
            [OpAddressIndex, .. var index] when index is [< 0x80] or [>= 0x80, < 0x80] =>
                variable.Unit.AddressAt(new DwarfReader(index).Unsigned()),
            _ => null,
        };

    private static long TableOf(DwarfUnit unit) => (long?)unit.RootAttribute(At.AddressBase)?.Number ?? long.MaxValue;

    /// <summary><paramref name="distanceFrom"/> gives how far the next match is from a position, or -1.</summary>
    private static IEnumerable<int> FindAll(Func<int, int> distanceFrom)
    {
        for (int from = 0, found = 0; found < MaxMentions && distanceFrom(from) is int next and >= 0; found++)
        {
            yield return from + next;
            from += next + 1;
        }
    }
}
