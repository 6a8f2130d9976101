using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>
/// All that an image loads, through either cache alias. This has the first values of variables too, so it is for
/// finding evidence, and never stands for the memory of a crash.
/// </summary>
internal sealed class ImageContents(IReadOnlyList<ImageSegment> segments)
{
    private const int MaxNameLength = 256;

    private static readonly SearchValues<byte> IdentifierBytes =
        SearchValues.Create("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz"u8);

    private static readonly SearchValues<byte> PathBytes =
        SearchValues.Create("+-./0123456789:ABCDEFGHIJKLMNOPQRSTUVWXYZ\\_abcdefghijklmnopqrstuvwxyz"u8);

    private readonly ImageSegment[] _segments = [.. segments];

    public IEnumerable<ImageSegment> Data => _segments.Where(segment => !segment.IsCode);

    /// <summary>The rest of the segment; empty outside the image.</summary>
    public ReadOnlySpan<byte> From(uint address)
    {
        foreach (ImageSegment segment in _segments)
        {
            // The offset is the same under every alias, and rules out most words quickly.
            uint offset = CacheAlias.In(0, address - segment.Address);
            if (offset < segment.Bytes.Length && segment.Contains(CacheAlias.Near(segment.Address, address)))
            {
                return segment.Bytes.Span[(int)offset..];
            }
        }

        return [];
    }

    public uint? WordAt(uint address) =>
        BinaryPrimitives.TryReadUInt32LittleEndian(From(address), out uint word) ? word : null;

    /// <summary>The values of the literals that <paramref name="function"/> loads.</summary>
    public HashSet<uint> LoadedBy(FunctionMap.Function function)
    {
        HashSet<uint> values = new(function.Literals.Count);
        foreach (uint literal in function.Literals)
        {
            if (WordAt(literal) is uint value)
            {
                values.Add(value);
            }
        }

        return values;
    }

    public bool IsIdentifier(uint address) =>
        From(address) is [> (byte)'9', not 0, ..] && !StringOf(address, IdentifierBytes).IsEmpty;

    public string? IdentifierAt(uint address) =>
        IsIdentifier(address) ? Encoding.ASCII.GetString(StringOf(address, IdentifierBytes)) : null;

    public string? SourceFileAt(uint address) => StringOf(address, PathBytes) is [_, .., (byte)'.', (byte)'c'] path
        ? Encoding.ASCII.GetString(path)
        : null;

    private ReadOnlySpan<byte> StringOf(uint address, SearchValues<byte> allowed)
    {
        ReadOnlySpan<byte> rest = From(address);
        rest = rest[..Math.Min(rest.Length, MaxNameLength)];
        return rest.IndexOfAnyExcept(allowed) is int end and > 0 && rest[end] == 0 ? rest[..end] : [];
    }
}
