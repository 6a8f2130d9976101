using System.Buffers.Binary;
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

    public Function? Find(uint address) =>
        _ranges.FindNearest(address) is int index and >= 0 ? _functions[index] : null;

    private static FunctionWalk Walk(
        ImageSegment segment, uint start, uint end, CoreFamily? family, HashSet<uint>? literals)
    {
        int length = (int)Math.Min(end - start, MaxFunctionSize);
        return new FunctionWalk(segment.Bytes.Slice((int)(start - segment.Address), length), start, family, literals);
    }

    private static bool HasAnyIn(uint[] sorted, uint start, int size)
    {
        int index = Array.BinarySearch(sorted, start);
        return index >= 0 || (~index < sorted.Length && sorted[~index] - start < size);
    }

    private void AddFunctions(ImageSegment segment, CoreFamily? family)
    {
        uint StartOrEnd(List<uint> starts, int index) =>
            index < starts.Count ? starts[index] : segment.Address + (uint)segment.Bytes.Length;

        List<uint> candidates = FindEntries(segment.Bytes.Span, segment.Address);
        Dictionary<uint, FunctionWalk> walks = new(candidates.Count);
        HashSet<uint> literals = [];
        HashSet<uint> referredTo = [];
        HashSet<uint> insideInstructions = [];
        for (int index = 0; index < candidates.Count; index++)
        {
            // This walk may pass the next candidate, to see whether that is a part of an instruction.
            FunctionWalk walk = Walk(segment, candidates[index], StartOrEnd(candidates, index + 2), family, null);
            walks[candidates[index]] = walk;
            walk.Literals.ForEach(literal => literals.Add(literal));
            walk.Calls.ForEach(target => referredTo.Add(target));
            if (walk.StartsInstruction(StartOrEnd(candidates, index + 1)) == false)
            {
                insideInstructions.Add(StartOrEnd(candidates, index + 1));
            }
        }

        // A call, or a literal that holds the address, shows a start to be one whatever else it looks like.
        foreach (uint literal in literals.Where(literal => segment.Contains(literal) && segment.Contains(literal + 3)))
        {
            referredTo.Add(
                BinaryPrimitives.ReadUInt32LittleEndian(segment.Bytes.Span[(int)(literal - segment.Address)..]));
        }

        List<uint> starts = candidates.FindAll(start =>
            referredTo.Contains(start) || !(literals.Contains(start) || insideInstructions.Contains(start)));
        literals.ExceptWith(starts);
        uint[] sortedLiterals = [.. literals];
        Array.Sort(sortedLiterals);
        for (int index = 0; index < starts.Count; index++)
        {
            (uint start, uint end) = (starts[index], StartOrEnd(starts, index + 1));
            FunctionWalk walk = walks[start];
            bool lostCandidate = end != StartOrEnd(candidates, candidates.BinarySearch(start) + 1);
            if (walk.MayHideCode || lostCandidate || walk.Size > end - start
                || HasAnyIn(sortedLiterals, start, walk.Size))
            {
                walk = Walk(segment, start, end, family, literals);
                walk.GuessHiddenCode();
            }

            _ranges.Add(new AddressRange(start, (long)start + walk.Size), _functions.Count);
            _functions.Add(new Function(start, (uint)walk.Size, walk.Literals));
        }
    }

    /// <param name="Start">The address of its ENTRY.</param>
    /// <param name="Size">In bytes.</param>
    /// <param name="Literals">The addresses that its L32Rs read.</param>
    internal sealed record Function(uint Start, uint Size, List<uint> Literals);
}
