using DspExc.Formats.Window;

namespace DspExc.Readers.Recorder;

/// <summary>One reading of the FW registers, which may have holes and doubtful parts.</summary>
internal sealed class RegisterCopy
{
    private readonly byte[] _bytes = new byte[WindowLayout.FwRegistersSize];
    private readonly bool[] _trusted = new bool[WindowLayout.FwRegistersSize];

    /// <summary>Where its last piece ended.</summary>
    public int End { get; private set; }

    public uint LastError => BitConverter.ToUInt32(_bytes, WindowLayout.LastErrorOffset);

    public void Add(int offset, ReadOnlySpan<byte> piece, bool isTrusted)
    {
        piece = piece[..Math.Min(piece.Length, _bytes.Length - offset)];
        piece.CopyTo(_bytes.AsSpan(offset));
        _trusted.AsSpan(offset, piece.Length).Fill(isTrusted);
        End = offset + piece.Length;
    }

    public WindowLayout? ReadLayout(out DescriptorStatus status, out string problem) =>
        WindowLayout.Parse(_bytes.AsSpan(WindowLayout.DescriptorOffset), out status, out problem);

    /// <summary>Null when the core has not crashed, or when nothing vouches for these bytes.</summary>
    public CoreRecord? ReadRecord(WindowLayout layout, int core)
    {
        int offset = layout.RecordOffset(core);
        if (BitConverter.ToUInt32(_bytes, offset + CoreRecord.StateOffset) == (uint)RecordState.Unavailable)
        {
            return null;
        }

        CoreRecord record = CoreRecord.FromRegisters(_bytes, layout, core);
        bool asTheDeviceHadIt = record.State <= RecordState.Complete
            && !_trusted.AsSpan(offset, CoreRecord.RecordSize).Contains(false)
            && !_trusted.AsSpan(layout.ExtensionOffset(core), CoreRecord.ExtensionSize).Contains(false);
        return record.Intact || (asTheDeviceHadIt && ReadLayout(out _, out _) == layout) ? record : null;
    }
}
