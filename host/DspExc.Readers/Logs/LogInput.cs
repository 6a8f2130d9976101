using System.Buffers;
using System.IO.Pipelines;

namespace DspExc.Readers.Logs;

/// <summary>A file or a pipe of log bytes, whose start can be looked at before choosing how to read it.</summary>
internal sealed class LogInput : IAsyncDisposable
{
    public const int MaxDumpSize = 256 << 20;

    private const int ReadSize = 256 << 10;
    private const int EnoughToTell = 32;
    private const int HeadSize = 64 << 10;
    private const int SmallestRead = 4096;

    private readonly PipeReader _reader;

    public LogInput(Stream stream, string name)
    {
        _reader = PipeReader.Create(stream, new(bufferSize: ReadSize, minimumReadSize: SmallestRead));
        (Name, IsLive) = (name, !stream.CanSeek);
    }

    public string Name { get; }

    /// <summary>More may come at any time, so lines must not be held back for long.</summary>
    public bool IsLive { get; }

    /// <summary>The first bytes, which are not used up.</summary>
    public async Task<byte[]> PeekAsync(CancellationToken cancellationToken)
    {
        ReadOnlySequence<byte> buffer = (await _reader.ReadAtLeastAsync(EnoughToTell, cancellationToken)).Buffer;
        byte[] head = buffer.Slice(0, Math.Min(buffer.Length, HeadSize)).ToArray();
        _reader.AdvanceTo(buffer.Start);
        return head;
    }

    public async Task<byte[]> ReadDumpAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            ReadResult read = await _reader.ReadAsync(cancellationToken);
            if (read.Buffer.Length > MaxDumpSize)
            {
                throw new DspExcException($"{Name} is over {MaxDumpSize >> 20} MiB, too big for a dump; check it");
            }

            if (read.IsCompleted)
            {
                return read.Buffer.ToArray();
            }

            _reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
        }
    }

    /// <summary>Feeds the decoder to the end, holding <paramref name="gate"/> while it works.</summary>
    public async Task DecodeAsync(ILogDecoder decoder, Lock gate, CancellationToken cancellationToken)
    {
        var joined = new ArrayBufferWriter<byte>();
        for (bool last = false; !last;)
        {
            ReadResult read = await _reader.ReadAsync(cancellationToken);
            last = read.IsCompleted;
            joined.ResetWrittenCount();
            foreach (ReadOnlyMemory<byte> segment in read.Buffer)
            {
                joined.Write(segment.Span);
            }

            lock (gate)
            {
                _reader.AdvanceTo(read.Buffer.GetPosition(decoder.Decode(joined.WrittenSpan, last)), read.Buffer.End);
            }
        }
    }

    public ValueTask DisposeAsync() => _reader.CompleteAsync();
}
