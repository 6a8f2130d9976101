namespace DspExc.Driver;

/// <summary>What the driver makes of the whole DSP.</summary>
public enum DspVerdict
{
    /// <summary>
    /// The DSP restarted or the link failed before the driver could tell, or Exception Caught came but no core holds a crash.
    /// </summary>
    Unknown,

    /// <summary>No core has failed, so the reply is only late. The DSP runs on.</summary>
    Slow,

    /// <summary>A core has recorded an exception, assertion or panic.</summary>
    Crashed,

    /// <summary>No core has crashed, but one's scheduler stands still.</summary>
    Hung,

    /// <summary>A core that should be running shows no sign of life, or the window is gone.</summary>
    Silent,
}

/// <summary>The driver's answer when it is told of a crash or a time-out.</summary>
/// <param name="verdict">What has become of the DSP.</param>
/// <param name="dump">The dump.</param>
public sealed class DspIncident(DspVerdict verdict, DspDump dump)
{
    /// <summary>What has become of the DSP.</summary>
    public DspVerdict Verdict { get; } = verdict;

    /// <summary>The dump. It is on disk, so the DSP may now lose its power.</summary>
    public DspDump Dump { get; } = dump;
}
