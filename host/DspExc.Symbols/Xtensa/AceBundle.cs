using System.Buffers.Binary;

namespace DspExc.Symbols.Xtensa;

/// <summary>Decodes the core set's loads, stores, branches and loops in the bundles of Intel's ACE.</summary>
internal static class AceBundle
{
    /// <summary>Null when nothing in it is known, or when <paramref name="bytes"/> ends inside it.</summary>
    public static Instruction? Decode(ReadOnlySpan<byte> bytes, uint pc)
    {
        int length = InstructionDecoder.LengthOf(bytes[0], CoreFamily.Ace)!.Value;
        if (bytes.Length < length)
        {
            return null;
        }

        UInt128 bundle = AsNumber(bytes[..length]);
        if (SlotsOf(bundle) is not ({ } first, var second, bool hasMore))
        {
            return null;
        }

        List<Instruction> operations = [];
        bool mayAccessMore = false;
        foreach (AceSlot slot in second is null ? [first] : (ReadOnlySpan<AceSlot>)[first, second])
        {
            int value = slot.Gather(bundle);
            if (DecodeOperation(slot, value, pc) is { } operation)
            {
                operations.Add(operation);
            }
            else
            {
                hasMore = true;
                mayAccessMore |= slot.MayBeHifiAccess(value);
            }
        }

        MemoryAccess[] accesses = [.. operations.SelectMany(operation => operation.Accesses)];
        uint? literal = operations.Find(operation => operation.Literal is not null)?.Literal;
        string known = string.Join("; ", operations.Select(operation => operation.Text));
        string listed = InstructionDecoder.ListBytes(bytes[..length]);
        string text = !hasMore ? $"{{ {known} }}"
            : operations.TrueForAll(operation => operation.Text == "nop") ? listed
            : $"{{ {known}; ... }} {listed}";
        return new Instruction(text, length)
        {
            Accesses = accesses,
            Access = accesses is [var only] && literal is null && !mayAccessMore ? only : null,
            MayAccessMore = mayAccessMore,
            Literal = literal,
        };
    }

    /// <summary>What a walk needs of the bundle that is all of <paramref name="bytes"/>.</summary>
    public static Step ReadStep(ReadOnlySpan<byte> bytes, uint pc)
    {
        UInt128 bundle = AsNumber(bytes);
        if (SlotsOf(bundle).First is { } slot)
        {
            int value = slot.Gather(bundle);
            if (slot.LiteralOf(value, pc) is uint literal)
            {
                return new Step(StepKind.Literal, bytes.Length, literal);
            }

            if ((BranchTarget(slot, value, pc) ?? LoopEnd(slot, value, pc)) is uint target)
            {
                return new Step(StepKind.Branch, bytes.Length, target);
            }
        }

        return new Step(StepKind.Plain, bytes.Length);
    }

    private static UInt128 AsNumber(ReadOnlySpan<byte> bytes)
    {
        Span<byte> padded = stackalloc byte[16];
        bytes.CopyTo(padded);
        return BinaryPrimitives.ReadUInt128LittleEndian(padded);
    }

    /// <summary>The formats that are left out hold only HiFi operations.</summary>
    private static (AceSlot? First, AceSlot? Second, bool HasMore) SlotsOf(UInt128 bundle) =>
        ((int)(bundle & 63), (int)((bundle >> 46) & 3)) switch
        {
            (var low, 3) when (low & 15) == 14 => (AceSlot.Pair0, AceSlot.Pair1, false),
            (var low, 2) when (low & 15) == 14 => (AceSlot.Branch0, AceSlot.Branch1, false),
            (var low, _) when (low & 15) == 14 => (AceSlot.Triple0, null, true),
            (31 or 63, _) => (AceSlot.Quad0, AceSlot.Quad1, true),
            (15, _) when bundle >> 80 == 0 => (AceSlot.LongTriple0, AceSlot.LongTriple1, true),
            _ => default,
        };

    private static Instruction? DecodeOperation(AceSlot slot, int value, uint pc)
    {
        (int s, int t) = (value & 15, (value >> 4) & 15);
        int access = (value >> 16) - slot.Accesses.First;
        if ((uint)access < slot.Accesses.Names.Length)
        {
            return Access(slot.Accesses.Names[access], s, t, (value >> 8) & 255);
        }

        if (ReferenceEquals(slot, AceSlot.Branch1) && value >> 12 == 2)
        {
            return Access("l32i.n", s, t, (value >> 8) & 15);
        }

        if (slot.LiteralOf(value, pc) is uint literal)
        {
            return new Instruction($"l32r a{t}, 0x{literal:x8}", 0) { Literal = literal };
        }

        ReadOnlySpan<string> loops = ["loop", "loopgtz", "loopnez"];
        string? text = value == slot.Nop ? "nop"
            : BranchTarget(slot, value, pc) is uint target ? $"{DescribeBranch(slot, value)}, 0x{target:x8}"
            : LoopEnd(slot, value, pc) is uint end ? $"{loops[Array.IndexOf(slot.Loops.Kinds, t)]} a{s}, 0x{end:x8}"
            : null;
        return text is null ? null : new Instruction(text, 0);
    }

    private static Instruction Access(string name, int s, int t, int index)
    {
        int size = name[1] switch { '8' => 1, '1' => 2, _ => 4 };
        return new Instruction($"{name} a{t}, a{s}, {index * size}", 0)
        {
            Access = new MemoryAccess(name[0] == 's', size, s, index * size),
        };
    }

    private static uint? LoopEnd(AceSlot slot, int value, uint pc) =>
        value >> 16 == slot.Loops.Opcode && slot.Loops.Kinds.AsSpan().Contains((value >> 4) & 15)
            ? pc + 4 + (uint)((value >> 8) & 255)
            : null;

    private static uint? BranchTarget(AceSlot slot, int value, uint pc) => BranchName(slot, value) is null
        ? null
        : pc + 4 + (uint)InstructionDecoder.Signed(value >> (ReferenceEquals(slot, AceSlot.Branch0) ? 8 : 12), 15);

    private static string? BranchName(AceSlot slot, int value)
    {
        (int t, int r) = ((value >> 4) & 15, (value >> 8) & 15);
        if (ReferenceEquals(slot, AceSlot.Branch0))
        {
            ReadOnlySpan<string> names =
            [
                "bbci", "bbci", "bbsi", "bbsi", "ball", "bany", "bbc", "bbs", "beqi", "beq", "bgei", "bgeui", "bgeu",
                "bge", "blti", "bltui", "bltu", "blt", "bnall", "bnei", "bne", "bnone", "beqz", "bgez", "bltz", "bnez",
            ];
            const int WithZero = 22;
            return value >> 23 < WithZero ? names[value >> 23]
                : value >> 23 == WithZero && t < 4 ? names[WithZero + t]
                : null;
        }

        ReadOnlySpan<string> withRegisterOrBit =
        [
            "bbci", "bbci", "beq", "blt", "bbsi", "bbsi", "bgeu", "bnall",
            "ball", "bbc", "bge", "bne", "bany", "bbs", "bltu", "bnone",
        ];
        return !ReferenceEquals(slot, AceSlot.LongTriple0) ? null : (value >> 27, t, r) switch
        {
            (0, _, _) => withRegisterOrBit[r],
            (1, 0, _) => "beqi",
            (1, 2, _) => "bltui",
            (1, 4, _) => "bgei",
            (1, 6, _) => "bnei",
            (1, 8, _) => "bgeui",
            (1, 12, _) => "blti",
            (1, 10, 0) => "beqz",
            (1, 10, 4) => "bltz",
            (1, 14, 0) => "bgez",
            (1, 14, 4) => "bnez",
            _ => null,
        };
    }

    private static string DescribeBranch(AceSlot slot, int value)
    {
        string name = BranchName(slot, value)!;
        int t = (value >> 4) & 15;
        (int constant, int highBit) = ReferenceEquals(slot, AceSlot.Branch0)
            ? (t, (value >> 23) & 1)
            : ((value >> 8) & 15, (value >> 8) & 1);
        return $"{name}.w15 a{value & 15}" + name switch
        {
            [.., 'z'] => "",
            "bbci" or "bbsi" => $", {t | (highBit << 4)}",
            [.., 'u', 'i'] => $", {InstructionDecoder.B4ConstU[constant]}",
            [.., 'i'] => $", {InstructionDecoder.B4Const[constant]}",
            _ => $", a{t}",
        };
    }
}
