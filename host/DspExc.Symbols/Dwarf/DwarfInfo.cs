namespace DspExc.Symbols.Dwarf;

/// <summary>Finds the unit that describes an address, and reads no other when .debug_aranges names it.</summary>
internal sealed class DwarfInfo
{
    private const int MaxUnits = 1 << 18;
    private const int MaxCandidates = 64;

    // Units go by their offset, so that only a search of all of them has to walk their headers.
    private readonly Dictionary<int, DwarfUnit?> _units = [];
    private readonly Lazy<List<int>> _offsets;
    private readonly AddressMap _indexed;
    private readonly Lazy<AddressMap> _scanned;
    private readonly Lazy<NameIndex> _names;

    public DwarfInfo(IDwarfFile elf)
    {
        Sections = new DwarfSections(elf);
        _offsets = new(FindUnits);
        _indexed = ReadUnitRanges();
        _scanned = new(ScanUnits);
        _names = new(() => new NameIndex(this));
    }

    public DwarfSections Sections { get; }

    public NameIndex Names => _names.Value;

    public int UnitCount => _offsets.Value.Count;

    public int UnitsRead => _units.Count;

    /// <summary>Damage costs the answer that depends on it, and no other.</summary>
    public static T? Attempt<T>(Func<T?> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException)
        {
            return default;
        }
    }

    public Entry? FindEntry(ulong offset) =>
        offset <= int.MaxValue ? FindUnit((int)offset)?.Tree.FindEntry((int)offset) : null;

    /// <summary>The unit that holds this offset of .debug_info, behind its first byte.</summary>
    public DwarfUnit? FindUnit(int offset) =>
        ~_offsets.Value.BinarySearch(offset) - 1 is int index and >= 0 ? UnitAt(_offsets.Value[index]) : null;

    public IEnumerable<DwarfUnit> EnumerateUnits() => _offsets.Value.Select(UnitAt).OfType<DwarfUnit>();

    /// <summary>The units that something has asked for so far.</summary>
    public List<DwarfUnit> OpenUnits()
    {
        lock (_units)
        {
            return [.. _units.Values.OfType<DwarfUnit>()];
        }
    }

    public CodePlace? Find(uint address) =>
        Sections.IsLive(address) ? FindAmong(_indexed, address) ?? FindAmong(_scanned.Value, address) : null;

    /// <summary>Units may all claim one address, as each that uses a C++ inline function does.</summary>
    private CodePlace? FindAmong(AddressMap map, uint address)
    {
        CodePlace? lineOnly = null;
        foreach (int offset in map.Find(address).Take(MaxCandidates))
        {
            CodePlace? place = UnitAt(offset) is { } unit ? Attempt(() => FindIn(unit, address)) : null;
            if (place is { Functions.Count: > 0 })
            {
                return place;
            }

            lineOnly ??= place;
        }

        return lineOnly;
    }

    private static CodePlace? FindIn(DwarfUnit unit, uint address)
    {
        // A child comes after its parent, so the last entry is the innermost.
        List<Entry> scopes = [.. unit.Tree.FindScopes(address)];
        List<Entry> candidates = scopes.FindAll(scope => scope.Tag != Tag.LexicalBlock);
        Entry? entry = candidates.Count > 0 ? candidates.MaxBy(scope => scope.Index) : null;
        List<Entry> functions = [];
        while (entry is { } scope)
        {
            if (scope.Tag is Tag.Function or Tag.InlinedCall)
            {
                functions.Add(scope);
            }

            entry = scope.Tag == Tag.Function ? null : scope.Parent;
        }

        LineTable.Row? row = unit.Lines.Find(address);
        return row is null && functions.Count == 0 ? null : new CodePlace(unit, row, functions, scopes);
    }

    private DwarfUnit? UnitAt(int offset)
    {
        lock (_units)
        {
            return _units.TryGetValue(offset, out DwarfUnit? unit)
                ? unit
                : _units[offset] = Attempt(() => new DwarfUnit(this, offset));
        }
    }

    private List<int> FindUnits()
    {
        List<int> found = [];
        ReadOnlySpan<byte> info = Sections.Info;
        for (int offset = 0; info.Length - offset >= 12 && found.Count < MaxUnits;)
        {
            found.Add(offset);
            var reader = new DwarfReader(info, (ulong)offset);
            reader.EnterUnit();
            offset = reader.Position + reader.Remaining;
        }

        return found;
    }

    private AddressMap ReadUnitRanges()
    {
        var ranges = new AddressMap(Sections.UnitRanges.Length / 8);
        try
        {
            for (int offset = 0; offset < Sections.UnitRanges.Length;)
            {
                var reader = new DwarfReader(Sections.UnitRanges, (ulong)offset);
                int offsetSize = reader.EnterUnit();
                reader.Half();
                int unit = (int)reader.Fixed(offsetSize);
                reader.Half();
                reader.Skip((ulong)((offset - reader.Position) & 7));
                offset = reader.Position + reader.Remaining;

                // A discarded function can look like the pair of zeros that ends a set, so go by the set's length.
                while (unit >= 0 && reader.Remaining >= 8)
                {
                    (long start, uint length) = (Sections.Moved(reader.Word()), reader.Word());
                    if (length > 0 && Sections.IsLive(start))
                    {
                        ranges.Add(new AddressRange(start, start + length), unit);
                    }
                }
            }
        }
        catch (InvalidDataException)
        {
            // ScanUnits finds the rest.
        }

        return ranges.Sort();
    }

    /// <summary>Clang writes no .debug_aranges, and in DWARF 2 a unit with several sections has no ranges.</summary>
    private AddressMap ScanUnits()
    {
        static List<AddressRange> RangesOf(DwarfUnit unit) =>
            (unit.RootAttribute(At.HighPc), unit.RootAttribute(At.Ranges)) is var (high, list) and not (null, null)
                ? unit.RangesOf(unit.RootAttribute(At.LowPc), high, list)
                : [.. unit.Lines.EnumerateRanges()];

        var ranges = new AddressMap();
        foreach (int offset in _offsets.Value)
        {
            if (UnitAt(offset) is { } unit && Attempt(() => RangesOf(unit)) is { } own)
            {
                own.ForEach(range => ranges.Add(range, offset));
            }
        }

        return ranges.Sort();
    }
}

/// <summary>What DWARF says of one address.</summary>
/// <param name="Unit">The unit that describes it.</param>
/// <param name="Row">Its row in the line table.</param>
/// <param name="Functions">Inlined calls, innermost first, and then the function that holds them.</param>
/// <param name="Scopes">Every function, inlined call and block that holds it.</param>
internal sealed record CodePlace(DwarfUnit Unit, LineTable.Row? Row, List<Entry> Functions, List<Entry> Scopes)
{
    /// <summary><paramref name="symbol"/> names the outermost function when DWARF does not.</summary>
    public List<SourceLocation> Describe(Func<string?> symbol)
    {
        static int? AsLine(long? line) => line is > 0 and <= int.MaxValue ? (int)line : null;

        List<SourceLocation> locations = [];
        (long? file, long? line) = (Row?.File, Row?.Line);
        for (int index = 0; index == 0 || index < Functions.Count; index++)
        {
            Entry? function = index < Functions.Count ? Functions[index] : null;
            string? name = function?.QualifiedName() ?? (index >= Functions.Count - 1 ? symbol() : null);
            (string? path, string? fullPath) = Unit.Lines.Files.PathOf(file);
            long? functionLine = function?.Owner(At.DeclarationLine)?.Constant(At.DeclarationLine);
            locations.Add(new SourceLocation(name, path, AsLine(line), fullPath, AsLine(functionLine)));
            (file, line) = (function?.Constant(At.CallFile), function?.Constant(At.CallLine));
        }

        return locations;
    }
}
