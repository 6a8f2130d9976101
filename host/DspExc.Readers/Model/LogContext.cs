namespace DspExc.Readers.Model;

/// <summary>What a log shows of a request and a crash.</summary>
internal enum RequestTiming
{
    /// <summary>It was sent before the crash, and had no reply.</summary>
    InFlight,

    /// <summary>It was sent just before the crash. Since 2022 Linux does not log IPC3's replies unless asked to.</summary>
    LastSent,

    /// <summary>It timed out just after the crash, and the log does not show when it was sent.</summary>
    TimedOutAfter,
}

/// <summary>What a log says around a crash or a time-out.</summary>
internal sealed record LogContext
{
    /// <summary>The lines just before it, oldest first.</summary>
    public IReadOnlyList<string> LinesBefore { get; init; } = [];

    /// <summary>Of a crash: the request that the DSP was, or may have been, working on.</summary>
    public IpcRequest? Request { get; init; }

    public RequestTiming Timing { get; init; }

    public FirmwareIdentity? Firmware { get; init; }
}

/// <summary>What was running, as far as a log tells.</summary>
internal sealed record FirmwareIdentity
{
    /// <summary>SOF's short name, such as mtl.</summary>
    public string? Platform { get; init; }

    /// <summary>Whether only the driver names the platform. One driver serves several related ones.</summary>
    public bool PlatformIsFamily { get; init; }

    /// <summary>As printed: 2.11.1.1 with IPC4, 2:2:0-57864 with IPC3, or a tag such as v2.13.</summary>
    public string? Version { get; init; }

    /// <summary>The image's path below the firmware directory.</summary>
    public string? File { get; init; }

    public string? ZephyrVersion { get; init; }

    /// <summary>The loadable libraries, each as its name and its version.</summary>
    public IReadOnlyList<string> Libraries { get; init; } = [];

    /// <summary>The topology's path below the firmware directory.</summary>
    public string? Topology { get; init; }

    /// <summary>A topology has no version but that of its interface.</summary>
    public string? TopologyAbi { get; init; }
}
