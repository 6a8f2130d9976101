using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Origins;

/// <summary>An expression whose value is some root plus <paramref name="Offset"/>.</summary>
internal sealed record Holder(AccessPath Path, int Offset = 0)
{
    /// <summary>One word of a 64-bit number, a structure or an array does not go by the name of the whole.</summary>
    public static bool IsOneWord(DataType type) => type is { Size: <= 4, HasMembers: false, IsArray: false };
}

/// <summary>Tells which variables of a function hold a value, by comparing their DWARF locations with its flow.</summary>
internal sealed class VariableNames(IDwarfSymbols elf, ValueFlow flow)
{
    private const int MaxVariables = 256;

    /// <summary>The best first: what the code has just fetched, then the variables from the last declared back.</summary>
    public List<Holder> FindHolders(Root root, Operand use)
    {
        List<Entry> variables = InScope(use.At);
        List<Holder> holders = [];
        if (SlotBehind(use) is int load && flow.After(load)[flow.EffectAt(load).Target!.Value] is var fetched
            && fetched.Root == root && FindLocal(load, flow.AddressAt(load), null, 4) is { } local
            && Holder.IsOneWord(local.Type))
        {
            holders.Add(new Holder(local, (int)fetched.Offset));
        }

        if (root.Source == Source.Zero)
        {
            return holders.Count > 0 ? holders : FindOnlyPointerTo(flow.Before(use.At)[use.Register], use.At, variables);
        }

        foreach (bool isCertain in (bool[])[true, false])
        {
            foreach (Entry variable in variables)
            {
                int? offset = isCertain ? OffsetFrom(root, Locate(variable, use.At), use.At, orCopy: false)
                    : OffsetWhereverKnown(variable, root, use.At);
                if (offset is not null && PathOf(variable) is { } path && Holder.IsOneWord(path.Type))
                {
                    holders.Add(new Holder(path, offset.Value));
                }
            }
        }

        return holders;
    }

    /// <summary>The part of a local variable that lies at this address of the frame.</summary>
    public AccessPath? FindLocal(int at, Value address, Displacement? index, int size)
    {
        foreach (Entry variable in InScope(at))
        {
            if (Locate(variable, at) is { IsAddress: true, Value: { IsInFrame: true } start }
                && PathOf(variable) is { } path && (int)(address.Offset - start.Offset) is int offset
                && offset >= 0 && offset < path.Type.Size)
            {
                return path.Inside((index ?? default) with { Fixed = offset }, size);
            }
        }

        return null;
    }

    /// <summary>The parameter that arrives in this register.</summary>
    public string? FindParameter(Root argument) => InScope(0)
        .Where(variable => IsOwnParameter(variable) && Locate(variable, 0) == new Located(new(argument), false))
        .Select(variable => variable.Name)
        .LastOrDefault() ?? FindSpilledParameter(argument);

    /// <summary>Those of a function that was inlined are in scope too.</summary>
    private static bool IsOwnParameter(Entry variable) =>
        variable is { Tag: Tag.Parameter, Parent.Tag: Tag.Function }
        && DataType.Of(variable.Type) is { } type && Holder.IsOneWord(type);

    private static AccessPath? PathOf(Entry variable) =>
        variable.Name is string name && DataType.Of(variable.Type) is { } type ? new AccessPath(name, type) : null;

    /// <summary>Any variable may hold the same constant, so one is taken only when no other pointer does.</summary>
    private List<Holder> FindOnlyPointerTo(Value constant, int at, List<Entry> variables) => variables
        .Where(variable => PathOf(variable)?.Type.IsPointer == true && Locate(variable, at) == new Located(constant, false))
        .ToList() is [Entry only]
        ? [new Holder(PathOf(only)!, (int)constant.Offset)]
        : [];

    /// <summary>Unoptimized code describes a parameter only by the slot that it is first stored to.</summary>
    private string? FindSpilledParameter(Root argument) => flow.Graph.Nodes
        .Where(node => node.Effect is { Kind: EffectKind.Store, Size: 4, Right: int source }
            && flow.Before(node.Index)[source] == new Value(argument))
        .Take(1)
        .SelectMany(store => InScope(store.Index).Where(variable => IsOwnParameter(variable)
            && Locate(variable, store.Index) == new Located(flow.AddressAt(store.Index), true)))
        .Select(variable => variable.Name)
        .FirstOrDefault();

    private List<Entry> InScope(int at) =>
    [
        .. (elf.FindPlace(flow.Graph.Nodes[at].Pc)?.Scopes ?? [])
            .OrderByDescending(scope => scope.Index)
            .SelectMany(scope => scope.EnumerateChildren().Reverse())
            .Where(child => child.Tag is Tag.Parameter or Tag.Variable
                && (child[At.Location] ?? child[At.ConstValue]) is not null)
            .Take(MaxVariables),
    ];

    /// <summary>The load from the frame that last wrote this register, where only one path leads here.</summary>
    private int? SlotBehind(Operand use)
    {
        int register = use.Register;
        for (Node node = flow.Graph.Nodes[use.At]; node.Previous is [Node previous] && node.Index > 0; node = previous)
        {
            switch (previous.Effect)
            {
                case { Kind: EffectKind.Sum, Left: int source, Right: null } effect when effect.Target == register:
                    register = source;
                    break;
                case { Kind: EffectKind.Load } effect when effect.Target == register:
                    return effect.Size == 4 && flow.AddressAt(previous.Index).IsInFrame ? previous.Index : null;
                case var effect when effect.Target == register || effect.Kind is EffectKind.Call or EffectKind.Unknown:
                    return null;
            }
        }

        return null;
    }

    /// <summary>
    /// An instruction that was moved up can lie before the first place where its variable is described. That variable
    /// is accepted when it is never described as anything else.
    /// </summary>
    private int? OffsetWhereverKnown(Entry variable, Root root, int at)
    {
        if (!LocationAt(variable, at).IsEmpty)
        {
            return OffsetFrom(root, Locate(variable, at), at, orCopy: true);
        }

        int? agreed = null;
        foreach (Node node in flow.Graph.Nodes)
        {
            if (!LocationAt(variable, node.Index).IsEmpty)
            {
                int? offset = OffsetFrom(root, Locate(variable, node.Index), node.Index, orCopy: true);
                if (offset is null || offset != (agreed ??= offset))
                {
                    return null;
                }
            }
        }

        return agreed;
    }

    /// <summary><paramref name="orCopy"/> also accepts a variable in the memory that the root was loaded from.</summary>
    private int? OffsetFrom(Root root, Located? located, int at, bool orCopy)
    {
        Value? held = located is { IsAddress: true } ? flow.InSlot(at, located.Value.Value) : located?.Value;
        return held?.Root == root ? (int)held.Value.Offset
            : orCopy && located is { IsAddress: true, Value: var address }
                && flow.Unify(root) is { Source: Source.Load } load && flow.AddressAt(load.At) == address ? 0
            : null;
    }

    private ReadOnlySpan<byte> LocationAt(Entry variable, int at) => variable[At.Location] is { } location
        ? DwarfLists.FindLocation(variable.Unit, location, flow.Graph.Nodes[at].Pc)
        : [];

    private Located? Locate(Entry variable, int at) => variable.Constant(At.ConstValue) is long constant
        ? new Located(Value.Of((uint)constant), false)
        : Locate(LocationAt(variable, at), at, mayUseFrameBase: true);

    /// <summary>Only the plain locations: a register, zero, or a register or the frame plus a constant.</summary>
    private Located? Locate(ReadOnlySpan<byte> code, int at, bool mayUseFrameBase)
    {
        if (Expression.RegisterOf(code) is int register)
        {
            return register < Places.Registers ? new Located(flow.Before(at)[register], false) : null;
        }

        var reader = new DwarfReader(code);
        var op = reader.AtEnd ? Op.Nop : (Op)reader.Byte();
        Value? value = op switch
        {
            >= Op.RegisterOffset0 and < Op.RegisterOffset0 + Places.Registers =>
                flow.Before(at)[op - Op.RegisterOffset0].Plus(reader.Signed()),
            Op.Literal0 => Value.Of(0),
            Op.FrameOffset when mayUseFrameBase => FrameBase(at)?.Plus(reader.Signed()),
            Op.CallFrameAddress when flow.Graph.FrameSize is uint size => new Value(new Root(Source.Frame), size),
            Op.EntryValue or Op.GnuEntryValue when Expression.RegisterOf(reader.Take(reader.Unsigned())) is int entry =>
                new Value(new Root(Source.Argument, Place: entry)),
            _ => null,
        };
        return value is null ? null : code[reader.Position..] switch
        {
            [] => new Located(value.Value, true),
            [(byte)Op.StackValue] => new Located(value.Value, false),
            _ => null,
        };
    }

    private Value? FrameBase(int at) =>
        elf.FindPlace(flow.Graph.Nodes[at].Pc)?.Functions is [.., Entry function] && function[At.FrameBase] is { } code
            ? Locate(DwarfLists.FindLocation(function.Unit, code, flow.Graph.Nodes[at].Pc), at, false)?.Value
            : null;

    /// <summary>A variable's value, or its address.</summary>
    private readonly record struct Located(Value Value, bool IsAddress);
}
