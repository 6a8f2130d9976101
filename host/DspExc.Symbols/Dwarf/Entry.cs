namespace DspExc.Symbols.Dwarf;

/// <summary>A debugging information entry.</summary>
internal readonly record struct Entry(DwarfUnit Unit, int Index)
{
    // References can form a loop in a damaged file.
    private const int MaxHops = 16;

    public Tag Tag => Node.Shape.Tag;

    public Entry? Parent => Node.Parent < 0 ? null : new Entry(Unit, Node.Parent);

    /// <summary>The entry that this one is an instance or the definition of.</summary>
    public Entry? Origin => Follow(At.AbstractOrigin) ?? Follow(At.Specification);

    public string? Name => Owner(At.Name)?.Text(At.Name);

    public string? LinkageName =>
        Owner(At.LinkageName)?.Text(At.LinkageName) ?? Owner(At.MipsLinkageName)?.Text(At.MipsLinkageName);

    public Entry? Type => Owner(At.Type)?.Follow(At.Type);

    private EntryTree.Node Node => Unit.Tree[Index];

    public AttributeValue? this[At name] => Node.Shape.Find(name, Unit.ReaderAt(Node.Attributes), Unit.Format);

    public IEnumerable<Entry> EnumerateChildren()
    {
        EntryTree tree = Unit.Tree;
        for (int child = Index + 1; child < Math.Min(Node.Next, tree.Count); child = tree[child].Next)
        {
            yield return new Entry(Unit, child);
        }
    }

    public IEnumerable<Entry> EnumerateDescendants()
    {
        DwarfUnit unit = Unit;
        return Enumerable.Range(Index + 1, Math.Min(Node.Next, unit.Tree.Count) - Index - 1)
            .Select(index => new Entry(unit, index));
    }

    /// <summary>Itself, then its origin, and so on.</summary>
    public IEnumerable<Entry> EnumerateOrigins()
    {
        Entry? entry = this;
        for (int hop = 0; hop < MaxHops && entry is { } next; hop++, entry = next.Origin)
        {
            yield return next;
        }
    }

    /// <summary>The nearest of <see cref="EnumerateOrigins"/> that has the attribute.</summary>
    public Entry? Owner(At name)
    {
        foreach (Entry entry in EnumerateOrigins())
        {
            if (entry[name] is not null)
            {
                return entry;
            }
        }

        return null;
    }

    public string? Text(At name) => Unit.TextOf(this[name]);

    public uint? Address(At name) => this[name] is { } value ? Unit.AddressOf(value) : null;

    public long? Constant(At name) => this[name] is { IsConstant: true } value ? (long)value.Number : null;

    public bool Flag(At name) => this[name] is { Number: not 0 };

    public Entry? Follow(At name) => this[name] switch
    {
        { Form: Form.ReferenceAddress } global => Unit.Owner.FindEntry(global.Number),
        { Form: >= Form.Reference1 and <= Form.Reference } local =>
            Unit.Tree.FindEntry(Unit.Offset + (int)local.Number),
        _ => null,
    };

    /// <summary>Its name behind those of its namespaces and classes, as in <c>dsp::Fir&lt;int&gt;::apply</c>.</summary>
    public string? QualifiedName()
    {
        if (Name is not string name)
        {
            return null;
        }

        Entry? scope = EnumerateOrigins().Last().Parent;
        for (int hop = 0; hop < MaxHops && scope is { } outer; hop++, scope = outer.EnumerateOrigins().Last().Parent)
        {
            name = outer.Tag switch
            {
                Tag.Namespace => $"{outer.Name ?? "(anonymous namespace)"}::{name}",
                Tag.Class or Tag.Structure or Tag.Union => $"{outer.Name ?? "{unnamed type}"}::{name}",
                Tag.Function => $"{outer.Name}::{name}",
                _ => name,
            };
        }

        return name;
    }
}
