using System.Runtime.InteropServices;
using System.Text;

namespace DspExc.Symbols.Elf;

/// <summary>The linker's symbols, by address and by name. Names are as the linker has them.</summary>
internal sealed class SymbolTable
{
    private const int LabelType = 0;
    private const int FunctionType = 2;

    private readonly ElfSection[] _sections;
    private readonly ReadOnlyMemory<byte> _names;
    private readonly ReadOnlyMemory<byte> _entries;
    private readonly AddressMap _sized;
    private readonly Lazy<AddressMap> _inCode;

    public SymbolTable(ElfSection[] sections)
    {
        _sections = sections;
        if (Array.Find(sections, section => section.IsSymbolTable) is { } table && table.Link < sections.Length)
        {
            _names = sections[table.Link].Stored;
            _entries = table.Stored;
        }

        _sized = Map(symbol => symbol.Size > 0 && SectionOf(symbol) is { IsLoaded: true }
            ? (long)symbol.Address + symbol.Size
            : null);
        _inCode = new(() => Map(symbol =>
            SectionOf(symbol) is { IsCode: true } section && symbol.Address >= section.Address ? section.End : null));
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
        return new Symbol(name, symbol.Address, symbol.Size, isFunction);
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
                return Symbols[index].Address;
            }
        }

        return null;
    }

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
                ranges.Add(new AddressRange(symbols[index].Address, end), index);
            }
        }

        return ranges.Sort();
    }

    private ElfSection? SectionOf(Entry symbol) =>
        symbol.SectionIndex < _sections.Length ? _sections[symbol.SectionIndex] : null;

    /// <summary>Read where it lies: an object for each symbol would slow every show.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Entry(
        uint NameOffset, uint Address, uint Size, byte Info, byte Visibility, ushort SectionIndex)
    {
        public int Type => Info & 0xF;

        public bool IsUsable => SectionIndex != 0 && NameOffset != 0 && Type <= FunctionType;
    }
}
