using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Symbols;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>The text that the firmware left in its ELF. Without one it gives numbers. Thread-safe.</summary>
internal sealed class StringTable : ILogDictionary
{
    public const string SectionName = ".dspexc.sites";

    private const uint DroppedKey = (StreamItem.DroppedFileId << 16) | (1 << 2);
    private const int ItemHeaderSize = 12;
    private const byte Assertion = 5;
    private const byte Panic = 6;
    private const byte Component = 7;

    private static readonly StringTable Empty = new(null, null);
    private static readonly ConditionalWeakTable<ISymbols, StringTable> Tables = [];

    private readonly Dictionary<uint, LogSite> _calls = new() { [DroppedKey] = LogSite.Dropped };
    private readonly Dictionary<uint, (LogSite Site, int Arguments, string? Condition)> _panics = [];
    private readonly Dictionary<uint, string> _modules = [];
    private readonly ITargetMemory? _image;

    public StringTable(SectionData? section, ITargetMemory? image)
    {
        _image = image;
        ReadOnlySpan<byte> bytes = section is null ? [] : section.Value.Bytes.Span;
        for (int at = 0; at + ItemHeaderSize <= bytes.Length;)
        {
            // Padding and damage are both passed a word at a time.
            int size = BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);
            bool isItem = size > ItemHeaderSize && size <= bytes.Length - at && bytes[at + size - 1] == 0
                && Add(bytes.Slice(at, size), section!.Value.Address + (uint)at);
            at += isItem ? (size + 3) & ~3 : 4;
        }
    }

    public bool HasLogCalls => _calls.Count > 1;

    /// <summary>Every log call and the drop marker, by file id and line.</summary>
    public IEnumerable<(uint FileId, uint Line, LogSite Site)> Calls =>
        _calls.OrderBy(call => call.Key).Select(call => (call.Key >> 16, (call.Key >> 2) & 0x3FFF, call.Value));

    /// <summary>Each ELF's table is read once.</summary>
    public static StringTable From(ISymbols? symbols) => symbols is null
        ? Empty
        : Tables.GetValue(symbols, elf => new StringTable(elf.FindSection(SectionName), elf.Image));

    public bool Has(uint siteKey) => _calls.ContainsKey(siteKey);

    public LogSite FindSite(uint siteKey) => _calls.GetValueOrDefault(siteKey) ?? new(
        LogLevel.Unknown, null, null, $"file {siteKey >> 16} line {(siteKey >> 2) & 0x3FFF}:"
        + string.Concat(Enumerable.Repeat(" 0x%08x", (int)(siteKey & 3) + 1)));

    public string? FindSource(ulong sourceKey) => ComponentName((uint)sourceKey);

    /// <summary>Such as <c>eq_fir.3</c>, or <c>module5.3</c> when it has no name; null for 0, which is none.</summary>
    public string? ComponentName(uint id) =>
        id == 0 ? null : $"{_modules.GetValueOrDefault(id >> 16) ?? $"module{id >> 16}"}.{id & 0xFFFF}";

    /// <summary>Without a clock rate, the line's time is in ticks.</summary>
    public LogLine Format(LogRecord record, uint? clockHz)
    {
        uint[] arguments = record.Dropped != 0 ? [record.Dropped] : [.. record.Arguments];
        LogSite site = FindSite(
            record.Dropped != 0 ? DroppedKey : LogEvent.SiteKeyOf(record.FileId, record.Line, arguments.Length));
        return new LogLine(
            record.Timestamp, clockHz > 0 ? clockHz : null, record.Core, site.LevelName,
            ComponentName(record.Component), site.File, site.Line, site.Format.Format(arguments));
    }

    /// <summary>Adds what the table says of its site. A panic that it does not know comes back as it was.</summary>
    public PanicInfo Describe(PanicInfo panic)
    {
        if (panic.Site is not uint address || !_panics.TryGetValue(address, out var item))
        {
            return panic;
        }

        uint[] arguments = [.. panic.Arguments.Take(item.Arguments)];
        return panic with
        {
            File = item.Site.File,
            Line = item.Site.Line,
            Condition = item.Condition,
            Arguments = arguments,
            Message = item.Site.Text.Length == 0 ? null : item.Site.Format.Format(arguments),
        };
    }

    private bool Add(ReadOnlySpan<byte> bytes, uint address)
    {
        var item = new StringItem(new KaitaiStream(bytes.ToArray()));
        string[] strings = Encoding.UTF8.GetString(item.Strings).Split('\0', 4);
        if (strings.Length < 3 || item.ArgumentCount > 4)
        {
            return false;
        }

        switch (item.ItemType)
        {
            case >= (byte)LogLevel.Error and <= (byte)LogLevel.Debug when item.Key <= 0x1FFF:
                var site = new LogSite((LogLevel)item.ItemType, strings[0], (int)item.Line, strings[1], ReadString);
                _calls.TryAdd(LogEvent.SiteKeyOf((int)item.Key, (int)item.Line & 0x3FFF, item.ArgumentCount), site);
                return true;
            case Assertion or Panic:
                _panics[address] = (
                    new LogSite(LogLevel.Error, strings[0], (int)item.Line, strings[1], ReadString),
                    item.ArgumentCount,
                    item.ItemType == Assertion && strings[2].Length > 0 ? strings[2] : null);
                return true;
            case Component:
                _modules.TryAdd(item.Key, strings[1]);
                return true;
            default:
                return false;
        }
    }

    private int? ReadString(PointerKind kind, uint address, Span<byte> text)
    {
        int count = kind == PointerKind.String ? _image?.Read(address, text) ?? 0 : 0;
        int end = text[..count].IndexOf((byte)0);
        return end >= 0 ? end : count > 0 || text.IsEmpty ? count : null;
    }
}
