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
    private readonly AddressMap inCode;

    public SymbolTable(ElfSection[] sections)
    {
        this.sections = sections;
        if (Array.Find(sections, section => section.IsSymbolTable) is { } table && table.Link < sections.Length)
        {
            names = sections[table.Link].Stored;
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

        List<(AddressRange, int)> sizedRanges = [], codeRanges = [];

        // Backwards, so that the first of several names for an address wins.
        for (int index = symbols.Count - 1; index >= 0; index--)
        {
            Elf32.Symbol symbol = symbols[index];
            if (symbol.Size > 0 && SectionOf(symbol) is { IsLoaded: true })
            {
                sizedRanges.Add((new AddressRange(symbol.Address, (long)symbol.Address + symbol.Size), index));
            }

            if (SectionOf(symbol) is { IsCode: true } section && symbol.Address >= section.Address)
            {
                codeRanges.Add((new AddressRange(symbol.Address, section.End), index));
            }
        }

        sized = new AddressMap(sizedRanges);
        inCode = new AddressMap(codeRanges);
    }

    public Symbol? Find(uint address)
    {
        int index = sized.FindNearest(address);
        if (index < 0)
        {
            // A label in assembly has no size: it reaches to the next symbol.
            index = inCode.FindNearest(address);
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

    private ElfSection? SectionOf(Elf32.Symbol symbol) =>
        symbol.SectionIndex < sections.Length ? sections[symbol.SectionIndex] : null;
}
