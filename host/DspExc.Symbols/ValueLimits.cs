namespace DspExc.Symbols;

/// <summary>How much of a value is read.</summary>
/// <param name="Depth">Levels of structures and arrays. Each followed pointer starts anew.</param>
/// <param name="Members">Of each structure.</param>
/// <param name="Elements">Of each array.</param>
/// <param name="Characters">Of each string.</param>
/// <param name="Pointers">How many may be followed one after the other.</param>
/// <param name="Nodes">After this many parts in all, only the structures that were begun are finished.</param>
internal sealed record ValueLimits(int Depth, int Members, int Elements, int Characters, int Pointers, int Nodes)
{
    /// <summary>What fits beside a frame.</summary>
    public static ValueLimits Line { get; } =
        new(Depth: 1, Members: 16, Elements: 8, Characters: 64, Pointers: 0, Nodes: 100);

    /// <summary>The same, with one more line for what a pointer points at.</summary>
    public static ValueLimits Pointee { get; } = Line with { Pointers = 1 };

    /// <summary>For a variable that a reader of the page can unfold.</summary>
    public static ValueLimits Unfolded { get; } =
        new(Depth: 6, Members: 128, Elements: 64, Characters: 200, Pointers: 2, Nodes: 500);

    /// <summary>For a variable in a registered region.</summary>
    public static ValueLimits Region { get; } = Unfolded with { Pointers = 0, Nodes = 2000 };

    /// <summary>For a value that was asked for by name.</summary>
    public static ValueLimits Whole { get; } =
        new(Depth: 16, Members: 1024, Elements: 200, Characters: 200, Pointers: 0, Nodes: 100_000);
}
