using System.Buffers.Binary;
using DspExc.Formats.Streams;
using DspExc.Readers.Logs;

namespace DspExc.Analysis.Exports;

/// <summary>Writes entries from our FIFOs as the firmware wrote them.</summary>
/// <param name="open">Called late, so that an input that turns out to be no log leaves an older file alone.</param>
internal sealed class CavsLogWriter(Func<Stream> open) : ILogSink, IDisposable
{
    private Stream? _output;

    public void Write(in LogEvent entry)
    {
        Span<byte> bytes = stackalloc byte[StreamItem.HeaderSize + (4 * entry.WordCount)];
        BinaryPrimitives.WriteUInt32LittleEndian(bytes, entry.SiteKey | (uint)((entry.Core & 3) << 29));
        BinaryPrimitives.WriteUInt32LittleEndian(bytes[4..], (uint)entry.SourceKey);
        BinaryPrimitives.WriteUInt64LittleEndian(bytes[8..], entry.Timestamp);
        for (int word = 0; word < entry.WordCount; word++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(bytes[(StreamItem.HeaderSize + (4 * word))..], entry.Words[word]);
        }

        (_output ??= open()).Write(bytes);
    }

    public void Flush() => (_output ??= open()).Flush();

    public void Dispose() => _output?.Dispose();
}
