using System.Buffers.Binary;
using System.IO.Compression;

namespace DspExc.Readers.Containers;

/// <summary>Unpacks gzip up to a limit. Damage ends the data, so that what came before it can still be used.</summary>
internal sealed class UnzipStream : ForwardStream
{
    public const long MaxLength = 16L << 30;

    private const int TrailerSize = 8;

    private readonly Tail _packed;
    private readonly GZipStream _gzip;
    private long _length;

    public UnzipStream(Stream source)
    {
        _packed = new Tail(source);
        _gzip = new GZipStream(_packed, CompressionMode.Decompress);
    }

    /// <summary>Why the data ended early.</summary>
    public string? Problem { get; private set; }

    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0x1F, 0x8B, 8, ..];

    public override int Read(Span<byte> buffer)
    {
        try
        {
            int count = Problem is null ? _gzip.Read(buffer) : 0;
            _length += count;
            if (_length > MaxLength)
            {
                Problem ??= $"only the first {MaxLength >> 30} GiB were unpacked; pipe the rest in with zcat";
            }
            else if (count == 0 && !buffer.IsEmpty && _packed.StatedLength > _length)
            {
                // GZipStream takes a cut for the end. The last word of a whole file is the length of its last member.
                Problem ??= "the gzip file is cut short";
            }

            return count;
        }
        catch (InvalidDataException)
        {
            Problem = $"the gzip file is damaged: what it gave ({_length} bytes) may be wrong, and the rest is lost";
            return 0;
        }
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        base.Dispose(disposing);
    }

    private sealed class Tail(Stream source) : ForwardStream
    {
        private readonly byte[] _last = new byte[TrailerSize];

        public uint StatedLength => BinaryPrimitives.ReadUInt32LittleEndian(_last.AsSpan(4));

        public override int Read(Span<byte> buffer)
        {
            int count = source.Read(buffer);
            int kept = Math.Min(count, TrailerSize);
            _last.AsSpan(kept).CopyTo(_last);
            buffer[(count - kept)..count].CopyTo(_last.AsSpan(TrailerSize - kept));
            return count;
        }
    }
}
