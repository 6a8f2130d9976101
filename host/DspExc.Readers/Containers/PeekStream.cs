namespace DspExc.Readers.Containers;

/// <summary>Lets the start of a file or pipe be looked at before it is read.</summary>
internal sealed class PeekStream(Stream source) : ForwardStream
{
    /// <summary>Files in debugfs and sysfs state a length of 0, so it only sets the first buffer's size.</summary>
    private readonly long _statedLength = source.CanSeek ? source.Length - source.Position : 0;

    private byte[] _head = [];
    private int _length;
    private int _position;
    private bool _ended;

    /// <summary>How many bytes have been looked at, and so are in memory.</summary>
    public int Held => _length;

    /// <summary>The first <paramref name="count"/> bytes, or all when there are fewer.</summary>
    public ReadOnlyMemory<byte> Peek(int count)
    {
        while (_length < count && !_ended)
        {
            if (_length == _head.Length)
            {
                long size = _statedLength >= Math.Max(1, _length) ? _statedLength + 1 : Math.Max(1 << 16, 2L * _length);
                Array.Resize(ref _head, (int)Math.Min(count, size));
            }

            int read = source.Read(_head.AsSpan(_length));
            _ended = read == 0;
            _length += read;
        }

        return _head.AsMemory(0, Math.Min(_length, count));
    }

    public bool IsLongerThan(int count) => _statedLength > count || Peek(count + 1).Length > count;

    public override int Read(Span<byte> buffer)
    {
        if (_position == _length)
        {
            return _ended ? 0 : source.Read(buffer);
        }

        int count = Math.Min(buffer.Length, _length - _position);
        _head.AsSpan(_position, count).CopyTo(buffer);
        _position += count;
        return count;
    }
}
