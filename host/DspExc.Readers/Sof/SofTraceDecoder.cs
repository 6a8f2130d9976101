using System.Buffers.Binary;
using DspExc.Readers.Logs;

namespace DspExc.Readers.Sof;

/// <summary>Scans SOF's IPC3 trace (formats/sof_trace_entry.ksy). Only the dictionary delimits entries.</summary>
internal sealed class SofTraceDecoder(LdcDictionary dictionary, ILogSink sink, LogTally tally) : ILogDecoder
{
    private const int AfterUid = 16;

    private readonly int _headerSize = AfterUid + (dictionary.HasUids ? 4 : 0);
    private long _position;
    private bool _lost;

    public int Decode(ReadOnlySpan<byte> bytes, bool last)
    {
        int at = 0;
        while (bytes.Length - at >= _headerSize)
        {
            ReadOnlySpan<byte> rest = bytes[(at + _headerSize - AfterUid)..];
            uint uid = dictionary.HasUids ? Word(bytes, at) : 0;
            uint address = Word(rest, 12);

            // An argument can be an entry's address too, so after damage the uid must be right as well.
            if (dictionary.FindEntry(address) is not (_, int words) || (_lost && !dictionary.IsUid(uid)))
            {
                tally.Skip(_position + at, bytes.Slice(at++, 1));
                _lost = true;
                continue;
            }

            if (rest.Length < AfterUid + (4 * words))
            {
                break;
            }

            var entry = new LogEvent
            {
                Timestamp = BinaryPrimitives.ReadUInt64LittleEndian(rest[4..]),
                SourceKey = ((ulong)uid << 32) | (Word(rest, 0) & 0xFFFFFF),
                SiteKey = address,
                Core = rest[3],
                WordCount = (short)words,
            };
            for (int word = 0; word < words; word++)
            {
                entry.Words[word] = Word(rest, AfterUid + (4 * word));
            }

            sink.Write(entry);
            tally.Entries++;
            at += _headerSize + (4 * words);
            _lost = false;
        }

        if (last)
        {
            tally.Skip(_position + at, bytes[at..]);
        }

        _position += at;
        return at;
    }

    private static uint Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);
}
