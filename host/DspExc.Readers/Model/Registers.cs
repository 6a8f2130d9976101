namespace DspExc.Readers.Model;

/// <summary>A core's or a thread's registers. What the input did not hold, or held as a placeholder, is null.</summary>
internal sealed record Registers
{
    public uint? Pc { get; init; }

    /// <summary>As captured: after an exception EXCM is set.</summary>
    public uint? Ps { get; init; }

    /// <summary>
    /// With <see cref="WindowBase"/>: all 32 or 64 registers, in physical order. Without it: a0 to a15 at most, and
    /// every older frame is on the stack.
    /// </summary>
    public IReadOnlyList<uint?> Ar { get; init; } = [];

    public uint? WindowBase { get; init; }

    public uint? WindowStart { get; init; }

    /// <summary>
    /// The others in display order, by lower-case name: sar, lbeg, lend, lcount, epc1 to epc7, eps2 to eps7, depc,
    /// excsave1, threadptr, vecbase, interrupt, intenable, debugcause, scompare1; and vector_a0, where a port saves
    /// a0 in another register than EXCSAVE1.
    /// </summary>
    public IReadOnlyList<KeyValuePair<string, uint>> Special { get; init; } = [];

    /// <summary>Register a0 to a15 of the current window.</summary>
    public uint? A(int index)
    {
        if (WindowBase is uint windowBase && Ar.Count > 0)
        {
            return Ar[(int)(((4L * windowBase) + index) % Ar.Count)];
        }

        return index < Ar.Count ? Ar[index] : null;
    }

    public uint? Find(string name)
    {
        foreach ((string key, uint value) in Special)
        {
            if (key == name)
            {
                return value;
            }
        }

        return null;
    }
}
