using System.Runtime.CompilerServices;
using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Origins;

/// <summary>What the ELF alone says of one function's values. A triage meets the same few again and again.</summary>
internal sealed class TracedFunction
{
    private static readonly ConditionalWeakTable<IDwarfSymbols, LookupCache<uint, TracedFunction>> Known = [];

    private readonly LookupCache<(Root Root, Operand Use), List<Holder>> _holders;

    private TracedFunction(IDwarfSymbols elf, uint pc)
    {
        Symbol = elf.FindSymbol(pc);
        FlowGraph? graph = Symbol is { IsFunction: true } function
            ? FlowGraph.OfFunction(elf.Image, function, null) ?? WithBundles(elf, function)
            : null;
        Flow = (graph?.Find(pc) is null ? null : ValueFlow.Solve(graph, elf.Image))
            ?? ValueFlow.Solve(FlowGraph.OfInstruction(pc), elf.Image)!;
        At = Flow.Graph.Find(pc)!.Index;
        Names = new VariableNames(elf, Flow);
        _holders = new(key => Names.FindHolders(key.Root, key.Use));
    }

    public Symbol? Symbol { get; }

    public ValueFlow Flow { get; }

    /// <summary>The instruction that it was asked about.</summary>
    public int At { get; }

    public VariableNames Names { get; }

    public static TracedFunction Around(IDwarfSymbols elf, uint pc) =>
        Known.GetValue(elf, key => new(address => new TracedFunction(key, address)))[pc];

    /// <inheritdoc cref="VariableNames.FindHolders"/>
    public IReadOnlyList<Holder> FindHolders(Root root, Operand use) => _holders[(root, use)];

    /// <summary>Finding the family may take a search, and most functions do without it.</summary>
    private static FlowGraph? WithBundles(IDwarfSymbols elf, Symbol function) =>
        CoreFamily.Of(elf) is { } family ? FlowGraph.OfFunction(elf.Image, function, family) : null;
}
