using System.IO.Hashing;

namespace DspExc.Readers.Containers;

/// <summary>Unpacks up to a limit. Damage ends the data, so that what came before it can still be used.</summary>
internal sealed class UnpackStream : ForwardStream
{
    private readonly string _subject;
    private readonly Func<Stream> _open;
    private readonly UnpackBudget? _budget;
    private readonly Func<long> _statedLength;
    private readonly uint? _statedCrc;
    private readonly Crc32? _crc;
    private Stream? _data;
    private long _length;
    private bool _ended;

    private UnpackStream(string subject, Func<Stream> open, UnpackBudget? budget, Func<long> statedLength, uint? crc)
    {
        (_subject, _open, _budget, _statedLength, _statedCrc) = (subject, open, budget, statedLength, crc);
        _crc = crc is null ? null : new Crc32();
    }

    /// <summary>Why the data ended early, or cannot be trusted.</summary>
    public string? Problem { get; private set; }

    private string Damage => $"{_subject} is damaged: what it gave ({_length} bytes) may be wrong, and the rest is lost";

    public static UnpackStream OfFile(string compression, Stream source, UnpackBudget budget)
    {
        // GZipStream takes a cut for the end. The other decoders throw.
        var packed = new PackedStream(source);
        return new(
            $"the {compression} file",
            () => Compression.Open(compression, packed),
            budget,
            () => compression == "gzip" ? packed.LastWord : 0,
            crc: null);
    }

    public static UnpackStream OfMember(Func<Stream> open, long length, uint? crc, UnpackBudget? budget) =>
        new("the member", open, budget, () => length, crc);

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
        _budget?.AddUnpacked(count);
        _crc?.Append(buffer[..count]);
        if (count == 0)
        {
            _ended = true;
            Problem ??= _statedLength() > _length ? $"{_subject} is cut short"
                : _crc?.GetCurrentHashAsUInt32() != _statedCrc ? Damage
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
            Problem = failure is EndOfStreamException ? $"{_subject} is cut short" : Damage;
            return 0;
        }
    }
}
