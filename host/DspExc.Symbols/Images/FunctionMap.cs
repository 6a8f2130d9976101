using System.Runtime.InteropServices;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>
/// The functions of an image, and the literals that each one loads. All are walked at once, because only the others
/// can tell that some bytes are a literal, or that a logged name was inlined in several places.
/// </summary>
internal sealed class FunctionMap
{
    private const int MaxFunctionSize = 1 << 18;

    private readonly List<Function> _functions = [];
    private readonly AddressMap _ranges = new();

    public FunctionMap(IEnumerable<ImageSegment> segments, CoreFamily? family)
    {
        foreach (ImageSegment segment in segments.Where(segment => segment.IsCode))
        {
            AddFunctions(segment, family);
        }

        _ranges.Sort();
    }

    public IReadOnlyList<Function> Functions => _functions;

    /// <summary>The aligned words that read as <c>entry a1, N</c> with a likely N.</summary>
    public static List<uint> FindEntries(ReadOnlySpan<byte> code, uint address)
    {
        List<uint> entries = [];
        for (int at = (int)(0 - address) & 3; at + 3 <= code.Length; at += 4)
        {
            if (code[at] == 0x36 && (code[at + 1] & 0x1F) == 1
                && ((code[at + 1] >> 4) | (code[at + 2] << 4)) * 8 is >= 16 and <= 8192)
            {
                entries.Add(address + (uint)at);
            }
        }

        return entries;
    }

    public Function? Find(uint address) => _ranges.FindNearest(address) is int index and >= 0 ? _functions[index] : null;

    /// <summary>A call, or a word that holds the address, shows a start to be one whatever else it looks like.</summary>
    private static bool IsReferredTo(uint start, HashSet<uint> called, HashSet<uint> storedWords) =>
        called.Contains(start) || storedWords.Contains(start);

    private static FunctionWalk Walk(
        ImageSegment segment, List<uint> starts, int index, int next, CoreFamily? family, HashSet<uint>? literals)
    {
        int from = (int)(starts[index] - segment.Address);
        int to = next < starts.Count ? (int)(starts[next] - segment.Address) : segment.Bytes.Length;
        return new FunctionWalk(
            segment.Bytes.Slice(from, Math.Min(to - from, MaxFunctionSize)), starts[index], family, literals);
    }

    private static HashSet<uint> FindStoredWords(ImageSegment segment, List<uint> starts)
    {
        HashSet<uint> found = [];
        foreach (uint word in MemoryMarshal.Cast<byte, uint>(segment.Bytes.Span))
        {
            if (word % 4 == 0 && segment.Contains(word) && starts.BinarySearch(word) >= 0)
            {
                found.Add(word);
            }
        }

        return found;
    }

    private void AddFunctions(ImageSegment segment, CoreFamily? family)
    {
        List<uint> candidates = FindEntries(segment.Bytes.Span, segment.Address);
        HashSet<uint> literals = [];
        HashSet<uint> called = [];
        HashSet<uint> insideInstructions = [];
        for (int index = 0; index < candidates.Count; index++)
        {
            // This walk may pass the next candidate, to see whether that is a part of an instruction.
            FunctionWalk walk = Walk(segment, candidates, index, index + 2, family, literals: null);
            literals.UnionWith(walk.Literals);
            called.UnionWith(walk.Calls);
            if (index + 1 < candidates.Count && walk.StartsInstruction(candidates[index + 1]) == false)
            {
                insideInstructions.Add(candidates[index + 1]);
            }
        }

        HashSet<uint> stored = FindStoredWords(segment, candidates);
        List<uint> starts = candidates.FindAll(start =>
            IsReferredTo(start, called, stored) || !(literals.Contains(start) || insideInstructions.Contains(start)));
        literals.ExceptWith(starts);
        for (int index = 0; index < starts.Count; index++)
        {
            FunctionWalk walk = Walk(segment, starts, index, index + 1, family, literals);
            walk.GuessHiddenCode();
            _ranges.Add(new AddressRange(starts[index], (long)starts[index] + walk.Size), _functions.Count);
            _functions.Add(new Function(starts[index], (uint)walk.Size, walk.Literals));
        }
    }

    /// <param name="Start">The address of its ENTRY.</param>
    /// <param name="Size">In bytes.</param>
    /// <param name="Literals">The addresses that its L32Rs read.</param>
    internal sealed record Function(uint Start, uint Size, List<uint> Literals);
}
