namespace DspExc.Symbols.Xtensa;

/// <summary>A decoded instruction, with the parts that a diagnosis needs.</summary>
/// <param name="Text">In assembler syntax.</param>
/// <param name="Length">In bytes.</param>
internal sealed record Instruction(string Text, int Length)
{
    public MemoryAccess? Access { get; init; }

    /// <summary>For a call, how many windows of four registers it rotates: 0 to 3.</summary>
    public int? CallSize { get; init; }

    /// <summary>Where a direct call goes.</summary>
    public uint? Target { get; init; }

    /// <summary>The register that holds an indirect call's target.</summary>
    public int? TargetRegister { get; init; }

    /// <summary>The register that holds a division's divisor.</summary>
    public int? Divisor { get; init; }

    /// <summary>For ENTRY, the bytes that it takes from the stack.</summary>
    public uint? FrameSize { get; init; }

    public bool IsEntry => FrameSize is not null;
}

/// <summary>
/// A load or store of <paramref name="Size"/> bytes at register <paramref name="Base"/> + <paramref name="Offset"/>.
/// </summary>
internal readonly record struct MemoryAccess(bool IsStore, int Size, int Base, int Offset);
