namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Decodes little-endian Xtensa: the core set with the density, windowed, loop, multiply, divide, exception and
/// miscellaneous options. Field and group names are those of the ISA's opcode maps.
/// </summary>
internal readonly struct InstructionDecoder
{
    /// <summary>The longest bundle of any core, in bytes.</summary>
    public const int MaxLength = 16;

    private readonly int _word;
    private readonly uint _pc;

    private InstructionDecoder(int word, uint pc) => (_word, _pc) = (word, pc);

    public static ReadOnlySpan<int> B4Const => [-1, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256];

    public static ReadOnlySpan<int> B4ConstU => [32768, 65536, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 32, 64, 128, 256];

    private int T => (_word >> 4) & 15;

    private int S => (_word >> 8) & 15;

    private int R => (_word >> 12) & 15;

    private int Op1 => (_word >> 16) & 15;

    private int Op2 => _word >> 20;

    private int N => T & 3;

    private int M => T >> 2;

    private int Imm8 => _word >> 16;

    /// <summary>Null for another option's instruction, or when <paramref name="bytes"/> ends inside it.</summary>
    public static Instruction? Decode(ReadOnlySpan<byte> bytes, uint pc)
    {
        if (bytes.IsEmpty || bytes.Length < LengthOf(bytes[0]))
        {
            return null;
        }

        int third = LengthOf(bytes[0]) == 3 ? bytes[2] : 0;
        return new InstructionDecoder(bytes[0] | (bytes[1] << 8) | (third << 16), pc).Decode();
    }

    public static Instruction? Decode(ITargetMemory memory, uint pc)
    {
        Span<byte> bytes = stackalloc byte[3];
        return Decode(bytes[..memory.Read(pc, bytes)], pc);
    }

    /// <summary>Also decodes bundles, where the <paramref name="family"/> is one whose bundles we know.</summary>
    public static Instruction? Decode(ReadOnlySpan<byte> bytes, uint pc, CoreFamily? family) =>
        family == CoreFamily.Ace && !bytes.IsEmpty && StartsBundle(bytes[0])
            ? AceBundle.Decode(bytes, pc)
            : Decode(bytes, pc);

    public static Instruction? Decode(ITargetMemory memory, uint pc, CoreFamily? family)
    {
        Span<byte> bytes = stackalloc byte[MaxLength];
        return Decode(bytes[..memory.Read(pc, bytes)], pc, family);
    }

    /// <summary>The instruction's text, or else its bytes; null when there are none.</summary>
    /// <param name="bytes">Up to <see cref="MaxLength"/> bytes from <paramref name="pc"/> on.</param>
    /// <param name="pc">Its address.</param>
    /// <param name="family">Null when it is not known.</param>
    public static string? Describe(ReadOnlySpan<byte> bytes, uint pc, CoreFamily? family)
    {
        if (bytes.IsEmpty)
        {
            return null;
        }

        int? length = LengthOf(bytes[0], family);
        string remark = length is null ? " (a bundle of unknown length starts here)"
            : length > bytes.Length ? $" (of {length})"
            : "";
        return Decode(bytes, pc, family)?.Text
            ?? ListBytes(bytes[..Math.Min(bytes.Length, length ?? MaxLength)]) + remark;
    }

    public static string ListBytes(ReadOnlySpan<byte> bytes) =>
        $"bytes {string.Join(' ', bytes.ToArray().Select(value => $"{value:x2}"))}";

    public static bool StartsBundle(byte first) => (first & 15) >= 14;

    /// <summary>Null for a bundle when the <paramref name="family"/> is not known.</summary>
    public static int? LengthOf(byte first, CoreFamily? family) => (first & 15) switch
    {
        14 => family?.ShortBundle,
        15 => family?.LongBundle,
        _ => LengthOf(first),
    };

    /// <summary>Where an L32R at <paramref name="pc"/> reads, from the low 16 bits of its operand.</summary>
    public static uint LiteralAddress(uint pc, int operand) => ((pc + 3) & ~3u) + (uint)((operand | ~0xFFFF) << 2);

    /// <summary>A wide bundle's length depends on the core; it is taken as 3.</summary>
    public static int LengthOf(byte first) => (first & 15) is >= 8 and <= 13 ? 2 : 3;

    public static int Signed(int value, int bits) => (value << (32 - bits)) >> (32 - bits);

    private static Instruction Wide(string text) => new(text, 3);

    private static Instruction Narrow(string text) => new(text, 2);

    private Instruction? Decode() => (_word & 15) switch
    {
        0 => Qrst(),
        1 => LoadLiteral(LiteralAddress(_pc, _word >> 8)),
        2 => Lsai(),
        5 => Call(),
        6 => Si(),
        7 => Branch(),
        8 => Access("l32i.n", false, 4, R * 4) with { Length = 2 },
        9 => Access("s32i.n", true, 4, R * 4) with { Length = 2 },
        10 => Narrow($"add.n a{R}, a{S}, a{T}"),
        11 => Narrow($"addi.n a{R}, a{S}, {(T == 0 ? -1 : T)}"),
        12 => St2(),
        13 => St3(),
        _ => null,
    };

    private Instruction LoadLiteral(uint address) => Wide($"l32r a{T}, 0x{address:x8}") with { Literal = address };

    private Instruction? Qrst() => Op1 switch
    {
        0 => Rst0(),
        1 => Rst1(),
        2 => Rst2(),
        3 => Rst3(),
        4 or 5 => Wide($"extui a{R}, a{T}, {S | ((Op1 & 1) << 4)}, {Op2 + 1}"),
        9 when Op2 == 0 => Access("l32e", false, 4, (R * 4) - 64),
        9 when Op2 == 4 => Access("s32e", true, 4, (R * 4) - 64),
        _ => null,
    };

    private Instruction? Rst0() => Op2 switch
    {
        0 => St0(),
        1 => Three("and"),
        2 => Three("or"),
        3 => Three("xor"),
        4 => St1(),
        6 when S < 2 => Wide($"{(S == 0 ? "neg" : "abs")} a{R}, a{T}"),
        8 or 12 => Three(Op2 == 8 ? "add" : "sub"),
        > 8 => Three($"{(Op2 < 12 ? "addx" : "subx")}{1 << (Op2 & 3)}"),
        _ => null,
    };

    private Instruction? St0() => (R, S, T) switch
    {
        (0, 0, 0) => Wide("ill"),
        (0, 0, 8) => Wide("ret"),
        (0, 0, 9) => Wide("retw"),
        (0, _, 10) => Wide($"jx a{S}"),
        (0, _, >= 12) => Wide($"callx{N * 4} a{S}") with { CallSize = N, TargetRegister = S },
        (1, _, _) => Wide($"movsp a{T}, a{S}"),
        (2, 0, < 4) => Wide($"{"ired"[T]}sync"),
        (2, 0, 8) => Wide("excw"),
        (2, 0, 12) => Wide("memw"),
        (2, 0, 13) => Wide("extw"),
        (2, 0, 15) => Wide("nop"),
        (3, 0, 0) => Wide("rfe"),
        (3, 2, 0) => Wide("rfde"),
        (3, 4, 0) => Wide("rfwo"),
        (3, 5, 0) => Wide("rfwu"),
        (3, _, 1) => Wide($"rfi {S}"),
        (4, _, _) => Wide($"break {S}, {T}"),
        (5, 0, 0) => Wide("syscall"),
        (6, _, _) => Wide($"rsil a{T}, {S}"),
        (7, _, 0) => Wide($"waiti {S}"),
        _ => null,
    };

    private Instruction? St1() => (R, S, T) switch
    {
        (0, _, 0) => Wide($"ssr a{S}"),
        (1, _, 0) => Wide($"ssl a{S}"),
        (2, _, 0) => Wide($"ssa8l a{S}"),
        (3, _, 0) => Wide($"ssa8b a{S}"),
        (4, _, < 2) => Wide($"ssai {S | (T << 4)}"),
        (8, 0, _) => Wide($"rotw {Signed(T, 4)}"),
        (14, _, _) => Wide($"nsa a{T}, a{S}"),
        (15, _, _) => Wide($"nsau a{T}, a{S}"),
        _ => null,
    };

    private Instruction? Rst1() => Op2 switch
    {
        0 or 1 => Wide($"slli a{R}, a{S}, {32 - (T | (Op2 << 4))}"),
        2 or 3 => Wide($"srai a{R}, a{T}, {S | ((Op2 & 1) << 4)}"),
        4 => Wide($"srli a{R}, a{T}, {S}"),
        6 => Special("xsr"),
        8 => Three("src"),
        9 when S == 0 => Wide($"srl a{R}, a{T}"),
        10 when T == 0 => Wide($"sll a{R}, a{S}"),
        11 when S == 0 => Wide($"sra a{R}, a{T}"),
        12 => Three("mul16u"),
        13 => Three("mul16s"),
        _ => null,
    };

    private Instruction? Rst2() => Op2 switch
    {
        8 => Three("mull"),
        10 => Three("muluh"),
        11 => Three("mulsh"),
        >= 12 => Three((Op2 < 14 ? "quo" : "rem") + "us"[Op2 & 1]) with { Divisor = T },
        _ => null,
    };

    private Instruction? Rst3() => Op2 switch
    {
        0 => Special("rsr"),
        1 => Special("wsr"),
        2 => Wide($"sext a{R}, a{S}, {T + 7}"),
        3 => Wide($"clamps a{R}, a{S}, {T + 7}"),
        4 => Three("min"),
        5 => Three("max"),
        6 => Three("minu"),
        7 => Three("maxu"),
        >= 8 and <= 11 => Three($"mov{Condition(Op2 & 3)}z"),
        14 when ((S << 4) | T) == 231 => Wide($"rur a{R}, threadptr"),
        15 when ((R << 4) | S) == 231 => Wide($"wur a{T}, threadptr"),
        _ => null,
    };

    private Instruction? Lsai() => R switch
    {
        0 => Access("l8ui", false, 1, Imm8),
        1 => Access("l16ui", false, 2, Imm8 * 2),
        2 => Access("l32i", false, 4, Imm8 * 4),
        4 => Access("s8i", true, 1, Imm8),
        5 => Access("s16i", true, 2, Imm8 * 2),
        6 => Access("s32i", true, 4, Imm8 * 4),
        9 => Access("l16si", false, 2, Imm8 * 2),
        10 => Wide($"movi a{T}, {Signed((S << 8) | Imm8, 12)}"),
        11 => Access("l32ai", false, 4, Imm8 * 4),
        12 => Wide($"addi a{T}, a{S}, {Signed(Imm8, 8)}"),
        13 => Wide($"addmi a{T}, a{S}, {Signed(Imm8, 8) << 8}"),
        14 => Access("s32c1i", true, 4, Imm8 * 4),
        15 => Access("s32ri", true, 4, Imm8 * 4),
        _ => null,
    };

    private Instruction Call()
    {
        uint target = (_pc & ~3u) + 4 + (uint)(Signed(_word >> 6, 18) * 4);
        return Wide($"call{N * 4} 0x{target:x8}") with { CallSize = N, Target = target };
    }

    private Instruction? Si() => (N, M, R) switch
    {
        (0, _, _) => Wide($"j {Relative(Signed(_word >> 6, 18))}"),
        (1, _, _) => Wide($"b{Condition(M)}z a{S}, {Relative(Signed(_word >> 12, 12))}"),
        (2, _, _) => BranchOn($"b{Condition(M)}i", $"{B4Const[R]}"),
        (3, 0, _) => Wide($"entry a{S}, {(_word >> 12) * 8}") with { FrameSize = (uint)(_word >> 12) * 8 },
        (3, 1, 8) => Wide($"loop a{S}, {Relative(Imm8)}"),
        (3, 1, 9) => Wide($"loopnez a{S}, {Relative(Imm8)}"),
        (3, 1, 10) => Wide($"loopgtz a{S}, {Relative(Imm8)}"),
        (3, > 1, _) => BranchOn($"b{Condition(M)}ui", $"{B4ConstU[R]}"),
        _ => null,
    };

    private Instruction Branch()
    {
        ReadOnlySpan<string> names =
        [
            "bnone", "beq", "blt", "bltu", "ball", "bbc", "bbci", "bbci",
            "bany", "bne", "bge", "bgeu", "bnall", "bbs", "bbsi", "bbsi",
        ];
        return BranchOn(names[R], (R & 7) >= 6 ? $"{T | ((R & 1) << 4)}" : $"a{T}");
    }

    private Instruction St2()
    {
        int immediate = ((T & 7) << 4) | R;
        return T < 8
            ? Narrow($"movi.n a{S}, {(immediate >= 96 ? immediate - 128 : immediate)}")
            : Narrow($"b{Condition(M & 1)}z.n a{S}, {Relative(immediate & 63)}");
    }

    private Instruction? St3() => (R, S, T) switch
    {
        (0, _, _) => Narrow($"mov.n a{T}, a{S}"),
        (15, 0, 0) => Narrow("ret.n"),
        (15, 0, 1) => Narrow("retw.n"),
        (15, _, 2) => Narrow($"break.n {S}"),
        (15, 0, 3) => Narrow("nop.n"),
        (15, 0, 6) => Narrow("ill.n"),
        _ => null,
    };

    private static string Condition(int code) => code switch { 0 => "eq", 1 => "ne", 2 => "lt", _ => "ge" };

    private string Relative(int offset) => $"0x{_pc + 4 + (uint)offset:x8}";

    private Instruction Three(string mnemonic) => Wide($"{mnemonic} a{R}, a{S}, a{T}");

    private Instruction BranchOn(string mnemonic, string operand) =>
        Wide($"{mnemonic} a{S}, {operand}, {Relative(Signed(Imm8, 8))}");

    private Instruction Access(string mnemonic, bool isStore, int size, int offset) =>
        Wide($"{mnemonic} a{T}, a{S}, {offset}") with { Access = new MemoryAccess(isStore, size, S, offset) };

    private Instruction Special(string mnemonic) => Wide($"{mnemonic} a{T}, {SpecialName((R << 4) | S)}");

    private static string SpecialName(int number) => number switch
    {
        0 => "lbeg",
        1 => "lend",
        2 => "lcount",
        3 => "sar",
        12 => "scompare1",
        72 => "windowbase",
        73 => "windowstart",
        >= 177 and <= 183 => $"epc{number - 176}",
        192 => "depc",
        >= 194 and <= 199 => $"eps{number - 192}",
        >= 209 and <= 215 => $"excsave{number - 208}",
        224 => "cpenable",
        226 => "interrupt",
        227 => "intclear",
        228 => "intenable",
        230 => "ps",
        231 => "vecbase",
        232 => "exccause",
        233 => "debugcause",
        234 => "ccount",
        235 => "prid",
        238 => "excvaddr",
        >= 240 and <= 242 => $"ccompare{number - 240}",
        _ => $"{number}",
    };
}
