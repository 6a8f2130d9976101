namespace DspExc.Readers.Model;

internal enum TimeoutKind
{
    /// <summary>A request got no reply.</summary>
    Request,

    /// <summary>The firmware did not report that it is ready.</summary>
    Boot,

    /// <summary>The driver restarted the DSP, and does not say whether a time-out or an exception made it.</summary>
    Recovery,
}

/// <summary>One time that the host gave up waiting for the DSP.</summary>
internal sealed record HostTimeout(TimeoutKind Kind)
{
    public IpcRequest? Request { get; init; }

    /// <summary>How long the host waited.</summary>
    public double? Milliseconds { get; init; }

    /// <summary>After a failed boot, how far the ROM came, in words.</summary>
    public string? RomStatus { get; init; }

    /// <summary>The line of a text log that first tells of it.</summary>
    public long? InputLine { get; init; }

    public LogContext? Surroundings { get; init; }
}
