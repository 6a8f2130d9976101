namespace DspExc.Driver;

/// <summary>The DSP's answer to a request.</summary>
public readonly struct DspReply
{
    internal DspReply(uint status, uint extension) => (Status, Extension) = (status, extension);

    /// <summary>Bits 0 to 23 of the reply's primary word; 0 is success.</summary>
    public uint Status { get; }

    /// <summary>The reply's extension word.</summary>
    public uint Extension { get; }
}

/// <summary>A log entry. Its text is in the firmware's ELF, under its file id and line.</summary>
public sealed class DspLogEntry
{
    internal DspLogEntry(IReadOnlyList<uint> arguments) => Arguments = arguments;

    /// <summary>The core that logged it.</summary>
    public int Core { get; internal init; }

    /// <summary>The DSP's time, in its own ticks.</summary>
    public ulong Timestamp { get; internal init; }

    /// <summary>The component that ran, as module &lt;&lt; 16 | instance; 0 is none.</summary>
    public uint Component { get; internal init; }

    /// <summary>
    /// The id of the source file. With <c>0x1FFE</c>, the argument counts entries lost to a full FIFO.
    /// </summary>
    public int FileId { get; internal init; }

    /// <summary>The line of the log call.</summary>
    public int Line { get; internal init; }

    /// <summary>One to four words; a call without arguments has one of padding.</summary>
    public IReadOnlyList<uint> Arguments { get; }
}
