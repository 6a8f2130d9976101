using System.Text;
using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Analysis.Symbols.Elf;

/// <summary>The linker's symbols, by address and by name. Names are as the linker has them.</summary>
internal sealed class SymbolTable
{
    private const int EntrySize = 16;
    private const int LabelType = 0;
    private const int FunctionType = 2;

    private readonly ElfSection[] sections;
    private readonly ReadOnlyMemory<byte> names;
    private readonly List<Elf32.Symbol> symbols = [];
    private readonly AddressMap sized;
    private readonly Lazy<AddressMap> inCode;

    public SymbolTable(ElfSection[] sections)
    {
        this.sections = sections;
        if (Array.Find(sections, section => section.IsSymbolTable) is { } table && table.Link < sections.Length)
        {
            names = sections[table.Link].Stored;
            symbols.Capacity = table.Stored.Length / EntrySize;
            using KaitaiStream stream = ElfFile.Stream(table.Stored);
            for (int left = table.Stored.Length / EntrySize; left > 0; left--)
            {
                var symbol = new Elf32.Symbol(stream);
                if (symbol.SectionIndex != 0 && symbol.NameOffset != 0 && TypeOf(symbol) <= FunctionType)
                {
                    symbols.Add(symbol);
                }
            }
        }

        sized = Map(symbol => symbol.Size > 0 && SectionOf(symbol) is { IsLoaded: true }
            ? (long)symbol.Address + symbol.Size
            : null);
        inCode = new(() => Map(symbol =>
            SectionOf(symbol) is { IsCode: true } section && symbol.Address >= section.Address ? section.End : null));
    }

    public Symbol? Find(uint address)
    {
        int index = sized.FindNearest(address);
        if (index < 0)
        {
            // A label in assembly has no size: it reaches to the next symbol.
            index = inCode.Value.FindNearest(address);
            if (index < 0 || symbols[index].Size > 0)
            {
                return null;
            }
        }

        Elf32.Symbol symbol = symbols[index];
        bool isFunction = TypeOf(symbol) == FunctionType
            || (TypeOf(symbol) == LabelType && SectionOf(symbol) is { IsCode: true });
        string name = Encoding.UTF8.GetString(ElfFile.NameAt(names.Span, symbol.NameOffset));
        return new Symbol(name, symbol.Address, symbol.Size, isFunction);
    }

    public uint? FindAddress(string name)
    {
        byte[] wanted = Encoding.UTF8.GetBytes(name);
        ReadOnlySpan<byte> table = names.Span;

        // Global symbols come last, and outrank local ones.
        for (int index = symbols.Count - 1; index >= 0; index--)
        {
            if (ElfFile.NameAt(table, symbols[index].NameOffset).SequenceEqual(wanted))
            {
                return symbols[index].Address;
            }
        }

        return null;
    }

    private static int TypeOf(Elf32.Symbol symbol) => symbol.Info & 0xF;

    /// <summary>Maps each symbol for which <paramref name="endOf"/> gives an end.</summary>
    private AddressMap Map(Func<Elf32.Symbol, long?> endOf)
    {
        List<(AddressRange, int)> ranges = new(symbols.Count(symbol => endOf(symbol) is not null));

        // Backwards, so that the first of several names for an address wins.
        for (int index = symbols.Count - 1; index >= 0; index--)
        {
            if (endOf(symbols[index]) is long end)
            {
                ranges.Add((new AddressRange(symbols[index].Address, end), index));
            }
        }

        return new AddressMap(ranges);
    }

    private ElfSection? SectionOf(Elf32.Symbol symbol) =>
        symbol.SectionIndex < sections.Length ? sections[symbol.SectionIndex] : null;
}
