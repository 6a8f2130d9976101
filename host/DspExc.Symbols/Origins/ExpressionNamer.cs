using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Origins;

/// <summary>A value that went into a fault: what the source calls it, and the number that it stood for.</summary>
internal sealed record Suspect(string? Name, Value Value, uint? Number);

/// <summary>A load or store in the source's terms.</summary>
/// <param name="Path">What it accesses; null when only its pointer has a name.</param>
/// <param name="Pointer">Null when it accesses a variable with a fixed place.</param>
/// <param name="Index">The one index, when there is exactly one.</param>
/// <param name="Indexed">The bytes that indexes add.</param>
internal sealed record NamedAccess(AccessPath? Path, Suspect? Pointer, Term? Index = null, long Indexed = 0);

/// <summary>Turns the registers of one frame back into the expressions that they were compiled from.</summary>
internal sealed class ExpressionNamer(TracedFrame frame)
{
    /// <summary>Each load in a chain of pointers is one, and the ways to take an address apart multiply.</summary>
    private const int MaxLoads = 64;

    private int _loads;

    private ValueFlow Flow => frame.Flow;

    /// <summary>The part of a variable with a fixed address that lies at <paramref name="address"/>.</summary>
    public AccessPath? FindStatic(uint address, Displacement? index, int size) =>
        frame.Elf.FindSymbol(address) is { IsFunction: false } symbol
        && frame.Elf.FindVariable(symbol.Address) is { } variable
        && variable.QualifiedName() is string name && DataType.Of(variable.Type) is { } type
            ? new AccessPath(variable.Parent?.Tag is Tag.Function or Tag.LexicalBlock ? variable.Name! : name, type)
                .Inside((index ?? default) with { Fixed = address - symbol.Address }, size)
            : null;

    /// <summary>What a load of this function read, when it read all of it.</summary>
    public AccessPath? NameLoad(Root load)
    {
        Effect effect = Flow.EffectAt(load.At);
        AccessPath? path = ++_loads > MaxLoads ? null : NameAccess(
            new Operand(load.At, effect.Left!.Value),
            effect.Constant,
            effect.Size,
            frame.NumberOf(Flow.AddressAt(load.At)))?.Path;
        return path?.Type.Size == effect.Size ? path : null;
    }

    /// <summary>All that a call of this function returned, of which the root is the first word.</summary>
    public AccessPath? NameResult(Root call) =>
        frame.TargetOfCall(call.At) is uint target && frame.Elf.FindSymbol(target)?.Address == target
        && frame.Elf.FindPlace(target)?.Functions is [.., Entry function]
        && function.QualifiedName() is string name && DataType.Of(function.Type) is { } type
            ? new AccessPath($"{name}()", type)
            : null;

    /// <summary>The variables that hold a root, and then the expression that gave it.</summary>
    public IEnumerable<Holder> FindHolders(Root root, Operand use)
    {
        IReadOnlyList<Holder> variables = frame.Function.FindHolders(root, use);
        foreach (Holder holder in variables.Count > 0 ? variables : FindInCaller(root))
        {
            yield return holder;
        }

        AccessPath? expression = Flow.Unify(root) switch
        {
            { Source: Source.Load } load => NameLoad(load),
            { Source: Source.Call } call => NameResult(call),
            _ => null,
        };
        if (expression is not null && Holder.IsOneWord(expression.Type))
        {
            yield return new Holder(expression);
        }
    }

    /// <summary>Names an access of <paramref name="size"/> bytes at a register plus an offset.</summary>
    public NamedAccess? NameAccess(Operand pointer, int offset, int size, uint? address)
    {
        NamedAccess? partial = null;
        foreach (Expansion expansion in (Expansion[])[Expansion.None, Expansion.Sums, Expansion.SumsAndLoops])
        {
            NamedAccess? access = NameSum(new AddressSum(Flow, pointer, offset, expansion), pointer.At, size, address);
            if (access?.Path is not null)
            {
                return access;
            }

            partial ??= access;
        }

        return partial ?? NameThroughConstant(pointer, offset, size);
    }

    /// <summary>A compiler may pass the members that a function needs, and leave out their structure's pointer.</summary>
    private IEnumerable<Holder> FindInCaller(Root root) =>
        root.Source == Source.Argument && frame.Caller is { } caller
        && caller.Read(caller.Passes(root)) is { Constant: null } passed
            ? new ExpressionNamer(caller).FindHolders(passed.Root, caller.Passes(root))
                .Select(holder => holder with { Offset = holder.Offset - (int)passed.Offset })
            : [];

    private NamedAccess? NameSum(AddressSum sum, int at, int size, uint? address)
    {
        // A compiler may walk one array with a pointer into another, and subtract that one's start.
        if (sum.Terms.Exists(term => term is { Root: not null, Scale: -1 }))
        {
            return null;
        }

        List<(Term Term, List<Holder> Holders)> pointers = [];
        foreach (Term term in sum.Terms)
        {
            if (term is { Root: Root root, Scale: 1 }
                && FindHolders(root, term.Use).Where(holder => holder.Path.Type.IsPointer).ToList() is var holders
                && (holders.Count > 0 || root.Source == Source.Frame))
            {
                pointers.Add((term, holders));
            }
        }

        return pointers switch
        {
            [] => NameFixed(sum, size, address),
            [var (term, holders)] => NameThrough(term, holders, sum, at, size, address),
            _ => null,
        };
    }

    /// <summary>For a pointer that was set to null, or to some other address with no variable.</summary>
    private NamedAccess? NameThroughConstant(Operand pointer, int offset, int size)
    {
        Value value = frame.Read(pointer);
        if (value.Constant is not uint constant
            || FindHolders(value.Root, pointer).FirstOrDefault(each => each.Path.Type.IsPointer) is not { } holder)
        {
            return null;
        }

        var where = new Displacement((int)constant + offset - holder.Offset);
        return new NamedAccess(
            holder.Path.Through(where, size) ?? holder.Path.Indexing(where, size),
            new Suspect(holder.Path.Text, new Value(value.Root, (uint)holder.Offset), (uint)holder.Offset));
    }

    private NamedAccess? NameFixed(AddressSum sum, int size, uint? address)
    {
        long? indexed = sum.Terms.Count == 0 ? 0 : (int?)(address - (uint)sum.Constant);
        return indexed is long bytes && FindStatic((uint)sum.Constant, IndexOf(sum.Terms, bytes), size) is { } path
            ? new NamedAccess(path, null, sum.Terms is [Term only] ? only : null, bytes)
            : null;
    }

    private NamedAccess? NameThrough(Term pointer, List<Holder> holders, AddressSum sum, int at, int size, uint? address)
    {
        Root root = pointer.Root!.Value;
        List<Term> others = sum.Terms.FindAll(term => term != pointer);
        uint? start = address - (uint)sum.Constant;
        uint? number = frame.NumberOf(root) ?? (start - Total(others))
            ?? (Flow.Unify(root) is { Source: Source.Load } load && frame.LoadAgain(load) == start ? start : null);
        if ((others.Count == 0 ? 0 : (int?)(start - number)) is not int indexed)
        {
            return holders is [var first, ..] ? new NamedAccess(null, new Suspect(first.Path.Text, new(root), null)) : null;
        }

        Displacement? index = IndexOf(others, indexed);
        Term? only = others is [Term term] ? term : null;
        if (root.Source == Source.Frame)
        {
            AccessPath? local = frame.Function.Names.FindLocal(at, new(root, (uint)sum.Constant), index, size);
            return local is null ? null : new NamedAccess(local, null, only, indexed);
        }

        Displacement From(Holder holder) => (index ?? default) with { Fixed = (long)sum.Constant - holder.Offset };

        // A pointer that has the right type comes before one that only gets there by indexing.
        (Holder Holder, AccessPath? Path) best = holders
            .Select(holder => (holder, Path: holder.Path.Through(From(holder), size)))
            .Concat(holders.Select(holder => (holder, Path: holder.Path.Indexing(From(holder), size))))
            .FirstOrDefault(choice => choice.Path is not null, (holders[0], null));
        uint added = (uint)best.Holder.Offset;
        var suspect = new Suspect(best.Holder.Path.Text, new(root, added), number + added);
        return new NamedAccess(best.Path, suspect, only, indexed);
    }

    private static Displacement? IndexOf(List<Term> terms, long bytes) =>
        terms.Count == 0 ? null : new Displacement(0, bytes, terms is [Term only] ? Math.Abs((long)only.Scale) : 0);

    private uint? Total(List<Term> terms) => terms.Aggregate(
        (uint?)0, (total, term) => total + (term.Root is Root root ? frame.NumberOf(root) * (uint)term.Scale : null));
}
