using DspExc.Formats.Streams;
using DspExc.Readers.Logs;

namespace DspExc.Readers.Cavs;

/// <summary>Reads another firmware's cAVS 1.5 entries. Only the dictionary tells an entry from other words.</summary>
internal sealed class CavsLogDecoder(CsvDictionary dictionary, ILogSink sink, LogTally tally) : ILogDecoder
{
    private long _position;

    public int Decode(ReadOnlySpan<byte> bytes, bool last)
    {
        int at = 0;
        while (bytes.Length - at > StreamItem.HeaderSize)
        {
            var entry = new StreamItem(StreamItemKind.Log, _position + at, bytes[at..]);
            int size = StreamItem.HeaderSize + (4 * entry.ArgumentCount);
            if (size > bytes.Length - at)
            {
                break;
            }

            uint key = CsvDictionary.Key((int)(entry.Component >> 28), entry.FileId, entry.Line);
            if (entry.FileId == 0 || entry.Line == 0 || dictionary.TryFind(key) is not LogSite site)
            {
                tally.Skip(_position + at, bytes.Slice(at, 4));
                at += 4;
                continue;
            }

            tally.Entries++;
            tally.Dropped += site == LogSite.Dropped ? entry.DroppedCount : 0;
            sink.Write(LogEvent.From(entry, (bytes[at + 3] >> 5) & 3) with { SiteKey = key });
            at += size;
        }

        if (last)
        {
            tally.Skip(_position + at, bytes[at..]);
        }

        _position += at;
        return at;
    }
}
