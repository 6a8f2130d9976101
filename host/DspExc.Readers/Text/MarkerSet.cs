using System.Buffers;

namespace DspExc.Readers.Text;

/// <summary>Finds the first of many markers in a text.</summary>
internal sealed class MarkerSet(IEnumerable<string> markers)
{
    /// <summary>
    /// The runtime's vectorised search tells this many texts apart. With more it stops at so many false matches that
    /// one pass for all is several times slower than a pass for each group.
    /// </summary>
    private const int GroupSize = 8;

    private readonly SearchValues<string>[] _groups =
    [
        .. markers.Distinct().Order(StringComparer.Ordinal).Chunk(GroupSize)
            .Select(group => SearchValues.Create(group, StringComparison.Ordinal)),
    ];

    /// <summary>-1 when the text holds none.</summary>
    public int IndexIn(ReadOnlySpan<char> text)
    {
        int first = -1;
        foreach (SearchValues<string> group in _groups)
        {
            int index = text.IndexOfAny(group);
            first = index >= 0 && (first < 0 || index < first) ? index : first;
        }

        return first;
    }
}
