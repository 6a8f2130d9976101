using System.Runtime.CompilerServices;
using DspExc.Formats.Streams;

namespace DspExc.Readers.Logs;

/// <summary>A binary log entry of any format, not yet put into words. Its dictionary gives its keys meaning.</summary>
internal struct LogEvent
{
    public ulong Timestamp;
    public ulong SourceKey;
    public uint SiteKey;
    public short Core;
    public short WordCount;
    public FourWords Words;

    /// <summary>The site is the header word without its core, and the source is the component id.</summary>
    public static LogEvent From(in StreamItem entry, int core)
    {
        var result = new LogEvent
        {
            Timestamp = entry.Timestamp,
            SourceKey = entry.Component,
            SiteKey = SiteKeyOf(entry.FileId, entry.Line, entry.ArgumentCount),
            Core = (short)core,
            WordCount = (short)entry.ArgumentCount,
        };
        entry.CopyArguments(result.Words);
        return result;
    }

    /// <summary>The number of words is part of it, so that an entry never gets a text that wants other words.</summary>
    public static uint SiteKeyOf(int fileId, int line, int words) =>
        (uint)((fileId << 16) | (line << 2) | (Math.Max(words, 1) - 1));

    [InlineArray(4)]
    internal struct FourWords
    {
        private uint _first;
    }
}

internal interface ILogDictionary
{
    /// <summary>A call that it does not know gets a text that shows the numbers.</summary>
    LogSite FindSite(uint siteKey);

    /// <summary>The component's name and instance; null for none.</summary>
    string? FindSource(ulong sourceKey);
}

internal interface ILogSink
{
    void Write(in LogEvent entry);

    void Flush();
}

internal interface ILogDecoder
{
    /// <summary>Returns how many bytes it used. The rest comes again, with more, unless these are the last.</summary>
    int Decode(ReadOnlySpan<byte> bytes, bool last);
}
