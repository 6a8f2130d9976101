using System.Text;
using DspExc.Symbols.Elf;

namespace DspExc.Symbols.Dwarf;

/// <summary>A compilation unit. Creating one reads its header and its first entry, and no more.</summary>
internal sealed class DwarfUnit
{
    private readonly ulong _abbreviationsOffset;
    private readonly int _firstEntry;
    private readonly Abbreviation _root;
    private readonly int _rootAttributes;
    private readonly Lazy<EntryTree> _tree;
    private readonly Lazy<LineTable> _lines;

    public DwarfUnit(DwarfInfo owner, int offset)
    {
        Owner = owner;
        Offset = offset;
        var reader = new DwarfReader(Sections.Info, (ulong)offset);
        int offsetSize = reader.EnterUnit();
        End = reader.Position + reader.Remaining;
        Format = new UnitFormat(reader.Half(), offsetSize);

        // Type units and the skeletons of split DWARF have longer headers.
        int type = Format.Version >= 5 ? reader.Byte() : 1;
        int addressSize = Format.Version >= 5 ? reader.Byte() : 0;
        _abbreviationsOffset = reader.Fixed(offsetSize);
        addressSize = Format.Version >= 5 ? addressSize : reader.Byte();
        reader.Skip(type switch { 2 or 6 => 8 + (ulong)offsetSize, 4 or 5 => 8, _ => 0 });
        if (Format.Version is < 2 or > 5 || addressSize != 4)
        {
            throw new InvalidDataException("Unknown kind of DWARF unit.");
        }

        _firstEntry = reader.Position;
        ulong code = reader.Unsigned();
        _rootAttributes = reader.Position;
        _root = ReadAbbreviations(until: code).GetValueOrDefault(code)
            ?? throw new InvalidDataException("A DWARF unit has no first entry.");
        _tree = new(() => new EntryTree(this, _firstEntry, ReadAbbreviations(until: null)));
        _lines = new(() => new LineTable(this));
        BaseAddress = RootAttribute(At.LowPc) is { } low ? LinkedAddressOf(low) ?? 0 : 0;
    }

    public DwarfInfo Owner { get; }

    public DwarfSections Sections => Owner.Sections;

    /// <summary>Of its header in .debug_info.</summary>
    public int Offset { get; }

    public int End { get; }

    public UnitFormat Format { get; }

    /// <summary>What the offsets in its range and location lists count from, as linked.</summary>
    public uint BaseAddress { get; }

    public EntryTree Tree => _tree.Value;

    public LineTable Lines => _lines.Value;

    public DwarfReader ReaderAt(int position) => new(Sections.Info[..End], (ulong)position);

    public AttributeValue? RootAttribute(At name) => _root.Find(name, ReaderAt(_rootAttributes), Format);

    public ReadOnlySpan<byte> BlockOf(AttributeValue value) => Sections.Info.Slice((int)value.Number, value.Length);

    public string? TextOf(AttributeValue? value) => TextOf(value, Sections.Info);

    /// <summary><paramref name="section"/> is the one that the value was read from.</summary>
    public string? TextOf(AttributeValue? value, ReadOnlySpan<byte> section)
    {
        ulong number = value?.Number ?? 0;
        ReadOnlySpan<byte> text = value?.Form switch
        {
            Form.String => ElfFile.NameAt(section, number),
            Form.StringOffset => ElfFile.NameAt(Sections.Strings, number),
            Form.LineStringOffset => ElfFile.NameAt(Sections.LineStrings, number),
            Form.StringIndex or (>= Form.StringIndex1 and <= Form.StringIndex4) => ElfFile.NameAt(
                Sections.Strings, TableItem(Sections.StringOffsets, At.StringOffsetsBase, number, Format.OffsetSize)),
            _ => [],
        };
        return text.IsEmpty ? null : Encoding.UTF8.GetString(text);
    }

    public uint? AddressOf(AttributeValue value) =>
        LinkedAddressOf(value) is uint linked ? Sections.Moved(linked) : null;

    /// <summary>As linked.</summary>
    public uint AddressAt(ulong index) => (uint)TableItem(Sections.Addresses, At.AddressBase, index, 4);

    /// <summary>Where a range or location list starts in its section.</summary>
    public ulong ListOffset(AttributeValue value, ReadOnlySpan<byte> section, At tableBase) =>
        value.Form is Form.RangeListIndex or Form.LocationListIndex
            ? (RootAttribute(tableBase)?.Number ?? 0) + TableItem(section, tableBase, value.Number, Format.OffsetSize)
            : value.Number;

    /// <summary>The code of an entry with these attributes, without what the linker discarded.</summary>
    public List<AddressRange> RangesOf(AttributeValue? low, AttributeValue? high, AttributeValue? list)
    {
        List<AddressRange> ranges = list is { } offset ? DwarfLists.ReadRanges(this, offset) : [];
        if (list is null && low is { } first && high is { } last && AddressOf(first) is uint start)
        {
            ranges.Add(new AddressRange(start, AddressOf(last) ?? (start + (long)(uint)last.Number)));
        }

        ranges.RemoveAll(range => range.End <= range.Start || !Sections.IsLive(range.Start));
        return ranges;
    }

    private uint? LinkedAddressOf(AttributeValue value) => value.Form switch
    {
        Form.Address => (uint)value.Number,
        Form.AddressIndex or (>= Form.AddressIndex1 and <= Form.AddressIndex4) => AddressAt(value.Number),
        _ => null,
    };

    private ulong TableItem(ReadOnlySpan<byte> section, At tableBase, ulong index, int size) =>
        new DwarfReader(section, (RootAttribute(tableBase)?.Number ?? 0) + (index * (ulong)size)).Fixed(size);

    private Dictionary<ulong, Abbreviation> ReadAbbreviations(ulong? until)
    {
        var table = new Dictionary<ulong, Abbreviation>();
        var reader = new DwarfReader(Sections.Abbreviations, _abbreviationsOffset);
        while (!reader.AtEnd && reader.Unsigned() is ulong code and not 0)
        {
            var abbreviation = Abbreviation.Read(ref reader, Format);
            Sections.Spend(1 + (abbreviation.Specs.Length / 4));
            table[code] = abbreviation;
            if (code == until)
            {
                break;
            }
        }

        return table;
    }
}
