namespace DspExc.Analysis.Symbols;

/// <summary>The addresses from <paramref name="Start"/> up to, but without, <paramref name="End"/>.</summary>
internal readonly record struct AddressRange(long Start, long End)
{
    public bool Contains(uint address) => Start <= address && address < End;
}

/// <summary>Finds the ranges, which may overlap, that hold an address. Each range stands for a number.</summary>
internal sealed class AddressMap
{
    private readonly List<(AddressRange Range, int Value)> items;

    // The start above the position in the input, which keeps the sort stable.
    private readonly ulong[] keys;

    // The highest end among the ranges up to each key: where a search backwards can stop.
    private readonly long[] reach;

    /// <summary>It keeps the list, which must not change afterwards.</summary>
    public AddressMap(List<(AddressRange Range, int Value)> ranges)
    {
        items = ranges;
        keys = new ulong[items.Count];
        reach = new long[items.Count];
        for (int index = 0; index < keys.Length; index++)
        {
            keys[index] = ((ulong)items[index].Range.Start << 32) | (uint)index;
        }

        Array.Sort(keys);
        for (int index = 0; index < keys.Length; index++)
        {
            reach[index] = Math.Max(index > 0 ? reach[index - 1] : 0, items[(int)keys[index]].Range.End);
        }
    }

    /// <summary>The nearest start first; among equal starts, the one that was added last.</summary>
    public IEnumerable<int> Find(uint address)
    {
        int after = ~Array.BinarySearch(keys, ((ulong)address << 32) | uint.MaxValue);
        for (int index = after - 1; index >= 0 && reach[index] > address; index--)
        {
            (AddressRange range, int value) = items[(int)keys[index]];
            if (range.Contains(address))
            {
                yield return value;
            }
        }
    }

    /// <summary>The first of <see cref="Find"/>, or -1.</summary>
    public int FindNearest(uint address) => Find(address).FirstOrDefault(-1);
}
