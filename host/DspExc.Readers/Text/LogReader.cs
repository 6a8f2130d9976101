using DspExc.Readers.Model;

namespace DspExc.Readers.Text;

/// <summary>Finds the crashes in a text log. Only its head and the lines near a marker are parsed.</summary>
internal sealed class LogReader(IReadOnlyList<LogFormat> formats)
{
    /// <summary>Always parsed: a paste may be cut or wrapped so that no marker is left whole.</summary>
    private const int HeadLength = 64 * 1024;

    /// <summary>Parsing goes on for this many characters after the last thing found.</summary>
    private const int TrailLength = 8 * 1024;

    private readonly MarkerSet _crashMarkers = MarkersOf(formats.Where(format => !format.IsTimeout));
    private readonly MarkerSet _allMarkers = MarkersOf(formats);

    /// <summary>Null when the text holds neither a crash nor a time-out. Any thread may call it.</summary>
    public CrashData? Read(TextReader reader)
    {
        var findings = new LogFindings();
        var scanner = new LogScanner(reader);
        ILogParser[] parsers = [.. formats.Select(format => format.CreateParser(findings))];
        Parse(new Excerpt(scanner), parsers, findings, HeadLength);
        while (!findings.IsFull && scanner.SkipTo(MarkersFor(findings)))
        {
            // The reply may have been skipped.
            findings.History.Unanswered = null;
            Parse(new Excerpt(scanner), parsers, findings, 0);
        }

        foreach (ILogParser parser in parsers)
        {
            parser.Close();
        }

        return findings.ToCrashData();
    }

    private static MarkerSet MarkersOf(IEnumerable<LogFormat> formats) =>
        new(formats.SelectMany(format => format.Markers));

    private MarkerSet MarkersFor(LogFindings findings) =>
        findings.HasEnoughTimeouts ? _crashMarkers : _allMarkers;

    private void Parse(Excerpt excerpt, ILogParser[] parsers, LogFindings findings, long until)
    {
        until = Math.Max(until, (excerpt[0]?.Offset ?? 0) + TrailLength);
        long row = 0;
        for (int column = 0; !findings.IsFull && excerpt[row] is TextLine line; row++, column = 0)
        {
            excerpt.ForgetBefore(row);
            bool isWanted = line.Offset <= until || MarkersFor(findings).IndexIn(line.Text) >= 0;
            for (; isWanted && column < line.Text.Length; column++)
            {
                if (!MayStartPhrase(line.Text, column))
                {
                    continue;
                }

                var cursor = new Cursor(excerpt, row, column);
                foreach (ILogParser parser in parsers)
                {
                    if (parser.TryRead(ref cursor))
                    {
                        findings.History.Mark(excerpt, row);
                        (row, column, line) = (cursor.Row, cursor.Column - 1, cursor.Line);
                        until = Math.Max(until, cursor.Offset + TrailLength);
                        break;
                    }
                }
            }

            // Lines that a parser looked ahead at are gone from the scanner, so they are finished here.
            if (line.Offset > until && !excerpt.HasRead(row + 1))
            {
                return;
            }
        }
    }

    /// <summary>The start of a word, or capitals that another core printed into one.</summary>
    private static bool MayStartPhrase(string text, int column)
    {
        char previous = column == 0 ? ' ' : text[column - 1];
        return text[column] switch
        {
            '#' or '@' => true,
            >= 'A' and <= 'Z' => !char.IsAsciiLetterUpper(previous),
            (>= 'a' and <= 'z') or '0' => !char.IsAsciiLetterOrDigit(previous),
            _ => false,
        };
    }
}
