using System.Buffers.Binary;
using System.Text;
using DspExc.Readers.Logs;

namespace DspExc.Readers.Sof;

/// <summary>Reads what SOF's mtrace files give: Zephyr's log text in pieces, each led by its length.</summary>
internal sealed class MtraceDecoder(LineBuffer lines, LogFilter filter, LogTally tally) : ILogDecoder
{
    public const int MaxPiece = 4096;

    private const int LengthSize = 4;
    private const byte Escape = 0x1B;

    private readonly byte[] _line = new byte[MaxPiece];
    private int _lineLength;
    private bool _inColourCode;
    private bool _shown = filter.AllowsComponent(null);
    private long _position;
    private bool _isPadded;

    /// <summary>No log entry of ours starts like this: its file id would be 0.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        while (head.Length >= LengthSize && PieceLength(head) == 0)
        {
            head = head[LengthSize..];
        }

        return head.Length > LengthSize && PieceLength(head) is int length
            && !head[LengthSize..Math.Min(head.Length, LengthSize + length)].ContainsAnyInRange((byte)0, (byte)8);
    }

    /// <summary>
    /// The kernel says that each read filled its buffer, so cat saves the whole of it: each piece starts a page, and
    /// is followed by what is left of earlier ones. After the first there are only zeros.
    /// </summary>
    public static bool IsPadded(ReadOnlySpan<byte> head) =>
        head.Length >= MaxPiece && PieceLength(head) is > 0 and <= MaxPiece - (2 * LengthSize) and int length
        && !head[(LengthSize + length)..MaxPiece].ContainsAnyExcept((byte)0);

    public int Decode(ReadOnlySpan<byte> bytes, bool last)
    {
        _isPadded |= _position == 0 && IsPadded(bytes);
        int used = _isPadded ? DecodePages(bytes, last) : DecodePacked(bytes, last);
        if (last)
        {
            tally.Skip(_position + used, bytes[used..]);
            EndLine();
        }

        _position += used;
        return used;
    }

    private int DecodePages(ReadOnlySpan<byte> bytes, bool last)
    {
        int at = 0;
        while (bytes.Length - at >= (last ? LengthSize : MaxPiece))
        {
            ReadOnlySpan<byte> page = bytes.Slice(at, Math.Min(MaxPiece, bytes.Length - at));
            if (PieceLength(page) is > 0 and int length)
            {
                AddText(page[LengthSize..Math.Min(page.Length, LengthSize + length)]);
            }
            else
            {
                tally.Skip(_position + at, page);
            }

            at += page.Length;
        }

        return at;
    }

    private int DecodePacked(ReadOnlySpan<byte> bytes, bool last)
    {
        int at = 0;
        while (bytes.Length - at >= LengthSize)
        {
            ReadOnlySpan<byte> text = bytes[(at + LengthSize)..];
            if (PieceLength(bytes[at..]) is not int length || (length > 0 && text is [0, ..]))
            {
                tally.AddDamage(_position + at++, 1);
                continue;
            }

            // Text has no NUL and a length has two, so a piece that was cut short ends before the next length.
            int zeros = text[..Math.Min(text.Length, length + 3)].IndexOf("\0\0"u8);
            if (zeros >= 0 && zeros < length)
            {
                length = Math.Max(0, text[zeros..].StartsWith("\0\0\0"u8) ? zeros - 1 : zeros - 2);
                tally.AddDamage(_position + at, LengthSize);
            }
            else if (length > text.Length && !last)
            {
                break;
            }

            length = Math.Min(length, text.Length);
            AddText(text[..length]);
            at += LengthSize + length;
        }

        return at;
    }

    private static int? PieceLength(ReadOnlySpan<byte> bytes) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes) is <= MaxPiece and uint length ? (int)length : null;

    private void AddText(ReadOnlySpan<byte> text)
    {
        foreach (byte next in text)
        {
            if (next == '\n' || _lineLength == _line.Length)
            {
                EndLine();
            }

            if (_inColourCode || next == Escape)
            {
                _inColourCode = next is Escape or (byte)'[' or (byte)';' or (>= (byte)'0' and <= (byte)'9');
            }
            else if (next is not ((byte)'\n' or (byte)'\r'))
            {
                _line[_lineLength++] = next;
            }
        }
    }

    private void EndLine()
    {
        ReadOnlySpan<byte> text = _line.AsSpan(0, _lineLength);
        (_lineLength, _inColourCode) = (0, false);
        if (text.IsEmpty)
        {
            return;
        }

        // "[ 1.5] <inf> module: text". A line without a level goes with the one before it.
        int open = text.IndexOf((byte)'<');
        ReadOnlySpan<byte> tagged = open < 0 ? [] : text[open..];
        LogLevel level = tagged.StartsWith("<err> "u8) ? LogLevel.Error
            : tagged.StartsWith("<wrn> "u8) ? LogLevel.Warning
            : tagged.StartsWith("<inf> "u8) ? LogLevel.Info
            : tagged.StartsWith("<dbg> "u8) ? LogLevel.Debug
            : LogLevel.Unknown;
        if (level != LogLevel.Unknown)
        {
            ReadOnlySpan<byte> module = tagged["<inf> ".Length..];
            module = module[..Math.Max(0, module.IndexOf((byte)':'))];
            _shown = level <= filter.Level
                && (filter.Components.Length == 0 || filter.AllowsComponent(Encoding.UTF8.GetString(module)));
        }

        tally.Entries++;
        if (_shown)
        {
            text.CopyTo(lines.Next);
            lines.EndLine(text.Length);
        }
    }
}
