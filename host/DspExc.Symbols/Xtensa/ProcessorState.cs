namespace DspExc.Symbols.Xtensa;

/// <summary>The fields of PS.</summary>
internal readonly record struct ProcessorState(uint Value)
{
    public int IntLevel => Field(0, 4);

    /// <summary>WINDOWBASE of the code that a window exception interrupted.</summary>
    public int OldWindowBase => Field(8, 4);

    /// <summary>How many windows the next ENTRY rotates: set by the latest call.</summary>
    public int CallInc => Field(16, 2);

    public override string ToString() =>
        $"INTLEVEL={IntLevel} EXCM={Field(4, 1)} UM={Field(5, 1)} RING={Field(6, 2)} OWB={OldWindowBase} " +
        $"CALLINC={CallInc} WOE={Field(18, 1)}";

    private int Field(int shift, int bits) => (int)(Value >> shift) & ((1 << bits) - 1);
}
