namespace DspExc.Symbols.Xtensa;

/// <summary>A decoded instruction, with the parts that a diagnosis needs.</summary>
/// <param name="Text">In assembler syntax.</param>
/// <param name="Length">In bytes.</param>
internal sealed record Instruction(string Text, int Length)
{
    private readonly IReadOnlyList<MemoryAccess>? _accesses;

    /// <summary>Its load or store, when it is known to have exactly one.</summary>
    public MemoryAccess? Access { get; init; }

    /// <summary>Every load and store through a register that was decoded. A bundle can have two.</summary>
    public IReadOnlyList<MemoryAccess> Accesses
    {
        get => _accesses ?? (Access is { } access ? [access] : []);
        init => _accesses = value;
    }

    /// <summary>Whether a part of a bundle that was not decoded may be a load or store.</summary>
    public bool MayAccessMore { get; init; }

    /// <summary>The address that an L32R reads.</summary>
    public uint? Literal { get; init; }

    public bool IsBundle => Length > 3;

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

    /// <summary>The access that is known to touch <paramref name="address"/>, when there is exactly one.</summary>
    /// <param name="address">EXCVADDR.</param>
    /// <param name="register">The value of a0 to a15, where it is known.</param>
    public MemoryAccess? FindAccessTo(uint address, Func<int, uint?> register)
    {
        bool Touches(MemoryAccess access) => address - (register(access.Base) + (uint)access.Offset) < access.Size;

        return Accesses.Where(Touches).ToArray() is [var only] ? only : null;
    }
}

/// <summary>
/// A load or store of <paramref name="Size"/> bytes at register <paramref name="Base"/> + <paramref name="Offset"/>.
/// </summary>
internal readonly record struct MemoryAccess(bool IsStore, int Size, int Base, int Offset);
