namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Where one operation lies in a bundle of Intel's ACE 1.5 to 3.0, and how those that we decode are numbered in it.
/// With its bits gathered, a slot has register s in bits 0 to 3, t in 4 to 7, an immediate in 8 to 15, and the opcode
/// above. Only a bundle's first two slots can touch memory, and only the first can branch.
/// </summary>
/// <param name="Pieces">The bundle's bits that make the slot, least significant first: first bit, then count.</param>
/// <param name="Nop">The slot's value when it does nothing.</param>
/// <param name="FirstHifiAccess">HiFi loads and stores have bits 12 and up between this and the next.</param>
/// <param name="LastHifiAccess">The last such value.</param>
internal sealed record AceSlot(byte[] Pieces, int Nop, int FirstHifiAccess, int LastHifiAccess)
{
    private static readonly string[] Loads = ["l16si", "l16ui", "l32i", "l8ui"];
    private static readonly string[] LoadsAndStores = [.. Loads, "s16i", "s32i", "s8i"];

    public static AceSlot Pair0 { get; } = new([8, 4, 4, 4, 12, 4, 28, 10], 0x260B74, 0x1DB, 0x269)
    {
        Accesses = (0x14, LoadsAndStores),
        LiteralOpcode = 0,
        Loops = (0x25, [0, 4, 8]),
    };

    public static AceSlot Pair1 { get; } = new([16, 4, 24, 4, 20, 4, 38, 8], 0xF3016, 0xBB, 0xF1)
    {
        Accesses = (4, Loads),
    };

    public static AceSlot Branch0 { get; } = new([8, 4, 4, 4, 12, 4, 28, 16], 0xB000040, 1, 0);

    public static AceSlot Branch1 { get; } = new([16, 4, 24, 4, 20, 4, 44, 2], 0x3900, 1, 0);

    public static AceSlot Triple0 { get; } = new(Pair0.Pieces, 0x27B205, 0x1D9, 0x27B)
    {
        Accesses = (0x14, LoadsAndStores),
        LiteralOpcode = 0,
        Loops = (0x26, [0, 1, 2]),
    };

    public static AceSlot LongTriple0 { get; } =
        new([8, 8, 38, 4, 36, 1, 45, 1, 6, 2, 54, 13], 0x10341D35, 0x10250, 0x10341)
        {
            Accesses = (0x1016, LoadsAndStores),
            LiteralOpcode = 0x100,
            Loops = (0x1030, [12, 2, 6]),
        };

    public static AceSlot LongTriple1 { get; } = new([16, 4, 24, 4, 20, 4, 67, 8], 0xE57D0, 0xAC, 0xFF)
    {
        Accesses = (4, Loads),
    };

    public static AceSlot Quad0 { get; } = new([8, 8, 38, 4, 36, 1, 5, 3, 61, 5], 0x1E1C15, 0xD8, 0x1CF)
    {
        Accesses = (4, ["l16si", "l32i", "s16i", "s32i"]),
    };

    public static AceSlot Quad1 { get; } = new([16, 12, 66, 8], 0xF1670, 0xAB, 0xFF) { Accesses = (4, Loads) };

    /// <summary>The opcode of the first load or store, and the names of those that are numbered from it.</summary>
    public (int First, string[] Names) Accesses { get; private init; } = (0, []);

    /// <summary>Bits 20 and up of an L32R.</summary>
    public int? LiteralOpcode { get; private init; }

    /// <summary>The opcode of the loops, and the values of t for LOOP, LOOPGTZ and LOOPNEZ.</summary>
    public (int Opcode, int[] Kinds) Loops { get; private init; } = (-1, []);

    public int Gather(UInt128 bundle)
    {
        int value = 0;
        for (int piece = Pieces.Length - 2; piece >= 0; piece -= 2)
        {
            int count = Pieces[piece + 1];
            value = (value << count) | (int)((uint)(bundle >> Pieces[piece]) & ((1u << count) - 1));
        }

        return value;
    }

    public uint? LiteralOf(int value, uint pc) => value >> 20 == LiteralOpcode
        ? InstructionDecoder.LiteralAddress(pc, (value & 15) | ((value >> 8) << 4))
        : null;

    public bool MayBeHifiAccess(int value) => value >> 12 >= FirstHifiAccess && value >> 12 <= LastHifiAccess;
}
