using System.Runtime.InteropServices;

namespace DspExc.Symbols;

/// <summary>The addresses from <paramref name="Start"/> up to, but without, <paramref name="End"/>.</summary>
internal readonly record struct AddressRange(long Start, long End)
{
    public bool Contains(uint address) => Start <= address && address < End;

    public bool Overlaps(AddressRange other) => Start < other.End && other.Start < End;

    public AddressRange Moved(long distance) => new(Start + distance, End + distance);
}

/// <summary>Finds the ranges, which may overlap, that hold an address. Each range stands for a number.</summary>
/// <remarks>Add every range, then call <see cref="Sort"/>. After that, any thread may search.</remarks>
internal sealed class AddressMap(int capacity = 0)
{
    private readonly List<Item> _items = new(capacity);

    public void Add(AddressRange range, int value)
    {
        if (range.Start is >= 0 and <= uint.MaxValue && range.End > range.Start)
        {
            _items.Add(new((uint)range.Start, (uint)Math.Min(range.End - 1, uint.MaxValue), value, (uint)_items.Count));
        }
    }

    public AddressMap Sort()
    {
        Span<Item> sorted = CollectionsMarshal.AsSpan(_items);
        sorted.Sort();
        uint reach = 0;
        foreach (ref Item item in sorted)
        {
            item.Reach = reach = Math.Max(reach, item.Last);
        }

        return this;
    }

    /// <summary>The nearest start first; among equal starts, the one that was added last.</summary>
    public IEnumerable<int> Find(uint address)
    {
        for (int index = CountUpTo(address); (index = HolderBefore(index, address)) >= 0;)
        {
            yield return _items[index].Value;
        }
    }

    /// <summary>The first of <see cref="Find"/>, or -1.</summary>
    public int FindNearest(uint address) =>
        HolderBefore(CountUpTo(address), address) is int index and >= 0 ? _items[index].Value : -1;

    /// <summary>The last item before <paramref name="end"/> that holds the address, or -1.</summary>
    private int HolderBefore(int end, uint address)
    {
        for (int index = end - 1; index >= 0 && _items[index].Reach >= address; index--)
        {
            if (address <= _items[index].Last)
            {
                return index;
            }
        }

        return -1;
    }

    private int CountUpTo(uint start)
    {
        int low = 0;
        for (int high = _items.Count; low < high;)
        {
            int middle = (low + high) / 2;
            (low, high) = _items[middle].Start <= start ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    /// <summary>
    /// Reach is the highest Last so far, where a search backwards can stop. Until the sort it is the order of adding,
    /// which keeps the sort stable.
    /// </summary>
    private record struct Item(uint Start, uint Last, int Value, uint Reach) : IComparable<Item>
    {
        public readonly int CompareTo(Item other) =>
            Start != other.Start ? Start.CompareTo(other.Start) : Reach.CompareTo(other.Reach);
    }
}
