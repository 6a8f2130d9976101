using DspExc.Symbols;

namespace DspExc.Analysis.Unwinding;

/// <summary>One activation of a function, before symbols split it into inline frames.</summary>
/// <param name="Pc">Where it stands, or where it resumes.</param>
/// <param name="Trust">How <paramref name="Pc"/> was found.</param>
/// <param name="A">a0 to a15 of its window; null where unknown.</param>
internal sealed record PhysicalFrame(uint Pc, FrameTrust Trust, uint?[] A)
{
    /// <summary>Whether <see cref="Pc"/> is a return address.</summary>
    public bool IsCaller { get; init; }

    /// <summary>On the first frame of an interrupted context, that context.</summary>
    public Target? Resumes { get; init; }

    /// <summary>Whether it resumes after a system call of its own, and not after an interrupt.</summary>
    public bool MadeSystemCall { get; init; }

    /// <summary>Its ENTRY has not run: it has no frame yet, and <see cref="Sp"/> is its caller's.</summary>
    public bool BeforeEntry { get; init; }

    public uint? Sp => A[1];

    /// <summary>
    /// A call that never returns can be its function's last instruction, so a caller is looked up inside it.
    /// </summary>
    public uint LookupPc => IsCaller ? Pc - 1 : Pc;

    public static PhysicalFrame Bare(uint pc, FrameTrust trust, uint? sp = null)
    {
        var a = new uint?[16];
        a[1] = sp;
        return new PhysicalFrame(pc, trust, a);
    }
}

/// <summary>How control reached a PC that is no code.</summary>
internal enum Arrival
{
    /// <summary>The PC is in code, or nothing says otherwise.</summary>
    Normal,
    Call,
    Return,
    Jump,
}

/// <summary>What a backtrace holds of interrupted code, when only its frames show that a handler ran.</summary>
internal enum Interruption
{
    /// <summary>The frames show no handler.</summary>
    None,
    Followed,

    /// <summary>It holds the callers of the interrupted function, but not that function.</summary>
    FunctionLeftOut,
    NotFollowed,
}

/// <param name="Frames">Innermost first.</param>
/// <param name="End">Why there are no more.</param>
/// <param name="Arrival">How control reached the first. After a call, the second is the frame that made it.</param>
internal sealed record UnwoundStack(IReadOnlyList<PhysicalFrame> Frames, string End, Arrival Arrival = Arrival.Normal)
{
    /// <summary>The frames of Zephyr's panic routines are left out, though the crash's PC is in the first.</summary>
    public bool StartsAtPanicCaller { get; init; }

    public Interruption Interruption { get; init; }

    /// <summary>The first frames as DWARF needs them, each linked to its caller where that is certain.</summary>
    public FrameState[] StatesOf(int count, Target target)
    {
        var states = new FrameState[Math.Min(Frames.Count, count)];
        for (int index = states.Length - 1; index >= 0; index--)
        {
            PhysicalFrame frame = Frames[index];
            bool calledByNext = index + 1 < states.Length
                && Frames[index + 1] is { IsCaller: true, Trust: FrameTrust.Window or FrameTrust.Spill };
            states[index] = new FrameState(
                target.InCode(frame.LookupPc) ?? frame.LookupPc,
                frame.BeforeEntry ? [frame.A[0], null, .. frame.A.AsSpan(2)] : frame.A,
                calledByNext ? states[index + 1] : null);
        }

        return states;
    }
}
