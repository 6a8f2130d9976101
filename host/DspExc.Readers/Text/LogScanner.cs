namespace DspExc.Readers.Text;

/// <summary>Moves through a log of any size in one buffer: line by line, or by a vectorised leap to a marker.</summary>
internal sealed class LogScanner(TextReader reader)
{
    /// <summary>A longer line comes in pieces.</summary>
    public const int MaxLineLength = 8 * 1024;

    /// <summary>How far before a marker reading starts: the first lines of a crash may hold no intact one.</summary>
    private const int LeadIn = 2048;

    private readonly char[] _buffer = new char[4 * MaxLineLength];
    private int _start;
    private int _end;
    private long _bufferOffset;
    private long _lineNumber = 1;
    private bool _hasLineFeeds;

    private ReadOnlySpan<char> Unread => _buffer.AsSpan(_start, _end - _start);

    /// <summary>The next line that holds anything; null at the end.</summary>
    public TextLine? ReadLine()
    {
        while (_start < _end || Fill())
        {
            int blank = Unread.IndexOfAnyExcept('\n', '\r');
            if (blank != 0)
            {
                Advance(blank < 0 ? Unread.Length : blank);
                continue;
            }

            ReadOnlySpan<char> window = Unread[..Math.Min(Unread.Length, MaxLineLength)];
            int length = window.IndexOfAny('\n', '\r');
            if (length < 0 && window.Length < MaxLineLength && Fill())
            {
                continue;
            }

            bool ended = length >= 0;
            length = ended ? length : window.Length;
            var line = TextLine.From(Unread[..length], ended, _lineNumber, _bufferOffset + _start);
            Advance(ended ? length + 1 : length);
            if (line is not null)
            {
                return line;
            }
        }

        return null;
    }

    /// <summary>Stops on a line shortly before the next marker; false when there is none.</summary>
    public bool SkipTo(MarkerSet markers)
    {
        do
        {
            int found = markers.IndexIn(Unread);
            if (found >= 0)
            {
                if (found > LeadIn)
                {
                    Advance(found - LeadIn + Unread[(found - LeadIn)..found].IndexOfAny('\n', '\r') + 1);
                }

                return true;
            }

            // What stays also covers a marker that straddles two reads.
            Advance(Math.Max(0, Unread.Length - (2 * LeadIn)));
        }
        while (Fill());
        return false;
    }

    private void Advance(int count)
    {
        _lineNumber += Unread[..count].Count(_hasLineFeeds ? '\n' : '\r');
        _start += count;
    }

    private bool Fill()
    {
        Unread.CopyTo(_buffer);
        _bufferOffset += _start;
        _end -= _start;
        _start = 0;
        int count = reader.Read(_buffer.AsSpan(_end));
        _end += count;
        _hasLineFeeds = _hasLineFeeds || Unread.Contains('\n');
        return count > 0;
    }
}
