using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.Logs;
using Kaitai;

namespace DspExc.Readers.Sof;

/// <summary>
/// SOF's <c>.ldc</c> file. A site's key is its address. A source's has, from the top, the address of its UUID,
/// 8 bits of class and two ids of 12 bits.
/// </summary>
internal sealed class LdcDictionary : ILogDictionary
{
    private const int SectionHeaderSize = 16;
    private const int SourceHashOffset = 60;
    private const int GuidSize = 16;
    private const int MaxNameSize = 32;
    private const int EntryHeaderSize = 24;
    private const int MaxFileName = 128;
    private const uint NoId = 0xFFF;

    private readonly Section _logs;
    private readonly Section? _uids;
    private readonly Dictionary<uint, Entry?> _entries = [];

    /// <exception cref="DspExcException">It is cut short.</exception>
    public LdcDictionary(byte[] file, string name)
    {
        _logs = ReadSection(file, 0, "Logs"u8)
            ?? throw new DspExcException($"{name} is cut short or damaged; copy the firmware's .ldc file again");
        Name = name;
        SourceHash = _logs.Bytes.Offset >= SourceHashOffset + 4 ? BitConverter.ToUInt32(file, SourceHashOffset) : 0;
        int end = _logs.Bytes.Offset + _logs.Bytes.Count;
        _uids = ReadSection(file, end, "Uids"u8);
        if (_uids is null && end < file.Length)
        {
            throw new DspExcException($"{name} has a damaged table of components; copy the .ldc file again");
        }
    }

    public string Name { get; }

    /// <summary>Of the sources that the firmware was built from; 0 before SOF 1.6.</summary>
    public uint SourceHash { get; }

    /// <summary>Since SOF 1.5 each trace entry starts with the address of its component's UUID.</summary>
    public bool HasUids => _uids is not null;

    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("Logs"u8);

    public bool IsUid(uint address) => address == 0 || FindUuid(address) is not null;

    /// <summary>The entry at this address; null when none starts there.</summary>
    public Entry? FindEntry(uint address)
    {
        uint offset = address - _logs.Address;
        if (offset >= _logs.Bytes.Count || offset % 4 != 0)
        {
            return null;
        }

        if (!_entries.TryGetValue(address, out var entry))
        {
            ArraySegment<byte> bytes = _logs.Bytes[(int)offset..];
            _entries[address] = entry = ReadEntry(bytes, hasIdsWord: false) ?? ReadEntry(bytes, hasIdsWord: true);
        }

        return entry;
    }

    public LogSite FindSite(uint siteKey) => FindEntry(siteKey)!.Site;

    public string? FindSource(ulong sourceKey)
    {
        (uint pipeline, uint component) = ((uint)sourceKey & NoId, (uint)(sourceKey >> 12) & NoId);
        string? name = FindUuid((uint)(sourceKey >> 32)) is LdcUuid uuid
            ? Encoding.UTF8.GetString(uuid.Name)
            : TraceClasses.NameOf((byte)(sourceKey >> 24));
        return pipeline == NoId || component == NoId ? name : $"{name ?? "unknown"}.{pipeline}.{component}";
    }

    private static Section? ReadSection(byte[] file, int start, ReadOnlySpan<byte> signature)
    {
        if (file.Length - start < SectionHeaderSize || !file.AsSpan(start).StartsWith(signature))
        {
            return null;
        }

        var header = new LdcSection(new KaitaiStream(file[start..(start + SectionHeaderSize)]));
        return (long)start + header.DataOffset + header.DataLength <= file.Length
            ? new Section(header.BaseAddress, new(file, start + (int)header.DataOffset, (int)header.DataLength))
            : null;
    }

    private static string? ReadString(ReadOnlySpan<byte> bytes) =>
        bytes.IndexOf((byte)0) == bytes.Length - 1 ? Encoding.UTF8.GetString(bytes[..^1]) : null;

    private Entry? ReadEntry(ArraySegment<byte> bytes, bool hasIdsWord)
    {
        int size = EntryHeaderSize + (hasIdsWord ? 4 : 0);
        if (bytes.Count < size)
        {
            return null;
        }

        var entry = new LdcEntry(hasIdsWord, new KaitaiStream(bytes[..size].ToArray()));
        ReadOnlySpan<byte> strings = bytes[size..];

        // Up to SOF 1.4 there were two levels: errors, and the rest.
        LogLevel level = hasIdsWord && entry.Level > 1 ? LogLevel.Info : (LogLevel)entry.Level;
        byte traceClass = (byte)(entry.ComponentClass >> 24);
        return entry is { Level: >= 1 and <= 4, ArgumentCount: <= 4 }
            and { FileLength: > 0 and <= MaxFileName, TextLength: > 0 and <= PrintfFormat.MaxText }
            && entry.FileLength + entry.TextLength <= strings.Length
            && ReadString(strings[..(int)entry.FileLength]) is string file
            && ReadString(strings.Slice((int)entry.FileLength, (int)entry.TextLength)) is string text
            ? new(new(level, file, (int)entry.Line, text, Look), (int)entry.ArgumentCount, traceClass)
            : null;
    }

    private LdcUuid? FindUuid(uint address)
    {
        if (_uids is null || (long)(address - _uids.Address) + GuidSize + 4 > _uids.Bytes.Count)
        {
            return null;
        }

        // The last name of SOF 1.5 may be shorter than the field that is read.
        byte[] entry = new byte[GuidSize + 4 + MaxNameSize];
        ReadOnlySpan<byte> rest = _uids.Bytes[(int)(address - _uids.Address)..];
        rest[..Math.Min(rest.Length, entry.Length)].CopyTo(entry);
        return new LdcUuid(BitConverter.ToUInt32(entry, GuidSize) <= MaxNameSize, new KaitaiStream(entry));
    }

    private int? Look(PointerKind kind, uint address, Span<byte> output)
    {
        string? text = kind switch
        {
            PointerKind.Entry => FindEntry(address)?.Site.Text.TrimEnd('\n', '\r'),

            // SOF 1.5 wrote %s where later versions write %pU.
            _ when FindUuid(address) is LdcUuid uuid => $"{Encoding.UTF8.GetString(uuid.Name)} <{new Guid(uuid.Guid)}>",
            _ => null,
        };
        if (text is null)
        {
            return null;
        }

        _ = System.Text.Unicode.Utf8.FromUtf16(text, output, out _, out int written);
        return written;
    }

    /// <summary>A log call, its number of arguments, and its number in <see cref="TraceClasses"/>.</summary>
    internal sealed record Entry(LogSite Site, int Words, byte Class);

    private sealed record Section(uint Address, ArraySegment<byte> Bytes);
}
