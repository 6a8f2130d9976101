namespace DspExc.Driver;

/// <summary>The DSP's answer to a request.</summary>
public readonly struct DspReply
{
    /// <summary>Makes a reply, as a fake driver in a test would.</summary>
    /// <param name="status">The status.</param>
    /// <param name="extension">The extension word.</param>
    public DspReply(uint status, uint extension) => (Status, Extension) = (status, extension);

    /// <summary>Bits 0 to 23 of the reply's primary word; 0 is success.</summary>
    public uint Status { get; }

    /// <summary>The reply's extension word.</summary>
    public uint Extension { get; }
}
