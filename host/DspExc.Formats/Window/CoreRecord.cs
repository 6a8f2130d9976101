using System.IO.Hashing;
using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Formats.Window;

internal enum RecordState : uint
{
    Unavailable,
    Started,
    DataDump,
    Complete,
}

internal enum RecordKind : uint
{
    None,
    Exception,
    DoubleException,
    Assertion,
    Panic,
    Hang,
    Snapshot,
}

/// <summary>A core's exception record and its extension. <paramref name="Intact"/>: their CRC is good.</summary>
internal sealed record CoreRecord(ExceptionRecord Record, RecordExtension Extension, bool Intact)
{
    public const int RecordSize = 344;
    public const int ExtensionSize = 96;
    public const int TimestampOffset = 0x08;
    public const int StateOffset = 0x10;

    /// <summary>The CRC does not cover it, so it can hold any value.</summary>
    public RecordState State => (RecordState)Record.RecState;

    public RecordKind Kind => (RecordKind)Extension.Kind;

    /// <param name="fwRegisters">At least <see cref="WindowLayout.UsedFwRegistersSize"/> bytes.</param>
    /// <param name="layout">Their layout.</param>
    /// <param name="core">Whose record to read.</param>
    public static CoreRecord FromRegisters(ReadOnlySpan<byte> fwRegisters, WindowLayout layout, int core) =>
        Parse(fwRegisters[layout.RecordOffset(core)..], fwRegisters[layout.ExtensionOffset(core)..]);

    /// <summary>Reads the payload of a RECORD unit; null when it is too short.</summary>
    public static CoreRecord? FromUnit(ReadOnlySpan<byte> payload) =>
        payload.Length < RecordSize + ExtensionSize ? null : Parse(payload, payload[RecordSize..]);

    public static CoreRecord Parse(ReadOnlySpan<byte> record, ReadOnlySpan<byte> extension)
    {
        byte[] both = [.. record[..RecordSize], .. extension[..ExtensionSize]];
        using var stream = new KaitaiStream(both);
        var parsedRecord = new ExceptionRecord(stream);
        var parsedExtension = new RecordExtension(stream);
        both.AsSpan(StateOffset, 4).Clear();
        return new(parsedRecord, parsedExtension, Crc32.HashToUInt32(both.AsSpan(..^4)) == parsedExtension.Crc);
    }
}
