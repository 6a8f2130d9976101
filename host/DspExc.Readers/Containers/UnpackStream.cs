using System.IO.Hashing;
using ZstdSharp;
using ZstdSharp.Unsafe;

namespace DspExc.Readers.Containers;

/// <summary>Unpacks up to a limit. Damage ends the data, so that what came before it can still be used.</summary>
internal sealed class UnpackStream : ForwardStream
{
    private readonly string _subject;
    private readonly Func<Stream> _open;
    private readonly UnpackBudget? _budget;
    private readonly Crc32 _crc = new();
    private Stream? _data;
    private long _length;
    private bool _ended;

    private UnpackStream(string subject, Func<Stream> open, UnpackBudget? budget) =>
        (_subject, _open, _budget) = (subject, open, budget);

    /// <summary>Why the data ended early, or cannot be trusted.</summary>
    public string? Problem { get; private set; }

    /// <summary>Whether the problem is no damage, but a way of packing that the decoder lacks.</summary>
    public bool IsUnsupported { get; private set; }

    private string? Format { get; init; }

    private PackedStream? Packed { get; init; }

    private long StatedLength { get; init; }

    private uint? StatedCrc { get; init; }

    private string Cut => $"{_subject} is cut short";

    private string Damage =>
        $"{_subject} is damaged: what it gave ({_length} bytes) may be wrong, and the rest is lost";

    public static UnpackStream OfFile(string compression, Stream source, UnpackBudget budget)
    {
        var packed = new PackedStream(source);
        return new($"the {compression} file", () => Compression.Open(compression, packed), budget)
        {
            Format = compression,
            Packed = packed,
        };
    }

    public static UnpackStream OfMember(Func<Stream> open, long length, uint? crc, UnpackBudget? budget) =>
        new("the member", open, budget) { StatedLength = length, StatedCrc = crc };

    public override int Read(Span<byte> buffer)
    {
        if (_ended || buffer.IsEmpty)
        {
            return 0;
        }

        int count = 0;
        if (_budget?.Problem is string limit)
        {
            Problem = limit;
        }
        else
        {
            count = Decode(buffer);
        }

        _length += count;
        _budget?.AddUnpacked(count, isSlow: Compression.IsSlow(Format));
        _crc.Append(StatedCrc is null ? [] : buffer[..count]);
        if (count == 0)
        {
            _ended = true;

            // GZipStream takes a cut for the end. The other decoders throw.
            Problem ??= (Format == "gzip" ? Packed!.LastWord : StatedLength) > _length ? Cut
                : StatedCrc is uint stated && stated != _crc.GetCurrentHashAsUInt32() ? Damage
                : null;
        }

        return count;
    }

    protected override void Dispose(bool disposing)
    {
        _data?.Dispose();
        base.Dispose(disposing);
    }

    private int Decode(Span<byte> buffer)
    {
        try
        {
            return (_data ??= _open()).Read(buffer);
        }
        catch (Exception failure) when (failure is not DspExcException)
        {
            // The decoders have no one exception for bad data: some index past a table, or ask for a huge one.
            IsUnsupported = failure is NotSupportedException or NotImplementedException or OutOfMemoryException
                or ZstdException { Code: ZSTD_ErrorCode.ZSTD_error_frameParameter_windowTooLarge };
            Problem = IsUnsupported ? $"{_subject} is packed in a way that dspexc does not open; unpack it first"
                : failure is EndOfStreamException || (Format is "xz" or "bzip2" && Packed!.HasRunDry) ? Cut
                : Damage;
            return 0;
        }
    }
}
