using System.Text;
using DspExc.Formats;

namespace DspExc.Readers.Logs;

/// <summary>Gathers lines of UTF-8 into large writes, and keeps what is in them from acting on a terminal.</summary>
internal sealed class LineBuffer(Stream output)
{
    public const int MaxLine = 16 * 1024;

    private const int WriteSize = 64 * 1024;

    private readonly byte[] _buffer = new byte[WriteSize + MaxLine + 1];
    private int _length;

    /// <summary>Room for the next line.</summary>
    public Span<byte> Next => _buffer.AsSpan(_length, MaxLine);

    /// <summary>Ends the line that the first <paramref name="count"/> bytes of <see cref="Next"/> hold.</summary>
    public void EndLine(int count)
    {
        if (Next[..count].ContainsAnyExceptInRange((byte)' ', (byte)'~'))
        {
            string safe = SafeText.Line(Encoding.UTF8.GetString(Next[..count]).Replace('\t', ' '));
            _ = System.Text.Unicode.Utf8.FromUtf16(safe, Next, out _, out count);
        }

        _length += count;
        _buffer[_length++] = (byte)'\n';
        if (_length >= WriteSize)
        {
            Flush();
        }
    }

    public void Flush()
    {
        int count = _length;
        _length = 0;
        output.Write(_buffer, 0, count);
        output.Flush();
    }
}
