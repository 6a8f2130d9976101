using System.Runtime.InteropServices;
using System.Text;

namespace DspExc.Symbols.Elf;

/// <summary>The linker's symbols, by address and by name. Names are as the linker has them.</summary>
internal sealed class SymbolTable
{
    private const int LabelType = 0;
    private const int FunctionType = 2;
    private const int AbsoluteSection = 0xFFF1;

    private readonly ElfSection[] _sections;
    private readonly bool _countsFromSections;
    private readonly ReadOnlyMemory<byte> _names;
    private readonly ReadOnlyMemory<byte> _entries;
    private readonly AddressMap _sized;
    private readonly Lazy<AddressMap> _inCode;

    /// <param name="sections">Placed already.</param>
    /// <param name="countsFromSections">Whether values are offsets in their sections, as in a relocatable file.</param>
    public SymbolTable(ElfSection[] sections, bool countsFromSections)
    {
        (_sections, _countsFromSections) = (sections, countsFromSections);
        ElfSection? table = Array.Find(sections, section => section.IsSymbolTable)
            ?? Array.Find(sections, section => section.IsDynamicSymbolTable);
        if (table is not null && table.Link < sections.Length)
        {
            _names = sections[table.Link].Stored;
            _entries = table.Stored;
        }

        _sized = Map(symbol => symbol.Size > 0 && SectionOf(symbol) is { IsLoaded: true }
            ? (long)AddressOf(symbol) + symbol.Size
            : null);
        _inCode = new(() => Map(symbol =>
            SectionOf(symbol) is { IsCode: true } code && AddressOf(symbol) >= code.Address ? code.End : null));
    }

    private ReadOnlySpan<Entry> Symbols => MemoryMarshal.Cast<byte, Entry>(_entries.Span);

    public Symbol? Find(uint address)
    {
        int index = _sized.FindNearest(address);
        if (index < 0)
        {
            // A label in assembly has no size: it reaches to the next symbol.
            index = _inCode.Value.FindNearest(address);
            if (index < 0 || Symbols[index].Size > 0)
            {
                return null;
            }
        }

        Entry symbol = Symbols[index];
        bool isFunction = symbol.Type == FunctionType
            || (symbol.Type == LabelType && SectionOf(symbol) is { IsCode: true });
        string name = Encoding.UTF8.GetString(ElfFile.NameAt(_names.Span, symbol.NameOffset));
        return new Symbol(name, AddressOf(symbol), symbol.Size, isFunction);
    }

    public uint? FindAddress(string name)
    {
        byte[] wanted = Encoding.UTF8.GetBytes(name);
        ReadOnlySpan<byte> table = _names.Span;

        // Global symbols come last, and outrank local ones.
        for (int index = Symbols.Length - 1; index >= 0; index--)
        {
            if (Symbols[index].IsUsable && ElfFile.NameAt(table, Symbols[index].NameOffset).SequenceEqual(wanted))
            {
                return ValueOf(index);
            }
        }

        return null;
    }

    /// <summary>Null for a symbol that the file does not define, or whose section has no address.</summary>
    public uint? ValueOf(int index) => index < Symbols.Length && Symbols[index] is { SectionIndex: not 0 } symbol
        && (symbol.SectionIndex == AbsoluteSection || SectionOf(symbol) is { IsUnplaced: false })
            ? AddressOf(symbol)
            : null;

    private uint AddressOf(Entry symbol) => SectionOf(symbol) is { } section
        ? symbol.Value + section.Address - (_countsFromSections ? 0 : section.LinkedAddress)
        : symbol.Value;

    /// <summary>Maps each symbol for which <paramref name="endOf"/> gives an end.</summary>
    private AddressMap Map(Func<Entry, long?> endOf)
    {
        ReadOnlySpan<Entry> symbols = Symbols;
        var ranges = new AddressMap(symbols.Length);

        // Backwards, so that the first of several names for an address wins.
        for (int index = symbols.Length - 1; index >= 0; index--)
        {
            if (symbols[index].IsUsable && endOf(symbols[index]) is long end)
            {
                ranges.Add(new AddressRange(AddressOf(symbols[index]), end), index);
            }
        }

        return ranges.Sort();
    }

    private ElfSection? SectionOf(Entry symbol) =>
        symbol.SectionIndex < _sections.Length ? _sections[symbol.SectionIndex] : null;

    /// <summary>Read where it lies: an object for each symbol would slow every show.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Entry(
        uint NameOffset, uint Value, uint Size, byte Info, byte Visibility, ushort SectionIndex)
    {
        public int Type => Info & 0xF;

        public bool IsUsable => SectionIndex != 0 && NameOffset != 0 && Type <= FunctionType;
    }
}
