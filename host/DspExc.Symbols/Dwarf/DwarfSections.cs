namespace DspExc.Symbols.Dwarf;

/// <summary>The .debug sections, each uncompressed when it is first needed. One that is absent is empty.</summary>
internal sealed class DwarfSections(IDwarfFile elf)
{
    private readonly Lazy<ReadOnlyMemory<byte>> _info = Section(elf, ".debug_info");
    private readonly Lazy<ReadOnlyMemory<byte>> _abbreviations = Section(elf, ".debug_abbrev");
    private readonly Lazy<ReadOnlyMemory<byte>> _unitRanges = Section(elf, ".debug_aranges");
    private readonly Lazy<ReadOnlyMemory<byte>> _lines = Section(elf, ".debug_line");
    private readonly Lazy<ReadOnlyMemory<byte>> _strings = Section(elf, ".debug_str");
    private readonly Lazy<ReadOnlyMemory<byte>> _lineStrings = Section(elf, ".debug_line_str");
    private readonly Lazy<ReadOnlyMemory<byte>> _stringOffsets = Section(elf, ".debug_str_offsets");
    private readonly Lazy<ReadOnlyMemory<byte>> _addresses = Section(elf, ".debug_addr");
    private readonly Lazy<ReadOnlyMemory<byte>> _ranges = Section(elf, ".debug_ranges");
    private readonly Lazy<ReadOnlyMemory<byte>> _rangeLists = Section(elf, ".debug_rnglists");
    private readonly Lazy<ReadOnlyMemory<byte>> _locations = Section(elf, ".debug_loc");
    private readonly Lazy<ReadOnlyMemory<byte>> _locationLists = Section(elf, ".debug_loclists");
    private long _spent;

    public ReadOnlySpan<byte> Info => _info.Value.Span;

    public ReadOnlySpan<byte> Abbreviations => _abbreviations.Value.Span;

    public ReadOnlySpan<byte> UnitRanges => _unitRanges.Value.Span;

    public ReadOnlySpan<byte> Lines => _lines.Value.Span;

    public ReadOnlySpan<byte> Strings => _strings.Value.Span;

    public ReadOnlySpan<byte> LineStrings => _lineStrings.Value.Span;

    public ReadOnlySpan<byte> StringOffsets => _stringOffsets.Value.Span;

    public ReadOnlySpan<byte> Addresses => _addresses.Value.Span;

    public ReadOnlySpan<byte> Ranges => _ranges.Value.Span;

    public ReadOnlySpan<byte> RangeLists => _rangeLists.Value.Span;

    public ReadOnlySpan<byte> Locations => _locations.Value.Span;

    public ReadOnlySpan<byte> LocationLists => _locationLists.Value.Span;

    /// <inheritdoc cref="IDwarfFile.Shift"/>
    public long Shift { get; } = elf.Shift;

    /// <summary>Where code that was linked at this address lies now.</summary>
    public uint Moved(uint linked) => (uint)(linked + Shift);

    /// <summary>Where a variable that was linked at this address lies now; null when that is not known.</summary>
    public uint? FindData(uint linked) => elf.IsPlaced(Moved(linked)) ? Moved(linked) : null;

    /// <summary>
    /// False for a function that the linker discarded: its DWARF stays, with addresses that count from 0 or
    /// from a marker such as 1 or -1.
    /// </summary>
    public bool IsLive(long address) => address <= uint.MaxValue && elf.IsCode((uint)address);

    /// <summary>
    /// Accounts for items that are kept. Units may all point at one large table, so without a limit on the total
    /// a small file could fill the memory.
    /// </summary>
    public void Spend(int items)
    {
        const long Floor = 1 << 20;
        const long Ceiling = 1 << 23;
        long total = Interlocked.Add(ref _spent, items);
        if (total > Floor && total > Math.Min(Ceiling, 2L * ((long)Info.Length + Lines.Length + Abbreviations.Length)))
        {
            throw new InvalidDataException("The DWARF describes more than its size allows.");
        }
    }

    private static Lazy<ReadOnlyMemory<byte>> Section(ISymbols elf, string name) =>
        new(() => elf.FindSection(name)?.Bytes ?? default);
}
