using DspExc.Symbols.Images;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Loading;

/// <summary>
/// A module in a released library. Its ELF has no DWARF and may lack the static functions, so those are found and named
/// as an image's are.
/// </summary>
internal sealed class LibraryModule : ISymbols, IBareCode
{
    private readonly ElfSymbols _elf;
    private readonly Lazy<ImageSymbols> _bare;

    private LibraryModule(ElfSymbols elf, CoreFamily? family)
    {
        (_elf, Family) = (elf, family);
        _bare = new(() =>
            new ImageSymbols(new FirmwareImage(elf.Path) { Segments = [.. elf.EnumerateSegments()] }, family));
    }

    public string Path => _elf.Path;

    public string? BuildId => null;

    public CoreFamily? Family { get; }

    public ITargetMemory Image => _elf.Image;

    public IReadOnlyList<AddressRange> CodeRanges => _elf.CodeRanges;

    /// <summary>Those that have an address. A damaged one is left out, as the others are of use without it.</summary>
    public static List<ISymbols> AllIn(FirmwareImage library, CoreFamily? family)
    {
        List<ISymbols> modules = [];
        foreach (EmbeddedModule module in library.Modules)
        {
            try
            {
                var elf = new ElfSymbols(module.Elf, library.Path);
                if (elf.CodeRanges.Count > 0)
                {
                    bool isBare = elf.FindSection(".debug_info") is null;
                    modules.Add(isBare ? new LibraryModule(elf, family ?? library.Family) : elf);
                }
            }
            catch (DspExcException)
            {
                continue;
            }
        }

        return modules;
    }

    public bool IsCode(uint address) => _elf.IsCode(address);

    public FoundFunction? FindFunction(uint address) => _elf.FindSymbol(address) is { IsFunction: true } symbol
        ? new FoundFunction(symbol.Address, symbol.Size) { Name = symbol.Name, NamedBy = NamedBy.Symbol }
        : _bare.Value.FindFunction(address);

    public Symbol? FindSymbol(uint address) =>
        _elf.FindSymbol(address) ?? (IsCode(address) ? _bare.Value.FindSymbol(address) : null);

    public uint? FindAddress(string name) => _elf.FindAddress(name);

    public SectionData? FindSection(string name) => _elf.FindSection(name);

    public IReadOnlyList<SourceLocation> Locate(uint address) => FindFunction(address)?.Locations ?? [];

    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) => [];
}
