namespace DspExc.Driver;

/// <summary>What a driver is doing.</summary>
public enum DspDriverState
{
    /// <summary>It knows of no failure, and can capture one.</summary>
    Ready,

    /// <summary>It is saving a dump. Cutting the DSP's power now would cut that short.</summary>
    Capturing,

    /// <summary>A core has failed, and its dump is saved. The DSP needs a restart.</summary>
    DspFailed,

    /// <summary>It is restarting the DSP.</summary>
    Restarting,

    /// <summary>The link is down or a dump cannot be saved, as <see cref="IDspDriver.LastError"/> says. It keeps trying.</summary>
    Blocked,

    /// <summary>It has been disposed.</summary>
    Disposed,
}
