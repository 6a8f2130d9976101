using System.Runtime.InteropServices;

namespace DspExc.Symbols.Dwarf;

/// <summary>Where each entry of a unit is, and which code each scope covers. Attributes are read on demand.</summary>
internal sealed class EntryTree
{
    private const int MaxDepth = 512;

    /// <summary>A little under the usual mean, so that the list seldom has to grow.</summary>
    private const int BytesPerEntry = 10;

    private readonly DwarfUnit _unit;
    private readonly List<int> _offsets = [];
    private readonly List<Node> _nodes = [];
    private readonly AddressMap _scopes;

    /// <summary>Keeps what comes before any damage.</summary>
    public EntryTree(DwarfUnit unit, int firstEntry, Dictionary<ulong, Abbreviation> abbreviations)
    {
        _unit = unit;
        var ranges = new AddressMap();
        try
        {
            int expected = Math.Min((unit.End - firstEntry) / BytesPerEntry, ushort.MaxValue);
            unit.Sections.Spend(expected);
            _offsets.Capacity = _nodes.Capacity = expected;
            ReadNodes(unit.ReaderAt(firstEntry), abbreviations);
        }
        catch (InvalidDataException)
        {
            // The entries that were read are still good.
        }

        for (int index = 0; index < _nodes.Count; index++)
        {
            if (_nodes[index].Shape.Tag is Tag.Function or Tag.InlinedCall or Tag.LexicalBlock)
            {
                AddRanges(new Entry(unit, index), ranges);
            }
        }

        _scopes = ranges.Sort();
    }

    public int Count => _nodes.Count;

    public Node this[int index] => _nodes[index];

    /// <summary>The entry that starts at this offset in .debug_info.</summary>
    public Entry? FindEntry(int offset) =>
        _offsets.BinarySearch(offset) is int index and >= 0 ? new Entry(_unit, index) : null;

    /// <summary>The functions, inlined calls and blocks whose code holds <paramref name="address"/>.</summary>
    public IEnumerable<Entry> FindScopes(uint address) =>
        _scopes.Find(address).Take(MaxDepth).Select(index => new Entry(_unit, index));

    private void ReadNodes(DwarfReader reader, Dictionary<ulong, Abbreviation> abbreviations)
    {
        const int Batch = 1024;
        for (int parent = -1, depth = 0; !reader.AtEnd && depth < MaxDepth;)
        {
            int offset = reader.Position;
            ulong code = reader.Unsigned();
            if (code == 0)
            {
                if (parent >= 0)
                {
                    ref Node closed = ref CollectionsMarshal.AsSpan(_nodes)[parent];
                    closed = closed with { Next = _nodes.Count };
                    (parent, depth) = (closed.Parent, depth - 1);
                }

                continue;
            }

            if (!abbreviations.TryGetValue(code, out Abbreviation? shape))
            {
                return;
            }

            int attributes = reader.Position;
            shape.SkipAttributes(ref reader, _unit.Format);
            _offsets.Add(offset);
            _nodes.Add(new Node(shape, attributes, parent, shape.HasChildren ? int.MaxValue : _nodes.Count + 1));
            (parent, depth) = shape.HasChildren ? (_nodes.Count - 1, depth + 1) : (parent, depth);
            if (_nodes.Count % Batch == 0)
            {
                _unit.Sections.Spend(Batch);
            }
        }
    }

    private void AddRanges(Entry scope, AddressMap ranges)
    {
        Node node = _nodes[scope.Index];
        AttributeValue? Find(At name) => node.Shape.Find(name, _unit.ReaderAt(node.Attributes), _unit.Format);

        try
        {
            foreach (AddressRange range in _unit.RangesOf(Find(At.LowPc), Find(At.HighPc), Find(At.Ranges)))
            {
                ranges.Add(range, scope.Index);
            }
        }
        catch (InvalidDataException)
        {
            // A damaged list costs only its own scope.
        }
    }

    /// <param name="Shape">Its abbreviation.</param>
    /// <param name="Attributes">Their offset in .debug_info.</param>
    /// <param name="Parent">An index, or -1.</param>
    /// <param name="Next">The index after its last descendant.</param>
    internal readonly record struct Node(Abbreviation Shape, int Attributes, int Parent, int Next);
}
