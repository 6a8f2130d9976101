namespace DspExc.Analysis.Symbols.Dwarf;

/// <summary>Finds the unit that describes an address, and reads no other when .debug_aranges names it.</summary>
internal sealed class DwarfInfo
{
    private const int MaxUnits = 1 << 18;
    private const int MaxCandidates = 64;

    private readonly List<int> offsets = [];
    private readonly List<Lazy<DwarfUnit?>> units = [];
    private readonly AddressMap indexed;
    private readonly Lazy<AddressMap> scanned;

    public DwarfInfo(ISymbols elf)
    {
        Sections = new DwarfSections(elf);
        ReadOnlySpan<byte> info = Sections.Info;
        for (int offset = 0; info.Length - offset >= 12 && offsets.Count < MaxUnits;)
        {
            int start = offset;
            var reader = new DwarfReader(info, (ulong)start);
            reader.EnterUnit();
            offset = reader.Position + reader.Remaining;
            offsets.Add(start);
            units.Add(new(() => Attempt(() => new DwarfUnit(this, start))));
        }

        indexed = ReadUnitRanges();
        scanned = new(ScanUnits);
    }

    public DwarfSections Sections { get; }

    public int UnitCount => units.Count;

    public int UnitsRead => units.Count(unit => unit.IsValueCreated);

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

    public Entry? FindEntry(ulong offset)
    {
        int index = offset <= int.MaxValue ? ~offsets.BinarySearch((int)offset) - 1 : -1;
        return index >= 0 ? units[index].Value?.Tree.FindEntry((int)offset) : null;
    }

    public CodePlace? Find(uint address) =>
        Sections.IsLive(address) ? FindAmong(indexed, address) ?? FindAmong(scanned.Value, address) : null;

    /// <summary>Units may all claim one address, as each that uses a C++ inline function does.</summary>
    private CodePlace? FindAmong(AddressMap map, uint address)
    {
        CodePlace? lineOnly = null;
        foreach (int index in map.Find(address).Take(MaxCandidates))
        {
            CodePlace? place = units[index].Value is { } unit ? Attempt(() => FindIn(unit, address)) : null;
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

    private AddressMap ReadUnitRanges()
    {
        List<(AddressRange, int)> ranges = [];
        try
        {
            for (int offset = 0; offset < Sections.UnitRanges.Length;)
            {
                var reader = new DwarfReader(Sections.UnitRanges, (ulong)offset);
                int offsetSize = reader.EnterUnit();
                reader.Half();
                int unit = offsets.BinarySearch((int)reader.Fixed(offsetSize));
                reader.Half();
                reader.Skip((ulong)((offset - reader.Position) & 7));
                offset = reader.Position + reader.Remaining;

                // A discarded function can look like the pair of zeros that ends a set, so go by the set's length.
                while (unit >= 0 && reader.Remaining >= 8)
                {
                    (long start, uint length) = (reader.Word(), reader.Word());
                    if (length > 0 && Sections.IsLive(start))
                    {
                        ranges.Add((new AddressRange(start, start + length), unit));
                    }
                }
            }
        }
        catch (InvalidDataException)
        {
            // ScanUnits finds the rest.
        }

        return new AddressMap(ranges);
    }

    /// <summary>Clang writes no .debug_aranges, and in DWARF 2 a unit with several sections has no ranges.</summary>
    private AddressMap ScanUnits()
    {
        static List<AddressRange> RangesOf(DwarfUnit unit) =>
            (unit.RootAttribute(At.HighPc), unit.RootAttribute(At.Ranges)) is var (high, list) and not (null, null)
                ? unit.RangesOf(unit.RootAttribute(At.LowPc), high, list)
                : [.. unit.Lines.EnumerateRanges()];

        List<(AddressRange, int)> ranges = [];
        for (int index = 0; index < units.Count; index++)
        {
            if (units[index].Value is { } unit && Attempt(() => RangesOf(unit)) is { } own)
            {
                ranges.AddRange(own.Select(range => (range, index)));
            }
        }

        return new AddressMap(ranges);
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
