using DspExc.Symbols;

namespace DspExc.Analysis.Printing;

/// <summary>The answer to a <see cref="PrintRequest"/>: a value, or else raw memory.</summary>
/// <param name="Expression">As it was given.</param>
/// <param name="Frame">Where it was worked out; null when the input has no frames.</param>
/// <param name="Warnings">What is damaged in the input, or not to be trusted.</param>
internal sealed record Printout(string Expression, ChosenFrame? Frame, IReadOnlyList<string> Warnings)
{
    public ValueNode? Value { get; init; }

    /// <summary>In the order of their addresses, with no gaps.</summary>
    public IReadOnlyList<MemoryRun> Memory { get; init; } = [];
}

/// <summary>Adjacent bytes that are all known, or else all missing. <paramref name="Bytes"/> is then null.</summary>
internal sealed record MemoryRun(uint Address, int Size, byte[]? Bytes);
