using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Formats;
using DspExc.Formats.Streams;
using DspExc.Readers.Logs;
using DspExc.Readers.Recorder;

namespace DspExc.Readers.Cavs;

/// <summary>
/// The dictionary of Intel's fwlog_parser, one for each library. A row is file id, line, file, provider, level,
/// message and four parameter names. The message may hold commas without being quoted.
/// </summary>
internal sealed partial class CsvDictionary : ILogDictionary
{
    public const int Libraries = 16;

    private const int ParameterColumns = 4;

    private readonly Dictionary<uint, LogSite> _sites = [];

    public static uint Key(int library, int fileId, int line) => (uint)((library << 27) | (fileId << 14) | line);

    public static void Write(StringTable table, TextWriter output)
    {
        foreach ((uint fileId, uint line, LogSite site) in table.Calls)
        {
            // That parser knows no escapes: only the message may hold a comma, and nothing a line break.
            string file = SafeText.Line(site.File ?? "dspexc").Replace(',', '_').Replace('"', '_');
            string message = PrintfFormat.WordsOnly(SafeText.Line(site.Text.TrimEnd('\n', '\r')));
            string level = site.LevelName!.ToUpperInvariant();
            string provider = Path.GetFileNameWithoutExtension(file);
            output.Write($"{fileId},{line},{file},{provider},{level},\"{message}\",,,,\n");
        }
    }

    /// <exception cref="DspExcException">It has no rows, or one that cannot be read.</exception>
    public void Add(int library, TextReader csv, string name)
    {
        bool started = false;
        int number = 0;
        while (csv.ReadLine() is string text)
        {
            number++;
            if (!text.Any(char.IsLetterOrDigit))
            {
                continue;
            }

            if (AddRow(library, text))
            {
                started = true;
            }
            else if (started || RowStart().IsMatch(text))
            {
                throw new DspExcException($"line {number} of {name} is not a row of a cAVS dictionary; it needs "
                    + "file id, line, file, provider, level, message and four parameter columns");
            }
        }

        if (!started)
        {
            throw new DspExcException($"{name} is no dictionary; give a SOF .ldc file or the CSV of a cAVS firmware");
        }
    }

    public LogSite? TryFind(uint siteKey) => _sites.GetValueOrDefault(siteKey);

    public LogSite FindSite(uint siteKey) => _sites[siteKey];

    public string? FindSource(ulong sourceKey) => StringTable.From(null).FindSource(sourceKey);

    private static LogLevel ParseLevel(string name) => name.ToUpperInvariant().Replace("L_", "") switch
    {
        "CRITICAL" or "FATAL" or "ERROR" => LogLevel.Error,
        "WARNING" or "WARN" => LogLevel.Warning,
        "INFO" or "HIGH" or "MEDIUM" => LogLevel.Info,
        "DEBUG" or "LOW" or "VERBOSE" => LogLevel.Debug,
        _ => LogLevel.Unknown,
    };

    /// <summary>A spreadsheet may have added empty columns, so quotes outrank the number of cells.</summary>
    private static string ReadMessage(string[] cells, char separator)
    {
        Match quoted = LeadingQuotedCell().Match(string.Join(separator, cells));
        return Unquote(quoted.Success && quoted.Groups[2].Value[0] == separator
            ? quoted.Groups[1].Value
            : string.Join(separator, cells[..^ParameterColumns]).TrimEnd(separator));
    }

    private static string Unquote(string cell)
    {
        cell = cell.Trim();
        return QuotedCell().IsMatch(cell) ? cell[1..^1].Replace("\"\"", "\"")
            : cell is ['"', .., '"'] ? cell[1..^1]
            : cell;
    }

    [GeneratedRegex("""^"(?>[^"]+|"")*"$""")]
    private static partial Regex QuotedCell();

    [GeneratedRegex("""^ *("(?>[^"]+|"")*") *(.)""")]
    private static partial Regex LeadingQuotedCell();

    /// <summary>The separator is what follows the first number: spreadsheets also write semicolons and tabs.</summary>
    [GeneratedRegex("""^\s*"?\s*([0-9]{1,4})[^\S\t]*"?[^\S\t]*([,;\t])[^\S\t]*"?\s*([0-9]{1,5})\s*?"?[^\S\t]*\2""")]
    private static partial Regex RowStart();

    private bool AddRow(int library, string text)
    {
        Match start = RowStart().Match(text);
        if (!start.Success)
        {
            return false;
        }

        char separator = start.Groups[2].Value[0];
        int fileId = int.Parse(start.Groups[1].ValueSpan, CultureInfo.InvariantCulture);
        int line = int.Parse(start.Groups[3].ValueSpan, CultureInfo.InvariantCulture);
        string[] cells = text[start.Length..].Split(separator);
        if (cells.Length < 4 + ParameterColumns)
        {
            return false;
        }

        // A row that no entry can name does no harm.
        if (fileId <= 0x1FFF && line <= 0x3FFF)
        {
            string message = ReadMessage(cells[3..], separator);
            bool isOurMarker = fileId == StreamItem.DroppedFileId && message == LogSite.Dropped.Text;
            _sites.TryAdd(
                Key(library, fileId, line),
                isOurMarker ? LogSite.Dropped : new(ParseLevel(Unquote(cells[2])), Unquote(cells[0]), line, message));
        }

        return true;
    }
}
