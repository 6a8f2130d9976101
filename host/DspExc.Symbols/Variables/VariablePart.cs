using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>A variable with a fixed address, or a part of one, such as <c>pipelines[2].eq_fir</c>.</summary>
internal sealed record VariablePart(string Name, CType Type, uint Address)
{
    private const int MaxDepth = 24;

    /// <summary>An anonymous member or a base class has only the name of what holds it.</summary>
    private bool IsAnonymous { get; init; }

    /// <summary>The variable that holds the address, then each smaller part that does. Empty without DWARF.</summary>
    public static List<VariablePart> Holding(ISymbols? symbols, uint address) =>
        DwarfInfo.Attempt(() => Descend(symbols, address)) ?? [];

    private static List<VariablePart> Descend(ISymbols? symbols, uint address)
    {
        List<VariablePart> parts = [];
        if (symbols is IDwarfSymbols elf && elf.FindSymbol(address) is { IsFunction: false } symbol
            && elf.FindVariable(symbol.Address) is { } variable)
        {
            VariablePart? part = new(symbol.SourceName, CType.Of(variable.Type), symbol.Address);
            for (; part is not null && parts.Count < MaxDepth; part = part.FindInside(address))
            {
                parts.Add(part);
            }
        }

        return parts.FindAll(part => !part.IsAnonymous);
    }

    private VariablePart? FindInside(uint address)
    {
        long offset = address - Address;
        if (Type is { Kind: TypeKind.Array, Inner.Size: long width and > 0 })
        {
            return new($"{Name}[{offset / width}]", Type.Inner, (uint)(address - (offset % width)));
        }

        // The members of a union, and bit fields, share their bytes, so an address does not tell which is meant.
        IEnumerable<VariablePart> members =
            from member in Type.Members
            let start = DataType.OffsetOf(member)
            let size = start <= offset && member[At.BitSize] is null ? DataType.Of(member.Type)?.Size : null
            where offset < start + size
            select new VariablePart(
                member.Name is null ? Name : $"{Name}.{member.Name}", CType.Of(member.Type), (uint)(Address + start!))
            {
                IsAnonymous = member.Name is null,
            };
        return members.Take(2).ToList() is [VariablePart only] ? only : null;
    }
}
