namespace DspExc.Readers.Model;

/// <summary>What a log says around a crash or a time-out.</summary>
internal sealed record LogContext
{
    /// <summary>The lines just before it, oldest first.</summary>
    public IReadOnlyList<string> LinesBefore { get; init; } = [];

    /// <summary>Of a crash: the request that had no reply yet.</summary>
    public IpcRequest? Request { get; init; }

    /// <summary>The log shows only that the request timed out just after the crash, and not when it was sent.</summary>
    public bool RequestMayBeLater { get; init; }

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
