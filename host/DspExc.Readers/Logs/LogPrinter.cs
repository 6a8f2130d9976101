using System.Buffers.Text;
using System.Text;

namespace DspExc.Readers.Logs;

/// <summary>Writes entries as lines. All that repeats is rendered once, so a line costs no allocation.</summary>
internal sealed class LogPrinter(LineBuffer lines, LogFilter filter, ILogDictionary dictionary, ulong? clockHz)
    : ILogSink
{
    // Damage can invent any number of keys.
    private const int MaxCached = 1 << 15;
    private const int MaxName = 256;
    private const ulong Million = 1_000_000;
    private const int TimeWidth = 12;
    private const int SourceWidth = 12;

    private static readonly byte[] NoSource = Column(null, SourceWidth);

    private readonly Dictionary<uint, Site> _sites = [];
    private readonly Dictionary<ulong, byte[]?> _sources = [];

    public void Write(in LogEvent entry)
    {
        Site site = _sites.TryGetValue(entry.SiteKey, out Site? known) ? known : AddSite(entry.SiteKey);
        if ((site.Call.Level > filter.Level && !site.IsDropMarker) || !filter.AllowsCore(entry.Core))
        {
            return;
        }

        // The dropped entries may have been of any component.
        byte[]? source = site.IsDropMarker ? NoSource
            : _sources.TryGetValue(entry.SourceKey, out byte[]? label) ? label
            : AddSource(entry.SourceKey);
        if (source is null)
        {
            return;
        }

        Span<byte> line = lines.Next;
        int length = WriteTime(entry.Timestamp, line);
        length += Copy(" c"u8, line[length..]);
        Utf8Formatter.TryFormat(entry.Core, line[length..], out int digits);
        length += digits;
        length += Copy(site.Level, line[length..]);
        length += Copy(source, line[length..]);
        length += Copy(site.Place, line[length..]);
        lines.EndLine(length + site.Call.Format.Write(entry.Words[..entry.WordCount], line[length..]));
    }

    public void Flush() => lines.Flush();

    private static int Copy(ReadOnlySpan<byte> text, Span<byte> line)
    {
        text.CopyTo(line);
        return text.Length;
    }

    private static byte[] Column(string? text, int width) =>
        Encoding.UTF8.GetBytes((text is null ? "-" : text[Math.Max(0, text.Length - MaxName)..]).PadRight(width) + " ");

    private static T Remember<TKey, T>(Dictionary<TKey, T> cache, TKey key, T value)
        where TKey : notnull
    {
        if (cache.Count == MaxCached)
        {
            cache.Clear();
        }

        return cache[key] = value;
    }

    private Site AddSite(uint key) => Remember(_sites, key, new Site(dictionary.FindSite(key)));

    private byte[]? AddSource(ulong key)
    {
        string? name = dictionary.FindSource(key);
        return Remember(_sources, key, filter.AllowsComponent(name) ? Column(name, SourceWidth) : null);
    }

    /// <summary>Seconds to the microsecond, or ticks when the clock is not known; aligned right.</summary>
    private int WriteTime(ulong ticks, Span<byte> line)
    {
        Span<byte> text = stackalloc byte[32];
        ulong hz = clockHz ?? 1;
        (ulong whole, ulong rest) = Math.DivRem(ticks, hz);
        (ulong carry, ulong micro) = Math.DivRem(((rest * Million) + (hz / 2)) / hz, Million);
        Utf8Formatter.TryFormat(whole + carry, text, out int length);
        if (clockHz is not null)
        {
            // The leading 1 keeps the zeros, and becomes the point.
            Utf8Formatter.TryFormat((uint)(Million + micro), text[length..], out int digits);
            text[length] = (byte)'.';
            length += digits;
        }

        int padding = Math.Max(0, TimeWidth - length);
        line[..padding].Fill((byte)' ');
        return padding + Copy(text[..length], line[padding..]);
    }

    private sealed class Site(LogSite call)
    {
        public LogSite Call { get; } = call;

        public bool IsDropMarker { get; } = call == LogSite.Dropped;

        public byte[] Level { get; } = [(byte)' ', .. Column(call.LevelName, 7)];

        public byte[] Place { get; } = Column(call.File is null ? null : $"{call.File}:{call.Line}", 24);
    }
}
