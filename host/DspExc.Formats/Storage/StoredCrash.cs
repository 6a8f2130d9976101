using System.Buffers.Binary;
using System.IO.Hashing;
using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using Kaitai;

namespace DspExc.Formats.Storage;

/// <summary>What tells that the window, the retained record, the history and the blackbox hold one crash.</summary>
internal readonly record struct CrashIdentity(uint Core, ulong Timestamp, uint Pc)
{
    public static CrashIdentity Of(CoreRecord source) =>
        new(source.Extension.Core, source.Record.Timestamp, source.Extension.Pc);
}

/// <summary>The summary of a crash, with the retained record or the history's slot that it is in.</summary>
internal sealed record StoredCrash(CrashSummary Summary, string? BuildId, ReadOnlyMemory<byte> Source)
{
    public const int RetainedSize = 256;

    private const int RetainedCheckedFrom = 20;

    public CrashIdentity Identity => new(Summary.Core, Summary.Timestamp, Summary.Pc);

    public RecordKind Kind => (RecordKind)Summary.Kind;

    public bool IsRetained => Source.Length == RetainedSize;

    private static ReadOnlySpan<byte> Keys => [0x44, 0x58, 0x43, 0x52, 0xBB, 0xA7, 0xBC, 0xAD];

    /// <summary>The first retained record that passes its checks, wherever it lies in the memory.</summary>
    public static StoredCrash? FindRetained(ReadOnlyMemory<byte> memory)
    {
        for (; memory.Span.IndexOf(Keys) is >= 0 and int skip; memory = memory[(skip + 1)..])
        {
            if (memory.Length - skip >= RetainedSize
                && IsSealed(memory.Span.Slice(skip, RetainedSize)[RetainedCheckedFrom..]))
            {
                byte[] bytes = memory.Slice(skip, RetainedSize).ToArray();
                var record = new RetainedRecord(new KaitaiStream(bytes));
                return From(record.Summary, record.BuildId, bytes);
            }
        }

        return null;
    }

    /// <summary>Null when the summary is not that of a crash.</summary>
    public static StoredCrash? From(CrashSummary summary, byte[] buildId, ReadOnlyMemory<byte> source) =>
        (RecordKind)summary.Kind is >= RecordKind.Exception and <= RecordKind.Hang
        && summary.Core < WindowLayout.MaxCores
            ? new(summary, BuildIdText(buildId), source)
            : null;

    /// <summary>A shorter id is padded with zero words.</summary>
    public static string? BuildIdText(byte[] id) =>
        id.AsSpan().LastIndexOfAnyExcept((byte)0) is >= 0 and int last
            ? Convert.ToHexStringLower(id, 0, (last | 3) + 1)
            : null;

    /// <summary>Whether the bytes end in their own CRC.</summary>
    public static bool IsSealed(ReadOnlySpan<byte> piece) =>
        Crc32.HashToUInt32(piece[..^4]) == BinaryPrimitives.ReadUInt32LittleEndian(piece[^4..]);

    /// <summary>Whether the bytes are as an erase leaves them, on one device or another.</summary>
    public static bool IsBlank(ReadOnlySpan<byte> bytes) =>
        !bytes.ContainsAnyExcept((byte)0) || !bytes.ContainsAnyExcept((byte)0xFF);
}
