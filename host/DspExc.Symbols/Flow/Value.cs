namespace DspExc.Symbols.Flow;

internal enum Source
{
    /// <summary>Nothing: a value with this root is a constant.</summary>
    Zero,

    /// <summary>The stack pointer after ENTRY.</summary>
    Frame,
    Argument,
    Load,

    /// <summary>A sum or multiple of values that are not constants.</summary>
    Sum,

    /// <summary>What a call returned.</summary>
    Call,

    /// <summary>Paths meet that bring different values.</summary>
    Merge,
    Other,
}

/// <summary>
/// The event that made a value. It stands for the last time that this happened, so two places with the same root hold
/// the same number.
/// </summary>
/// <param name="Source">What kind of event.</param>
/// <param name="At">The <see cref="Node.Index"/> of its instruction.</param>
/// <param name="Place">Where it put the value: an index of a state, as in <see cref="Places"/>.</param>
internal readonly record struct Root(Source Source, int At = 0, int Place = 0);

/// <summary>A number that is known only by where it comes from: a root, plus a constant.</summary>
internal readonly record struct Value(Root Root, uint Offset = 0)
{
    public uint? Constant => Root.Source == Source.Zero ? Offset : null;

    public bool IsInFrame => Root.Source == Source.Frame;

    public static Value Of(uint constant) => new(default, constant);

    public Value Plus(long offset) => this with { Offset = (uint)(Offset + offset) };
}

/// <summary>The indexes of a state: a0 to a15, then memory as a whole, then the frame's slots.</summary>
internal static class Places
{
    public const int Registers = 16;

    /// <summary>It gets a new root at each instruction that may write to memory.</summary>
    public const int Memory = 16;

    public const int FirstSlot = 17;
}
