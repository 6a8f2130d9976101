using DspExc.Formats.Window;

namespace DspExc.Readers.Recorder;

/// <summary>One reading of the FW registers, which may have holes and doubtful parts.</summary>
internal sealed class RegisterCopy
{
    private readonly byte[] bytes = new byte[WindowLayout.FwRegistersSize];
    private readonly bool[] trusted = new bool[WindowLayout.FwRegistersSize];

    /// <summary>Where its last piece ended.</summary>
    public int End { get; private set; }

    public uint LastError => BitConverter.ToUInt32(bytes, WindowLayout.LastErrorOffset);

    public void Add(int offset, ReadOnlySpan<byte> piece, bool isTrusted)
    {
        piece = piece[..Math.Min(piece.Length, bytes.Length - offset)];
        piece.CopyTo(bytes.AsSpan(offset));
        trusted.AsSpan(offset, piece.Length).Fill(isTrusted);
        End = offset + piece.Length;
    }

    public WindowLayout? ReadLayout(out DescriptorStatus status, out string problem) =>
        WindowLayout.Parse(bytes.AsSpan(WindowLayout.DescriptorOffset), out status, out problem);

    /// <summary>Null when the core has not crashed, or when nothing vouches for these bytes.</summary>
    public CoreRecord? ReadRecord(WindowLayout layout, int core)
    {
        int offset = layout.RecordOffset(core);
        if (BitConverter.ToUInt32(bytes, offset + CoreRecord.StateOffset) == (uint)RecordState.Unavailable)
        {
            return null;
        }

        CoreRecord record = CoreRecord.FromRegisters(bytes, layout, core);
        bool asTheDeviceHadIt = record.State <= RecordState.Complete
            && !trusted.AsSpan(offset, CoreRecord.RecordSize).Contains(false)
            && !trusted.AsSpan(layout.ExtensionOffset(core), CoreRecord.ExtensionSize).Contains(false);
        return record.Intact || (asTheDeviceHadIt && ReadLayout(out _, out _) == layout) ? record : null;
    }
}
