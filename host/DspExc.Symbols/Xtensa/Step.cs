namespace DspExc.Symbols.Xtensa;

internal enum StepKind
{
    /// <summary>Its length is not known, or its bytes are missing.</summary>
    Unreadable,
    Plain,

    /// <summary>An L32R.</summary>
    Literal,
    Entry,
    Call,
    IndirectCall,
    Branch,
    Jump,
    IndirectJump,

    /// <summary>A bundle that we cannot decode, and which may branch.</summary>
    Opaque,

    /// <summary>A return or ILL: the next bytes need not be an instruction.</summary>
    Stop,
}

/// <summary>
/// What an instruction does to the flow of control. It has no text, so a whole image is quick to walk.
/// </summary>
/// <param name="Kind">Its effect.</param>
/// <param name="Length">In bytes.</param>
/// <param name="Address">The literal of an L32R, or where a call, branch or jump goes.</param>
internal readonly record struct Step(StepKind Kind, int Length, uint Address = 0)
{
    public static Step Read(ReadOnlySpan<byte> bytes, uint pc, CoreFamily? family)
    {
        if (bytes.IsEmpty || InstructionDecoder.LengthOf(bytes[0], family) is not int length || length > bytes.Length)
        {
            return default;
        }

        if (InstructionDecoder.StartsBundle(bytes[0]))
        {
            return ReferenceEquals(family, CoreFamily.Ace)
                ? AceBundle.ReadStep(bytes[..length], pc)
                : new Step(StepKind.Opaque, length);
        }

        int word = bytes[0] | (bytes[1] << 8) | (length == 3 ? bytes[2] << 16 : 0);
        (StepKind kind, uint address) = Classify(word, pc);
        return new Step(kind, length, address);
    }

    private static (StepKind, uint) Classify(int word, uint pc)
    {
        uint Relative(int operand, int bits) => pc + 4 + (uint)InstructionDecoder.Signed(operand, bits);

        (int t, int r) = ((word >> 4) & 15, (word >> 12) & 15);
        return (word & 15) switch
        {
            0 when word >> 12 == 0 && t >= 12 => (StepKind.IndirectCall, 0),
            0 when word >> 12 == 0 && t == 10 => (StepKind.IndirectJump, 0),

            // ILL, RET and RETW; then the returns from exceptions and interrupts.
            0 when word >> 12 is 0 or 3 => (StepKind.Stop, 0),
            1 => (StepKind.Literal, InstructionDecoder.LiteralAddress(pc, word >> 8)),
            5 => (StepKind.Call, (pc & ~3u) + 4 + (uint)(InstructionDecoder.Signed(word >> 6, 18) * 4)),
            6 when (t & 3) == 0 => (StepKind.Jump, Relative(word >> 6, 18)),
            6 when (t & 3) == 1 => (StepKind.Branch, Relative(word >> 12, 12)),
            6 when t == 3 => (StepKind.Entry, 0),

            // A loop can go straight to its end.
            6 when t == 7 && r >= 8 => (StepKind.Branch, Relative(word >> 16, 9)),
            6 or 7 => (StepKind.Branch, Relative(word >> 16, 8)),
            12 when t >= 8 => (StepKind.Branch, Relative(((t & 3) << 4) | r, 7)),

            // RET.N, RETW.N and ILL.N.
            13 when r == 15 && t is 0 or 1 or 6 => (StepKind.Stop, 0),
            _ => (StepKind.Plain, 0u),
        };
    }
}
