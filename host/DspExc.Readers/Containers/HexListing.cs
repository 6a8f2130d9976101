using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Readers.Text;

namespace DspExc.Readers.Containers;

/// <summary>The bytes that a listing by hexdump, xxd or od shows.</summary>
internal sealed partial class HexListing
{
    public const int MaxTextLength = 16 << 20;

    /// <summary>A prompt or a sentence may come before the first row.</summary>
    private const int MaxLinesBefore = 10;

    private readonly List<byte> _bytes = [];
    private int _groupDigits;
    private int _rowBytes;
    private int _textColumn;
    private bool _hasColon;

    public string? Problem { get; private set; }

    /// <summary>Null when the text does not start with a listing.</summary>
    public static HexListing? Parse(TextReader text)
    {
        var scanner = new LogScanner(text);
        var listing = new HexListing();
        for (int skipped = 0; skipped <= MaxLinesBefore && scanner.ReadLine() is TextLine first; skipped++)
        {
            IEnumerable<string> lines = LinesFrom(first, scanner);
            if (Row().Match(Unquote(first)) is { Success: true } row && row.Groups["group"].Captures.Count >= 2)
            {
                listing.ReadRows(lines);
                return listing;
            }

            if (Plain().IsMatch(Unquote(first)) && Unquote(first).Length >= 32)
            {
                listing.ReadPlain(lines);
                return listing;
            }
        }

        return null;
    }

    /// <summary>Groups may be bytes in order or little-endian numbers. The likelier reading is first.</summary>
    public IEnumerable<byte[]> Readings()
    {
        int size = Math.Max(1, _groupDigits / 2);
        byte[] swapped = [.. _bytes.Chunk(size).SelectMany(Enumerable.Reverse)];
        return size == 1 ? [swapped] : _hasColon && size == 2 ? [[.. _bytes], swapped] : [swapped, [.. _bytes]];
    }

    private static string Unquote(TextLine line) => line.Unquoted.ToString();

    private static IEnumerable<string> LinesFrom(TextLine first, LogScanner scanner)
    {
        for (TextLine? line = first; line is not null; line = scanner.ReadLine())
        {
            yield return Unquote(line);
        }
    }

    /// <summary>An offset and its groups. In xxd's form two spaces end them, since its text has no bars.</summary>
    [GeneratedRegex("""
        ^ (?<offset> [0-9a-fA-F]{6,16} )
        (?: (?<colon> : ) (?: \ (?<group> (?: [0-9a-fA-F]{2} ){1,8} ) (?= \ | $ ) )*
          | (?: \ {1,4} (?<group> (?: [0-9a-fA-F]{2} ){1,8} ) (?= \ | $ ) )* (?= \ | $ ) )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Row();

    [GeneratedRegex("^[0-9a-fA-F]+$")]
    private static partial Regex Plain();

    /// <summary>What <c>xxd -p</c> prints. It has no offsets, so it ends at the first short line.</summary>
    private void ReadPlain(IEnumerable<string> lines)
    {
        foreach (string line in lines.TakeWhile(line => Plain().IsMatch(line)))
        {
            _rowBytes = _bytes.Count == 0 ? line.Length / 2 : _rowBytes;
            _bytes.AddRange(Convert.FromHexString(line.AsSpan(0, line.Length & ~1)));
            if (line.Length != 2 * _rowBytes)
            {
                break;
            }
        }
    }

    private void ReadRows(IEnumerable<string> lines)
    {
        List<(string Offset, byte[] Bytes, bool AfterRepeat)> rows = [];
        bool repeats = false;
        foreach (string line in lines)
        {
            if (Row().Match(line) is { Success: true } row)
            {
                rows.Add((row.Groups["offset"].Value, ReadGroups(line, row, isFirst: rows.Count == 0), repeats));
                repeats = false;
            }

            repeats |= line == "*";
        }

        // Only od counts in octal, which shows in the step between two adjacent rows.
        int adjacent = rows.FindIndex(1, row => !row.AfterRepeat && row.Bytes.Length > 0);
        bool isOctal = adjacent > 0 && !_hasColon
            && rows.All(row => !row.Offset.AsSpan().ContainsAnyExceptInRange('0', '7'))
            && Convert.ToInt64(rows[adjacent].Offset, 8) - Convert.ToInt64(rows[adjacent - 1].Offset, 8) == _rowBytes;
        ulong OffsetOf(string digits) =>
            isOctal ? Convert.ToUInt64(digits, 8) : ulong.Parse(digits, NumberStyles.AllowHexSpecifier, null);

        byte[] previous = [];
        foreach ((string digits, byte[] row, bool afterRepeat) in rows)
        {
            ulong offset = OffsetOf(digits) - OffsetOf(rows[0].Offset);
            while (afterRepeat && previous.Length > 0 && offset <= MaxTextLength && (ulong)_bytes.Count < offset)
            {
                _bytes.AddRange(previous);
            }

            // The closing offset may fall inside the last group, whose padding then stays.
            if (offset != (ulong)_bytes.Count && !(row.Length == 0 && (ulong)_bytes.Count - offset < 8))
            {
                Problem = $"the listing lacks a row at offset 0x{_bytes.Count:x}, and was read up to there";
                return;
            }

            _bytes.AddRange(previous = row);
        }
    }

    private byte[] ReadGroups(string line, Match row, bool isFirst)
    {
        string[] groups = [.. row.Groups["group"].Captures.Select(capture => capture.Value)];
        if (isFirst)
        {
            (_groupDigits, _hasColon, _textColumn) = (groups[0].Length, row.Groups["colon"].Success, row.Length);
        }

        // Only xxd ends in part of a group, and its text then shows that the row is not cut.
        int start = row.Groups["offset"].Length + 1;
        string digits = _hasColon && start < _textColumn && _textColumn < line.Length
            ? line[start.._textColumn].Replace(" ", "")
            : string.Concat(groups.TakeWhile(group => group.Length == _groupDigits));
        byte[] read = digits.Length % 2 == 0 && Plain().IsMatch(digits) ? Convert.FromHexString(digits) : [];
        _rowBytes = isFirst ? read.Length : _rowBytes;
        return read[..Math.Min(read.Length, _rowBytes)];
    }
}
