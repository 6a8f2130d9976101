using System.Buffers;
using DspExc.Readers.EspIdf;
using DspExc.Readers.Linux;
using DspExc.Readers.Model;
using DspExc.Readers.Qemu;
using DspExc.Readers.Zephyr;

namespace DspExc.Readers.Text;

/// <summary>Finds the crashes in a text log. Only its head and the lines near a marker are parsed.</summary>
internal static class LogReader
{
    /// <summary>Always parsed: a paste may be cut or wrapped so that no marker is left whole.</summary>
    private const int HeadLength = 64 * 1024;

    /// <summary>Parsing goes on for this many characters after the last thing found.</summary>
    private const int TrailLength = 8 * 1024;

    /// <summary>The search sifts by the first three characters, so common starts such as "sta" are left off.</summary>
    internal static readonly string[] CrashMarkers =
    [
        "P panic", "e Oops", "nic at ", "nic happen", "ace point", "k dump from", "EXCCAUSE", "VADDR", "EPC1",
        "FATAL EXC", "ZEPHYR FATAL", "ASSERTION FAIL", "ktrace:0x", "#CD:", "1b0a0000", EspCoreParser.Marker,
    ];

    private static readonly SearchValues<string> Crashes = SearchValues.Create(CrashMarkers, StringComparison.Ordinal);

    private static readonly SearchValues<string> CrashesAndTimeouts =
        SearchValues.Create([.. CrashMarkers, .. TimeoutParser.Markers], StringComparison.Ordinal);

    /// <summary>Null when the text holds neither a crash nor a time-out.</summary>
    public static CrashData? Read(TextReader reader)
    {
        var findings = new Findings();
        var timeouts = new TimeoutParser();
        var espCore = new EspCoreParser();
        var scanner = new LogScanner(reader);
        ILogParser[] parsers =
        [
            new QemuListingParser(findings), new KernelOopsParser(findings), new ZephyrParser(findings), espCore,
            timeouts,
        ];

        // One time-out is all that the report needs, and a log can hold millions.
        Parse(new Excerpt(scanner), parsers, findings, HeadLength);
        while (!findings.IsFull && scanner.SkipTo(timeouts.Found ? Crashes : CrashesAndTimeouts))
        {
            Parse(new Excerpt(scanner), parsers, findings, 0);
        }

        foreach (ILogParser parser in parsers)
        {
            parser.Close();
        }

        return findings.IsEmpty ? espCore.ToCrashData() ?? timeouts.ToCrashData() : findings.ToCrashData();
    }

    private static void Parse(Excerpt excerpt, ILogParser[] parsers, Findings findings, long until)
    {
        until = Math.Max(until, (excerpt[0]?.Offset ?? 0) + TrailLength);
        long row = 0;
        for (int column = 0; !findings.IsFull && excerpt[row] is TextLine line; row++, column = 0)
        {
            excerpt.ForgetBefore(row);
            bool isWanted = line.Offset <= until || line.Text.AsSpan().ContainsAny(Crashes);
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
