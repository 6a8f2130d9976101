using System.Buffers.Binary;
using DspExc.Readers.Logs;

namespace DspExc.Readers.Sof;

/// <summary>Scans SOF's IPC3 trace (formats/sof_trace_entry.ksy). Only the dictionary delimits entries.</summary>
internal sealed class SofTraceDecoder(LdcDictionary dictionary, ILogSink sink, LogTally tally) : ILogDecoder
{
    private const int AfterUid = 16;
    private const int BannerSize = AfterUid + 12;
    private const uint NoIds = 0xFFFFFF;

    private readonly int _headerSize = AfterUid + (dictionary.HasUids ? 4 : 0);
    private long _position;
    private bool _lost;
    private bool _mismatched;

    /// <summary>Is told once, before the banner is written, when that shows the dictionary to be another's.</summary>
    public Action<string>? OnOtherBuild { get; init; }

    /// <summary>Since 1.6, SOF starts its trace with a banner, which a full buffer overwrites.</summary>
    public bool SawBanner { get; private set; }

    public int Decode(ReadOnlySpan<byte> bytes, bool last)
    {
        int at = 0;
        while (bytes.Length - at >= _headerSize)
        {
            ReadOnlySpan<byte> rest = bytes[(at + _headerSize - AfterUid)..];
            uint uid = dictionary.HasUids ? Word(bytes, at) : 0;
            uint address = Word(rest, 12);
            LdcDictionary.Entry? known = dictionary.FindEntry(address);
            if (!_mismatched && MayBeBanner(rest, known))
            {
                if (rest.Length >= BannerSize)
                {
                    CheckBanner(Word(rest, AfterUid + 8), known);
                }
                else if (!last)
                {
                    break;
                }
            }

            // An argument can be an entry's address too, so after damage the uid must be right as well.
            if (known is not (_, int words, byte traceClass) || (_lost && !dictionary.IsUid(uid)))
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
                SourceKey = ((ulong)uid << 32) | ((uint)traceClass << 24) | (Word(rest, 0) & NoIds),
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

    /// <summary>
    /// Another build's dictionary does not know the banner's address, so it is known by its shape: no pipeline or
    /// component, and then the versions of the IPC ABI, which is 3, and of the debug ABI, which is 5.
    /// </summary>
    private static bool MayBeBanner(ReadOnlySpan<byte> entry, LdcDictionary.Entry? known)
    {
        // A version is major << 24 | minor << 12 | patch, and neither of the last two has reached 64.
        const uint MajorAndUnused = 0xFFFC0FC0;
        return (Word(entry, 0) & NoIds) == NoIds
            && (entry.Length < AfterUid + 4 ? known is null : (Word(entry, AfterUid) & MajorAndUnused) == 3 << 24)
            && (entry.Length < AfterUid + 8 || (Word(entry, AfterUid + 4) & MajorAndUnused) == 5 << 24);
    }

    private void CheckBanner(uint hash, LdcDictionary.Entry? known)
    {
        SawBanner = true;
        string built = dictionary.SourceHash == 0
            ? "a build with no source hash, such as SOF 1.5 or older"
            : $"source hash 0x{dictionary.SourceHash:x8}";
        string? mismatch = hash != dictionary.SourceHash
            ? $"{dictionary.Name} is for {built}, but the trace is from source hash 0x{hash:x8}"
            : known?.Site.Text.Contains("FW ABI", StringComparison.Ordinal) != true
                ? $"{dictionary.Name} is of the trace's release, but for another platform or configuration"
                : null;
        if (mismatch is not null)
        {
            _mismatched = true;
            OnOtherBuild?.Invoke(mismatch);
        }
    }

    private static uint Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt32LittleEndian(bytes[at..]);
}
