namespace DspExc.Symbols.Modules;

/// <summary>
/// A registered module whose ELF is missing. It is code with no names, and hides what the firmware has at its
/// addresses, such as the heap that it was loaded into.
/// </summary>
internal sealed class UnknownModule(IRegisteredModule module, string caveat) : ISymbols, ITargetMemory
{
    public string Path => $"the module {module.Name}";

    public string? BuildId => module.BuildId;

    public ITargetMemory Image => this;

    public IReadOnlyList<AddressRange> CodeRanges { get; } = [new(module.Address, (long)module.Address + module.Size)];

    public IReadOnlyList<string> Caveats => [caveat];

    public bool IsCode(uint address) => CodeRanges[0].Contains(address);

    public Symbol? FindSymbol(uint address) => null;

    public uint? FindAddress(string name) => null;

    public SectionData? FindSection(string name) => null;

    public IReadOnlyList<SourceLocation> Locate(uint address) => [];

    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) => [];

    int ITargetMemory.Read(uint address, Span<byte> buffer) => 0;
}
