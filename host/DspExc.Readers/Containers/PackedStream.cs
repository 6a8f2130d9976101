using System.Buffers.Binary;

namespace DspExc.Readers.Containers;

/// <summary>The packed bytes as decoders need them: buffered, with a position, and with no short reads.</summary>
internal sealed class PackedStream(Stream source) : ForwardStream
{
    private readonly byte[] _buffer = new byte[1 << 16];
    private readonly byte[] _last = new byte[4];
    private int _start;
    private int _end;
    private long _filled;

    public override long Position => _filled - (_end - _start);

    /// <summary>The last word so far. In a whole gzip file it is the length of the last member.</summary>
    public uint LastWord => BinaryPrimitives.ReadUInt32LittleEndian(_last);

    /// <summary>Whether more was asked for than there is.</summary>
    public bool HasRunDry { get; private set; }

    public override int ReadByte() => Fill() ? _buffer[_start++] : -1;

    public override int Read(Span<byte> buffer)
    {
        int total = 0;
        while (total < buffer.Length && Fill())
        {
            int count = Math.Min(buffer.Length - total, _end - _start);
            _buffer.AsSpan(_start, count).CopyTo(buffer[total..]);
            (_start, total) = (_start + count, total + count);
        }

        return total;
    }

    /// <summary>Passes over zeros, and says whether anything follows them.</summary>
    public bool SkipPadding()
    {
        while (Fill())
        {
            if (_buffer.AsSpan(_start.._end).IndexOfAnyExcept((byte)0) is int zeros and >= 0)
            {
                _start += zeros;
                return true;
            }

            _start = _end;
        }

        return false;
    }

    private bool Fill()
    {
        if (_start == _end)
        {
            (_start, _end) = (0, source.Read(_buffer));
            _filled += _end;
            HasRunDry = _end == 0;
            int kept = Math.Min(_end, _last.Length);
            _last.AsSpan(kept).CopyTo(_last);
            _buffer.AsSpan(_end - kept, kept).CopyTo(_last.AsSpan(_last.Length - kept));
        }

        return _start < _end;
    }
}
