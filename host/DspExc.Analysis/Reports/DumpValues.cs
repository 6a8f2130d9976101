using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Variables;

namespace DspExc.Analysis.Reports;

/// <summary>What the reading of values needs of the whole dump: all its memory, and names for its addresses.</summary>
internal sealed class DumpValues(CrashData data, ISymbols? symbols)
{
    /// <summary>After this many parts of values, the remaining regions are shown as bytes only.</summary>
    private const int MaxRegionNodes = 20_000;

    public AddressNames Names => field ??= new(symbols, FindStack);

    private StackOwners Stacks => field ??= new(data);

    private SparseMemory Whole => field ??= MergeAll();

    public string? FindStack(uint address) => Stacks.Find(address);

    /// <summary>
    /// A pointer may lead into what another thread or core saved. The separate crashes of a log share nothing.
    /// </summary>
    public Target Widen(Target own) => data.OneIncident ? own.Including(Whole) : own;

    /// <summary>The report with the variables that lie in its regions.</summary>
    public Report AddRegionVariables(Report report)
    {
        if (symbols is null)
        {
            return report;
        }

        List<(MemoryRegion Region, ValueNode Variable)> found = [];
        int nodes = 0;
        foreach (MemoryRegion region in report.Regions.Where(region => region.Memory.Pieces.Count > 0))
        {
            // The region's own copy comes first, so that its variables agree with its bytes.
            Target memory = Widen(new Target(new ThreadContext { Memory = region.Memory }, [], symbols));
            var range = new AddressRange(region.Address, (long)region.Address + region.Size);
            foreach (ValueNode variable in RangeVariables.Read(symbols, range, memory, Names, ValueLimits.Region)
                .TakeWhile(_ => nodes < MaxRegionNodes))
            {
                found.Add((region, variable));
                nodes += variable.CountNodes();
            }
        }

        return report with { RegionVariables = found.ToLookup(each => each.Region, each => each.Variable) };
    }

    private SparseMemory MergeAll()
    {
        SparseMemory whole = data.MergeMemory();
        foreach (SparseMemory.Piece piece in data.Audio.SelectMany(buffer => buffer.Memory.Pieces))
        {
            whole.Add(piece.Address, piece.Bytes);
        }

        return whole;
    }
}
