namespace DspExc.Symbols.Dwarf;

/// <summary>Range lists and location lists, in their forms before and since DWARF 5.</summary>
internal static class DwarfLists
{
    // The kinds of entry in a location list. A range list lacks Default, so its later kinds are one less.
    private enum Entry
    {
        EndOfList,
        BaseIndex,
        StartIndexEndIndex,
        StartIndexLength,
        OffsetPair,
        Default,
        Base,
        StartEnd,
        StartLength,
        GnuViewPair,
    }

    public static List<AddressRange> ReadRanges(DwarfUnit unit, AttributeValue list)
    {
        ReadOnlySpan<byte> section = unit.Format.Version >= 5 ? unit.Sections.RangeLists : unit.Sections.Ranges;
        var reader = new DwarfReader(section, unit.ListOffset(list, section, At.RangeListsBase));
        long origin = unit.BaseAddress;
        List<AddressRange> ranges = [];
        while (Next(ref reader, unit, ref origin, locations: false, out AddressRange? range))
        {
            unit.Sections.Spend(1);
            if (range is not null)
            {
                ranges.Add(range.Value.Moved(unit.Sections.Shift));
            }
        }

        return ranges;
    }

    /// <summary>The expression that holds at <paramref name="pc"/>; empty when none does.</summary>
    public static ReadOnlySpan<byte> FindLocation(DwarfUnit unit, AttributeValue location, uint pc)
    {
        if (location.IsBlock)
        {
            return unit.BlockOf(location);
        }

        ReadOnlySpan<byte> section = unit.Format.Version >= 5 ? unit.Sections.LocationLists : unit.Sections.Locations;
        var reader = new DwarfReader(section, unit.ListOffset(location, section, At.LocationListsBase));
        long origin = unit.BaseAddress;
        ReadOnlySpan<byte> fallback = [];
        while (Next(ref reader, unit, ref origin, locations: true, out AddressRange? range))
        {
            if (range is not null)
            {
                ulong length = unit.Format.Version >= 5 ? reader.Unsigned() : reader.Half();
                ReadOnlySpan<byte> expression = reader.Take(length);
                if (range.Value.Start < 0)
                {
                    fallback = expression;
                }
                else if (range.Value.Moved(unit.Sections.Shift).Contains(pc))
                {
                    return expression;
                }
            }
        }

        return fallback;
    }

    /// <summary>False at the end. An entry may give no range; the default location's starts at -1.</summary>
    private static bool Next(
        ref DwarfReader reader, DwarfUnit unit, ref long origin, bool locations, out AddressRange? range)
    {
        range = null;
        if (unit.Format.Version < 5)
        {
            (uint first, uint second) = (reader.Word(), reader.Word());
            if (first == uint.MaxValue)
            {
                origin = second;
            }
            else
            {
                range = new AddressRange(origin + first, origin + second);
            }

            return first != 0 || second != 0;
        }

        var kind = (Entry)reader.Byte();
        switch (!locations && kind >= Entry.Default ? kind + 1 : kind)
        {
            case Entry.EndOfList:
                return false;
            case Entry.BaseIndex:
                origin = unit.AddressAt(reader.Unsigned());
                break;
            case Entry.Base:
                origin = reader.Word();
                break;
            case Entry.StartIndexEndIndex:
                range = new AddressRange(unit.AddressAt(reader.Unsigned()), unit.AddressAt(reader.Unsigned()));
                break;
            case Entry.StartIndexLength:
                range = WithLength(unit.AddressAt(reader.Unsigned()), reader.Unsigned());
                break;
            case Entry.OffsetPair:
                range = new AddressRange(origin + (uint)reader.Unsigned(), origin + (uint)reader.Unsigned());
                break;
            case Entry.StartEnd:
                range = new AddressRange(reader.Word(), reader.Word());
                break;
            case Entry.StartLength:
                range = WithLength(reader.Word(), reader.Unsigned());
                break;
            case Entry.Default:
                range = new AddressRange(-1, -1);
                break;
            case Entry.GnuViewPair:
                _ = (reader.Unsigned(), reader.Unsigned());
                break;
            default:
                throw new InvalidDataException("Unknown entry in a DWARF list.");
        }

        return true;
    }

    private static AddressRange WithLength(long start, ulong length) => new(start, start + (uint)length);
}
