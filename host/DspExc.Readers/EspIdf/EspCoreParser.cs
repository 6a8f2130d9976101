using System.Text;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>Cuts the first base64 core dump out of an ESP-IDF console log.</summary>
internal sealed class EspCoreParser(LogFindings findings) : ILogParser
{
    public const string Marker = "CORE DUMP START";

    private const int MaxLength = 16 << 20;

    private readonly StringBuilder _text = new();
    private int _count;

    public bool TryRead(ref Cursor cursor)
    {
        if (!cursor.Take(Marker))
        {
            return false;
        }

        if (++_count > 1)
        {
            return true;
        }

        _text.Append($"= {Marker} =\n");
        while (_text.Length < MaxLength && cursor.Excerpt[cursor.Row + 1] is TextLine line
            && !line.Text.Contains("CORE DUMP", StringComparison.Ordinal))
        {
            cursor = new Cursor(cursor.Excerpt, cursor.Row + 1, line.Text.Length);
            cursor.Excerpt.ForgetBefore(cursor.Row);
            _text.Append(line.Text.AsSpan(line.Text.LastIndexOfAny([']', '>']) + 1)).Append('\n');
        }

        return true;
    }

    public void Close() => findings.EmbeddedDump = _count == 0 ? null : ReadDump;

    private CrashData ReadDump()
    {
        CrashData data = EspCore.Read(Encoding.UTF8.GetBytes(_text.ToString()))!;
        if (_count > 1)
        {
            data.MarkIncomplete($"only the first of {_count} core dumps was read; cut the log to read another");
        }

        return data;
    }
}
