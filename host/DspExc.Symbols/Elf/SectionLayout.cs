namespace DspExc.Symbols.Elf;

/// <summary>Gives sections their addresses at run time. One whose address cannot be known gets none.</summary>
internal static class SectionLayout
{
    /// <summary>SOF links a module's sections above this, except those that run wherever it was stored.</summary>
    private const uint LowestChosenAddress = 0x0800_0000;

    private const long AddressSpace = 1L << 32;

    /// <summary>Returns how far the code has moved from the addresses in a linked file's DWARF.</summary>
    public static long Apply(ElfSection[] sections, ushort fileType, Placement? placement)
    {
        if (fileType != ElfFile.ObjectType && placement is null)
        {
            return 0;
        }

        bool isObject = fileType == ElfFile.ObjectType;
        bool hasAddresses = !isObject
            || Array.Exists(sections, section => section.IsCode && section.LinkedAddress >= LowestChosenAddress);

        // Zephyr's loader copies an object's code as one piece of the file, and each kind of data to some other place.
        long PositionOf(ElfSection section) => hasAddresses ? section.LinkedAddress : section.FileOffset;
        bool HasPosition(ElfSection section) => section.IsLoaded && section.Size > 0
            && (hasAddresses ? !isObject || section.LinkedAddress >= LowestChosenAddress : section.IsCode);

        ElfSection[] code = Array.FindAll(sections, section => section.IsCode && HasPosition(section));
        long shift = 0;
        if (placement is { } given && code.Length > 0)
        {
            shift = given.Address - code.Min(PositionOf);
            if (fileType == ElfFile.SharedType || !hasAddresses)
            {
                // That loader also pads the piece at its start, until every section in it is aligned.
                shift += -shift & (code.Max(section => section.Alignment) - 1);
            }
        }

        bool IsThere(ElfSection section, long start) => placement switch
        {
            _ when start < 0 || start + section.Size > AddressSpace => false,
            null => hasAddresses,
            { Size: uint size, Address: uint first } => start >= first && start + section.Size <= (long)first + size,

            // A program has no relocations, so it can only have been copied whole.
            _ => section.IsCode || fileType == ElfFile.ProgramType,
        };

        foreach (ElfSection section in Array.FindAll(sections, section => section.IsLoaded))
        {
            long start = PositionOf(section) + shift;
            section.Place(code.Length > 0 && HasPosition(section) && IsThere(section, start) ? (uint)start : null);
        }

        return isObject ? 0 : shift;
    }
}
