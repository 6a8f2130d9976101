namespace DspExc.Readers.Model;

internal enum RtosReason
{
    Panic = 1,
    Oops,
    Assertion,
    StackCheck,
    UnhandledInterrupt,
}

/// <summary>An error that an RTOS found itself and passed to the recorder, in the words of a panic.</summary>
/// <param name="Reason">What kind of error it is.</param>
/// <param name="OwnFrames">How many of the innermost frames only reported it.</param>
internal sealed record RtosPanic(RtosReason Reason, int OwnFrames)
{
    /// <summary>Null for any other panic. The sites of the recorder's own macros lie at 0x10000 and above.</summary>
    public static RtosPanic? Of(PanicInfo? panic) =>
        panic is { Site: uint site and < 0x10000, Arguments.Count: 4 } && site % 16 == 0
            && (RtosReason)((site >> 4) & 15) is >= RtosReason.Panic and <= RtosReason.UnhandledInterrupt and var reason
            ? new RtosPanic(reason, (int)(site >> 8))
            : null;
}
