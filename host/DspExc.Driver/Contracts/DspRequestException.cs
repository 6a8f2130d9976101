namespace DspExc.Driver;

/// <summary>A request got no reply, and <see cref="Dump"/> shows why.</summary>
public abstract class DspRequestException : DspExcException
{
    private protected DspRequestException(string what, DspDump dump)
        : base($"{what}; run 'dspexc show {dump.Path}'") => Dump = dump;

    /// <summary>The dump, which is on disk by now.</summary>
    public DspDump Dump { get; }
}

/// <summary>A core crashed, hung or fell silent. Requests fail until <see cref="DspDriver.RecoverAsync"/>.</summary>
public sealed class DspCrashException : DspRequestException
{
    /// <summary>Makes the exception, as a fake driver in a test would.</summary>
    /// <param name="dump">The dump of the failure.</param>
    public DspCrashException(DspDump dump)
        : base((dump ?? throw new ArgumentNullException(nameof(dump))).ToString(), dump)
    {
    }
}

/// <summary>
/// The reply is late, but no core has failed. The dump holds a snapshot of each, and the DSP runs on.
/// </summary>
public sealed class DspTimeoutException : DspRequestException
{
    /// <summary>Makes the exception, as a fake driver in a test would.</summary>
    /// <param name="dump">The dump with the snapshots.</param>
    public DspTimeoutException(DspDump dump)
        : this(dump ?? throw new ArgumentNullException(nameof(dump)), null)
    {
    }

    internal DspTimeoutException(DspDump dump, string? cause)
        : base(cause is null ? $"{dump.Trigger}, but no core has failed" : $"{dump.Trigger}: {cause}", dump)
    {
    }
}
