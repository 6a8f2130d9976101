using System.Buffers;
using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text.Unicode;
using DspExc.Formats.Window;
using static DspExc.Formats.DumpFiles.DumpFormat;

namespace DspExc.Formats.DumpFiles;

/// <summary>
/// Appends to a dump file. Each call is one write and one flush of <paramref name="output"/>, which the caller owns.
/// A call that throws has counted nothing: cut the file back to <see cref="Length"/>, and it can be repeated.
/// </summary>
internal sealed class DumpFileWriter(Stream output)
{
    private readonly ArrayBufferWriter<byte> _pending = new();
    private readonly uint[] _fifoPositions = new uint[WindowLayout.MaxCores];
    private uint _framesWritten;

    /// <summary>The bytes written by the calls that succeeded.</summary>
    public long Length { get; private set; }

    /// <summary>Saves the FW registers from offset 0: at the start, at the end, and when a record changes.</summary>
    public void WriteFwRegisters(ReadOnlySpan<byte> registers) => Write(FrameType.FwRegisters, 0, 0, registers);

    public void WriteControlBlock(int core, ReadOnlySpan<byte> block) => Write(FrameType.ControlBlock, core, 0, block);

    /// <summary>Continues the core's stream, which must start on an entry. It can be split anywhere.</summary>
    public void WriteFifo(int core, ReadOnlySpan<byte> bytes)
    {
        Write(FrameType.Fifo, core, _fifoPositions[core], bytes);
        _fifoPositions[core] += (uint)bytes.Length;
    }

    /// <summary>Saves, once, what survived a reset: up to 64 KiB laid out as formats/stored_frame.ksy.</summary>
    public void WriteStorage(ReadOnlySpan<byte> state) => Write(FrameType.Storage, 0, 0, state);

    /// <summary>The first note: when capture began, and why, in the words that a report shows.</summary>
    public void WriteTrigger(DateTimeOffset? time, string trigger) => WriteNote(FrameType.Trigger, 0, time, 0, trigger);

    /// <summary>Exception Caught came, and named <paramref name="core"/>.</summary>
    public void WriteNotification(DateTimeOffset? time, int core) =>
        WriteNote(FrameType.Notification, core, time, 0, "");

    /// <summary>A later verdict on a core replaces an earlier one.</summary>
    public void WriteVerdict(DateTimeOffset? time, int core, CoreVerdict verdict) =>
        WriteNote(FrameType.Verdict, core, time, (uint)verdict, "");

    /// <summary>A fact for the report that is no loss, such as that a replay was asked for.</summary>
    public void WriteRemark(DateTimeOffset? time, string text) => WriteNote(FrameType.Remark, 0, time, 0, text);

    /// <summary>A loss that only the host knows of, such as a wild pointer. It makes the dump incomplete.</summary>
    public void WriteProblem(DateTimeOffset? time, string text) => WriteNote(FrameType.Problem, 0, time, 0, text);

    /// <summary>The last frame. A file without it was cut short.</summary>
    public void WriteEnd(DateTimeOffset? time, CaptureEnd reason, string detail = "") =>
        WriteNote(FrameType.End, 0, time, (uint)reason, detail);

    private void WriteNote(FrameType type, int core, DateTimeOffset? time, uint value, string text)
    {
        Span<byte> note = stackalloc byte[MaxPayloadSize];
        long ticks = (time - DateTimeOffset.UnixEpoch)?.Ticks ?? 0;
        BinaryPrimitives.WriteInt64LittleEndian(note, ticks / TimeSpan.TicksPerMicrosecond);
        BinaryPrimitives.WriteUInt32LittleEndian(note[8..], value);
        _ = Utf8.FromUtf16(text, note[NoteHeadSize..], out _, out int written);
        Write(type, core, _framesWritten, note[..(NoteHeadSize + written)]);
    }

    private void Write(FrameType type, int core, uint position, ReadOnlySpan<byte> bytes)
    {
        _pending.ResetWrittenCount();
        if (Length == 0)
        {
            AddHeader();
        }

        uint added = 0;
        for (int at = 0; at < bytes.Length; at += MaxPayloadSize, added++)
        {
            AddFrame(type, core, position + (uint)at, bytes.Slice(at, Math.Min(MaxPayloadSize, bytes.Length - at)));
        }

        output.Write(_pending.WrittenSpan);
        output.Flush();
        Length += _pending.WrittenCount;
        _framesWritten += added;
    }

    private void AddHeader()
    {
        Span<byte> header = _pending.GetSpan(HeaderSize);
        Magic.CopyTo(header);
        BinaryPrimitives.WriteUInt16LittleEndian(header[8..], MinorVersion);
        BinaryPrimitives.WriteUInt16LittleEndian(header[10..], MajorVersion);
        Crc32.Hash(header[..12], header[12..]);
        _pending.Advance(HeaderSize);
    }

    private void AddFrame(FrameType type, int core, uint position, ReadOnlySpan<byte> payload)
    {
        int size = FrameHeadSize + payload.Length + FrameTailSize;
        Span<byte> frame = _pending.GetSpan(size)[..size];
        Span<byte> label = frame.Slice(Sync.Length, LabelSize);
        Sync.CopyTo(frame);
        label[0] = (byte)type;
        label[1] = (byte)core;
        BinaryPrimitives.WriteUInt16LittleEndian(label[2..], (ushort)payload.Length);
        BinaryPrimitives.WriteUInt32LittleEndian(label[4..], position);
        Crc32.Hash(label, frame[(FrameHeadSize - 4)..]);
        payload.CopyTo(frame[FrameHeadSize..]);
        label.CopyTo(frame[^FrameTailSize..]);
        Crc32.Hash(frame[FrameHeadSize..^4], frame[^4..]);
        _pending.Advance(size);
    }
}
