using System.Runtime.CompilerServices;
using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Origins;

/// <summary>What the ELF alone says of one function's values. A triage meets the same few again and again.</summary>
internal sealed class TracedFunction
{
    private static readonly ConditionalWeakTable<IDwarfSymbols, LookupCache<uint, TracedFunction>> Known = [];
    private static readonly ConditionalWeakTable<IDwarfSymbols, LookupCache<Symbol, ValueFlow?>> Flows = [];

    private readonly LookupCache<(Root Root, Operand Use), List<Holder>> _holders;

    private TracedFunction(IDwarfSymbols elf, uint pc)
    {
        Symbol = elf.FindSymbol(pc);
        ValueFlow? whole = Symbol is { IsFunction: true } function
            ? Flows.GetValue(elf, key => new(symbol => Solve(key, symbol)))[function]
            : null;
        Flow = whole?.Graph.Find(pc) is null ? ValueFlow.Solve(FlowGraph.OfInstruction(pc), elf.Image)! : whole;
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
    private static ValueFlow? Solve(IDwarfSymbols elf, Symbol function) =>
        (FlowGraph.OfFunction(elf.Image, function, null)
            ?? (CoreFamily.Of(elf) is { } family ? FlowGraph.OfFunction(elf.Image, function, family) : null))
        is { } graph
            ? ValueFlow.Solve(graph, elf.Image)
            : null;
}
