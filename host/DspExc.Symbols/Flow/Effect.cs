using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Flow;

internal enum EffectKind
{
    /// <summary>It changes no address register and no memory.</summary>
    None,

    /// <summary>Target = Left × LeftScale + Right × RightScale + Constant: moves, additions and left shifts.</summary>
    Sum,

    /// <summary>Target = Left × Right.</summary>
    Product,

    /// <summary>Target is some other function of Left and Right.</summary>
    Compute,

    /// <summary>Target = the word at the address Constant, which never changes.</summary>
    Literal,

    /// <summary>Target = Size bytes at Left + Constant.</summary>
    Load,

    /// <summary>Size bytes at Left + Constant = Right.</summary>
    Store,

    /// <summary>It calls Left, or else the address Constant. The callee's a0 is Target.</summary>
    Call,

    /// <summary>A bundle, or an instruction of an option that we do not decode. It may change anything.</summary>
    Unknown,
}

/// <summary>What one instruction does to the address registers and to memory. A register is a number from 0 to 15.</summary>
internal readonly record struct Effect(
    EffectKind Kind, int? Target = null, int? Left = null, int? Right = null, int Constant = 0)
{
    private static readonly Effect Unknown = new(EffectKind.Unknown);

    public int LeftScale { get; private init; } = 1;

    public int RightScale { get; private init; } = 1;

    public int Size { get; private init; }

    public bool IsSigned { get; private init; }

    /// <summary>Field and group names are those of the ISA's opcode maps.</summary>
    /// <param name="bytes">Exactly one instruction.</param>
    /// <param name="step">What <see cref="Step.Read"/> made of it.</param>
    public static Effect Read(ReadOnlySpan<byte> bytes, Step step)
    {
        if (InstructionDecoder.StartsBundle(bytes[0]))
        {
            return Unknown;
        }

        (int t, int s, int r) = (bytes[0] >> 4, bytes[1] & 15, bytes[1] >> 4);
        int imm8 = bytes.Length > 2 ? bytes[2] : 0;
        return (bytes[0] & 15) switch
        {
            0 => Qrst(imm8 & 15, imm8 >> 4, r, s, t),
            1 => new(EffectKind.Literal, t, Constant: (int)step.Address),
            2 => Lsai(r, s, t, imm8),
            5 => Call(t & 3, null, (int)step.Address),
            6 or 7 => default,
            8 => Load(t, s, r * 4, 4),
            9 => Store(t, s, r * 4, 4),
            10 => new(EffectKind.Sum, r, s, t),
            11 => Add(r, s, t == 0 ? -1 : t),
            12 when t < 8 => Add(s, null, ((t << 4) | r) - (t >= 6 ? 128 : 0)),
            12 => default,
            13 when r == 0 => Add(t, s, 0),
            13 when r == 15 => default,
            _ => Unknown,
        };
    }

    private static Effect Qrst(int op1, int op2, int r, int s, int t) => (op1, op2) switch
    {
        (0, 0) => St0(r, s, t),
        (0, 2) when s == t => Add(r, s, 0),
        (0, 1 or 2 or 3) => new(EffectKind.Compute, r, s, t),
        (0, 4) when r <= 4 => default,
        (0, 4) when r >= 14 => new(EffectKind.Compute, t, s),
        (0, 6) when s < 2 => new(EffectKind.Compute, r, t),
        (0, >= 8) => new(EffectKind.Sum, r, s, t) { LeftScale = 1 << (op2 & 3), RightScale = op2 < 12 ? 1 : -1 },
        (1, 0 or 1) when (t | op2) != 0 => new(EffectKind.Sum, r, s) { LeftScale = 1 << (32 - (t | (op2 << 4))) },
        (1, 2 or 3 or 4 or 9 or 11) or (4 or 5, _) => new(EffectKind.Compute, r, t),
        (1, 6) => new(EffectKind.Compute, t, t),
        (1, 10) or (3, 2 or 3) => new(EffectKind.Compute, r, s),
        (2, 8) => new(EffectKind.Product, r, s, t),
        (1, 8 or 12 or 13) or (2, >= 10) or (3, >= 4 and <= 7) => new(EffectKind.Compute, r, s, t),

        // A conditional move may leave the target as it was.
        (3, >= 8 and <= 13) => new(EffectKind.Compute, r, s, r),
        (3, 0) => new(EffectKind.Compute, t),
        (3, 14) => new(EffectKind.Compute, r),
        (3, 1 or 15) => default,
        _ => Unknown,
    };

    private static Effect St0(int r, int s, int t) => r switch
    {
        0 when t >= 12 => Call(t & 3, s, 0),
        1 => Add(t, s, 0),
        6 => new(EffectKind.Compute, t),

        // Returns, jumps and barriers. WAITI and SYSCALL are not among them: a handler runs.
        0 or 2 or 3 => default,
        _ => Unknown,
    };

    private static Effect Lsai(int r, int s, int t, int imm8) => r switch
    {
        0 or 1 or 2 => Load(t, s, imm8 << r, 1 << r),
        4 or 5 or 6 => Store(t, s, imm8 << (r - 4), 1 << (r - 4)),
        9 => Load(t, s, imm8 * 2, 2) with { IsSigned = true },
        10 => Add(t, null, InstructionDecoder.Signed((s << 8) | imm8, 12)),
        11 => Load(t, s, imm8 * 4, 4),
        12 => Add(t, s, (sbyte)imm8),
        13 => Add(t, s, (sbyte)imm8 << 8),
        15 => Store(t, s, imm8 * 4, 4),
        _ => Unknown,
    };

    private static Effect Add(int target, int? source, int constant) =>
        new(EffectKind.Sum, target, source, Constant: constant);

    private static Effect Load(int target, int pointer, int offset, int size) =>
        new(EffectKind.Load, target, pointer, Constant: offset) { Size = size };

    private static Effect Store(int source, int pointer, int offset, int size) =>
        new(EffectKind.Store, null, pointer, source, offset) { Size = size };

    /// <summary>What CALL0 preserves is a matter of convention between the two sides.</summary>
    private static Effect Call(int windows, int? register, int address) =>
        windows == 0 ? Unknown : new(EffectKind.Call, windows * 4, register, Constant: address);
}
