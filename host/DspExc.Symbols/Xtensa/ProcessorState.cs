namespace DspExc.Symbols.Xtensa;

/// <summary>The fields of PS.</summary>
internal readonly record struct ProcessorState(uint Value)
{
    public int IntLevel => Bits(0, 4);

    /// <summary>The privilege level, where 0 is the kernel's.</summary>
    public int Ring => Bits(6, 2);

    /// <summary>WINDOWBASE of the code that a window exception interrupted.</summary>
    public int OldWindowBase => Bits(8, 4);

    /// <summary>How many windows the next ENTRY rotates: set by the latest call.</summary>
    public int CallInc => Bits(16, 2);

    public override string ToString() =>
        $"INTLEVEL={IntLevel} EXCM={Bits(4, 1)} UM={Bits(5, 1)} RING={Ring} OWB={OldWindowBase} " +
        $"CALLINC={CallInc} WOE={Bits(18, 1)}";

    private int Bits(int shift, int bits) => (int)(Value >> shift) & ((1 << bits) - 1);
}
