using System.Text;
using System.Text.Json;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Unwinding;
using DspExc.Analysis.Views;
using DspExc.Analysis.Views.Html;
using DspExc.Analysis.Views.Markdown;
using DspExc.Formats;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>
/// What <c>dspexc show</c> says about an input, as a read-only model. It holds no file open, and any thread may read
/// it. Apart from <see cref="Headline"/>, its strings are as the input has them, control characters included.
/// </summary>
public sealed class Explanation
{
    private const int PageLogLines = 5000;
    private const int RuleWidth = 80;

    private readonly CrashData _data;
    private readonly ISymbols? _symbols;
    private readonly ReportSettings _settings;
    private readonly Report _report;

    internal Explanation(CrashData data, ISymbols? symbols, ReportSettings settings)
    {
        (_data, _symbols, _settings) = (data, symbols, settings);
        _report = ReportBuilder.Build(data, symbols, settings);
    }

    /// <summary>The diagnosis of the primary crash, or that there is none, as one plain line.</summary>
    public string Headline => SafeText.Line(_report.Headline);

    /// <summary>Whether all arrived undamaged. When not, <see cref="Warnings"/> says what is missing.</summary>
    public bool IsComplete => _report.Complete;

    /// <summary>What is missing, damaged or not to be trusted.</summary>
    public IReadOnlyList<string> Warnings => field ??= _report.AllWarnings();

    /// <summary>The firmware's build id in lower-case hex; null when the input names none.</summary>
    public string? BuildId => _report.BuildId;

    /// <summary>When the host saved it; null when the input does not say.</summary>
    public DateTimeOffset? CapturedAt => _report.CapturedAt;

    /// <summary>The crashes, the primary one first.</summary>
    public IReadOnlyList<DspCrash> Crashes => field ??= [.. _report.Crashes.Select(crash => new DspCrash(crash))];

    /// <summary>The times that the host gave up waiting, in the input's order.</summary>
    public IReadOnlyList<DspTimeout> Timeouts => field ??= [.. _report.Timeouts.Select(wait => new DspTimeout(wait))];

    /// <summary>The threads, those that crashed first.</summary>
    public IReadOnlyList<DspThread> Threads => field ??= [.. _report.Threads.Select(thread => new DspThread(thread))];

    /// <summary>The locks.</summary>
    public IReadOnlyList<DspLock> Locks => field ??= [.. _report.Locks.Select(state => new DspLock(state))];

    /// <summary>The last 100 log entries of all cores by time, or all with <see cref="AnalysisOptions.All"/>.</summary>
    public IReadOnlyList<DspLogLine> Log => field ??= [.. _report.Log.Select(line => new DspLogLine(line))];

    /// <summary>Which part of the input this is of, as ARCHIVE/PATH or FILE#2; null for a plain dump or log.</summary>
    public string? Member { get; internal init; }

    /// <summary>The other parts of an archive, or of joined dumps. This one is the first with a crash.</summary>
    public IReadOnlyList<Explanation> OtherMembers { get; internal init; } = [];

    internal bool HasSymbols => _report.ElfPath is not null;

    private Target Memory => field ??= Target.OfWhole(_data, TrustedSymbols);

    private ISymbols? TrustedSymbols =>
        _report.Crashes is [{ Code: { } code }, ..] ? code.Trusted : _report.ElfMatches == false ? null : _symbols;

    /// <summary>Explains a dump, or any other input that <c>dspexc show</c> reads.</summary>
    /// <param name="path">The file.</param>
    /// <param name="symbols">
    /// The firmware's ELF, or a directory in which to find it by its build id. Without one the report has no names.
    /// </param>
    /// <returns>The explanation.</returns>
    /// <exception cref="DspExcException">
    /// A file is missing or of no known format, or the ELF that was named is of another build.
    /// </exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">Reading a file is not permitted.</exception>
    public static Explanation FromFile(string path, string? symbols = null) =>
        Open(path, Directory.Exists(symbols) ? new() { SymbolDirectories = [symbols] } : new() { Elf = symbols });

    /// <summary>Explains a file, with the options of <c>dspexc show</c>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="options">Where the symbols are, and what to include.</param>
    /// <returns>The explanation.</returns>
    /// <exception cref="DspExcException">
    /// A file is missing or of no known format, or the ELF that was named is of another build.
    /// </exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">Reading a file is not permitted.</exception>
    public static Explanation Open(string path, AnalysisOptions options)
    {
        ArgumentNullException.ThrowIfNull(path);
        ArgumentNullException.ThrowIfNull(options);
        return Explain(InputReader.ReadAll(path, OwnOutput.Recognises), options);
    }

    /// <summary>Explains what a stream holds from its position on. The stream need not seek, and stays open.</summary>
    /// <param name="input">The bytes of any input that <c>dspexc show</c> reads.</param>
    /// <param name="options">Where the symbols are, and what to include.</param>
    /// <returns>The explanation.</returns>
    /// <exception cref="DspExcException">
    /// A file is missing or of no known format, or the ELF that was named is of another build.
    /// </exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">Reading a file is not permitted.</exception>
    public static Explanation Open(Stream input, AnalysisOptions options)
    {
        ArgumentNullException.ThrowIfNull(input);
        ArgumentNullException.ThrowIfNull(options);
        return Explain(InputReader.ReadAll(input, "the input", OwnOutput.Recognises), options);
    }

    /// <summary>
    /// Reads the DSP's memory: what was captured, and else the ELF's code and constants. A variable that was not
    /// captured is missing, and so is all memory of a redacted explanation.
    /// </summary>
    /// <param name="address">The DSP's address of the first byte.</param>
    /// <param name="buffer">Is filled from its start up to the first missing byte.</param>
    /// <returns>How many bytes were filled in.</returns>
    public int ReadMemory(uint address, Span<byte> buffer) => _settings.Redact ? 0 : Memory.Read(address, buffer);

    /// <summary>Reads one little-endian word, as <see cref="ReadMemory"/> does.</summary>
    /// <param name="address">The DSP's address of its first byte.</param>
    /// <returns>Null when any of its bytes is missing.</returns>
    public uint? ReadWord(uint address) => _settings.Redact ? null : Memory.ReadWord(address);

    /// <summary>Writes the report as <c>dspexc show</c> does, in UTF-8 and without colour.</summary>
    /// <param name="output">Where. It stays open.</param>
    /// <param name="format">Which view.</param>
    public void Write(Stream output, ReportFormat format) => Write(output, format, colour: false);

    /// <summary>Writes the report for people, without colour.</summary>
    /// <returns>Lines that end in a line feed.</returns>
    public string ToText() => ToString(ReportFormat.Text);

    /// <summary>Writes the report as <c>dspexc show --json</c> does.</summary>
    /// <returns>One JSON object.</returns>
    public string ToJson() => ToString(ReportFormat.Json);

    internal void Write(Stream output, ReportFormat format, bool colour)
    {
        ArgumentNullException.ThrowIfNull(output);
        if (format == ReportFormat.Json)
        {
            JsonOutput.Write(output, WriteFields);
            return;
        }

        using StreamWriter text = TextOutput.Open(output);
        switch (format)
        {
            case ReportFormat.Text or ReportFormat.Markdown:
                WriteText(text, format, colour, named: OtherMembers.Count > 0);
                foreach (Explanation other in OtherMembers)
                {
                    text.Write($"\n{new string('-', RuleWidth)}\n\n");
                    other.WriteText(text, format, colour, named: true);
                }

                break;
            case ReportFormat.Html:
                WritePage(text);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(format));
        }
    }

    private static Explanation Explain(InputContents input, AnalysisOptions options)
    {
        (SymbolSearch elves, CodeOptions code) = options.StartSearch();
        return MemberExplainer.Explain(input, elves, options.Settings with { Code = code });
    }

    private Report Named(Report report) => report with { Headline = $"{report.Headline} (in {Member})" };

    private void WriteText(TextWriter text, ReportFormat format, bool colour, bool named)
    {
        Report report = named ? Named(_report) : _report;
        if (format == ReportFormat.Text)
        {
            report = _settings.ShowsEverything ? WithRegionVariables(report) : report;
            TextReport.Write(report, text, colour, _settings.ShowsEverything);
        }
        else
        {
            MarkdownReport.Write(report, text);
        }
    }

    private void WritePage(TextWriter text)
    {
        // A page has room for more than a screen.
        int logLines = Math.Max(_settings.LogLines, PageLogLines);
        ReportSettings more = _settings with { Stack = true, Unfold = true, LogLines = logLines };
        Report report = WithRegionVariables(ReportBuilder.Build(_data, _symbols, more));
        HtmlPage.Write(report.Headline, text, html =>
        {
            new HtmlReport(OtherMembers.Count > 0 ? Named(report) : report, html).Write();
            TriageHtml.WriteTable(
                html, "Other members", [.. OtherMembers.Select(other => (other.Member!, other.Headline))]);
        });
    }

    private void WriteFields(Utf8JsonWriter json)
    {
        json.WriteIfKnown("member", Member);
        JsonReport.WriteFields(WithRegionVariables(_report), json);
        if (OtherMembers.Count > 0)
        {
            json.WriteObjects("other_members", OtherMembers, other =>
            {
                json.WriteNumber("schema", 1);
                other.WriteFields(json);
            });
        }
    }

    private Report WithRegionVariables(Report report) =>
        new DumpValues(_data, TrustedSymbols).AddRegionVariables(report);

    private string ToString(ReportFormat format)
    {
        using var output = new MemoryStream();
        Write(output, format);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
