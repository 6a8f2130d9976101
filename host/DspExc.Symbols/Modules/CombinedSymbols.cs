using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Variables;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Modules;

/// <summary>
/// A firmware and what lies in memory with it, as one. What was placed outranks what only has the address from its
/// linker, because it was loaded over that. Where equals claim the same code, none is believed.
/// </summary>
internal sealed class CombinedSymbols : IDwarfSymbols, IBareCode, ITargetMemory
{
    private readonly ISymbols[][] _ranks;

    private CombinedSymbols(SymbolParts parts)
    {
        Parts = parts;
        _ranks = [[.. parts.Placed], parts.Firmware is null ? [.. parts.Beside] : [parts.Firmware, .. parts.Beside]];
    }

    public SymbolParts Parts { get; }

    public string Path => (Parts.Firmware ?? All.First()).Path;

    public string? BuildId => Parts.Firmware?.BuildId;

    public ITargetMemory Image => this;

    public bool IncludesFirmware => Parts.Firmware is not null;

    public CoreFamily? Family => CoreFamily.Of(Parts.Firmware ?? All.First());

    public IReadOnlyList<AddressRange> CodeRanges => field ??= [.. All.SelectMany(part => part.CodeRanges)];

    public IReadOnlyList<string> Caveats => field ??=
    [
        .. Parts.Caveats,
        .. All.SelectMany(part => part.Caveats),
        .. Parts.Beside.Where(part => part is IDwarfFile { CodeRanges: [] }).Select(part =>
            $"{part.FileName} has no address and was not used; give that of its code, as in FILE@0x20010000"),
        .. _ranks.SelectMany(DescribeOverlaps),
    ];

    private IEnumerable<ISymbols> All => _ranks.SelectMany(rank => rank);

    /// <summary>Null when there are no symbols, and the firmware's own when there is nothing to add to them.</summary>
    public static ISymbols? Of(SymbolParts parts) => parts switch
    {
        { Beside: [], Placed: [] } and ({ Firmware: null } or { Caveats: [] }) => parts.Firmware,
        _ => new CombinedSymbols(parts),
    };

    /// <summary>The first address at which both have code.</summary>
    public static long? FindOverlap(ISymbols one, ISymbols other)
    {
        using IEnumerator<AddressRange> left = one.CodeRanges.OrderBy(range => range.Start).GetEnumerator();
        using IEnumerator<AddressRange> right = other.CodeRanges.OrderBy(range => range.Start).GetEnumerator();
        for (bool more = left.MoveNext() && right.MoveNext(); more;)
        {
            if (left.Current.Overlaps(right.Current))
            {
                return Math.Max(left.Current.Start, right.Current.Start);
            }

            more = (left.Current.End <= right.Current.End ? left : right).MoveNext();
        }

        return null;
    }

    public bool? Matches(string? buildId) => Parts.Firmware?.Matches(buildId);

    public ISymbols InMemory() => new CombinedSymbols(Parts with
    {
        Firmware = Parts.Firmware?.InMemory(),
        Beside = [.. Parts.Beside.Select(part => part.InMemory())],
        Placed = [.. Parts.Placed.Select(part => part.InMemory())],
    });

    public bool IsCode(uint address) => ClaimsOn(address).Length > 0;

    public Symbol? FindSymbol(uint address)
    {
        if (ClaimsOn(address) is { Length: > 0 } claims)
        {
            return claims is [ISymbols only] ? only.FindSymbol(address) : null;
        }

        return DataOwner(part => part.FindSymbol(address) is not null)?.FindSymbol(address);
    }

    public string? DescribeBySection(uint address) =>
        (IsCode(address) ? OwnerOf(address) : DataOwner(part => part.DescribeBySection(address) is not null))
            ?.DescribeBySection(address);

    public uint? FindAddress(string name) => Parts.Firmware?.FindAddress(name)
        ?? (All.Select(part => part.FindAddress(name)).OfType<uint>().Distinct().ToArray() is [uint one] ? one : null);

    /// <summary>The firmware's, whose tables these are.</summary>
    public SectionData? FindSection(string name) => Parts.Firmware?.FindSection(name);

    public IReadOnlyList<SourceLocation> Locate(uint address) => OwnerOf(address)?.Locate(address) ?? [];

    public FoundFunction? FindFunction(uint address) => (OwnerOf(address) as IBareCode)?.FindFunction(address);

    public CodePlace? FindPlace(uint address) => (OwnerOf(address) as IDwarfSymbols)?.FindPlace(address);

    public Entry? FindVariable(uint address) =>
        (DataOwner(part => part.FindSymbol(address) is not null) as IDwarfSymbols)?.FindVariable(address);

    public IEnumerable<Entry> FindNamed(string name) =>
        All.OfType<IDwarfSymbols>().SelectMany(part => part.FindNamed(name));

    /// <summary>Through this, because a caller or what a pointer points at may be in another part.</summary>
    public IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request) =>
        OwnerOf(frame.LookupPc) switch
        {
            IDwarfSymbols => VariableReader.Read(this, frame, inlineIndex, memory, request),
            var other => other?.ReadVariables(frame, inlineIndex, memory, request) ?? [],
        };

    int ITargetMemory.Read(uint address, Span<byte> buffer)
    {
        if (ClaimsOn(address) is { Length: > 0 } claims)
        {
            return claims is [ISymbols only] ? only.Image.Read(address, buffer) : 0;
        }

        return DataOwner(part => part.Image.Read(address, stackalloc byte[1]) > 0)?.Image.Read(address, buffer) ?? 0;
    }

    private static IEnumerable<string> DescribeOverlaps(ISymbols[] rank) =>
        from index in Enumerable.Range(0, rank.Length)
        from other in rank.Skip(index + 1)
        let address = FindOverlap(rank[index], other)
        where address is not null
        select $"{rank[index].FileName} and {other.FileName} both have code at 0x{address:x8}, so what they share "
            + "has no names; give only the one that was running";

    private ISymbols? OwnerOf(uint address) => ClaimsOn(address) is [ISymbols only] ? only : null;

    /// <summary>Those of the highest rank that has code at the address.</summary>
    private ISymbols[] ClaimsOn(uint address) =>
        Array.FindAll(_ranks[0], part => part.IsCode(address)) is { Length: > 0 } placed
            ? placed
            : Array.FindAll(_ranks[1], part => part.IsCode(address));

    /// <summary>The firmware outranks the rest here, because it takes over the RAM of a ROM or a boot loader.</summary>
    private ISymbols? DataOwner(Predicate<ISymbols> holds)
    {
        ISymbols[] holders = Array.FindAll(_ranks[0], holds);
        holders = holders.Length > 0 ? holders : Array.FindAll(_ranks[1], holds);
        return holders.Length == 1 || (holders.Length > 1 && holders[0] == Parts.Firmware) ? holders[0] : null;
    }
}
