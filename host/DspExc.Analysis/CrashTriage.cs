using DspExc.Analysis.Matching;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Views;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>Many crashes, grouped by their bug as <c>dspexc triage</c> does.</summary>
public sealed class CrashTriage
{
    private readonly TriageResult _result;
    private readonly CrashScanner _scanner;

    private CrashTriage(TriageResult result, CrashScanner scanner) => (_result, _scanner) = (result, scanner);

    /// <summary>The groups, largest first.</summary>
    public IReadOnlyList<DspCrashGroup> Groups =>
        field ??= [.. _result.Groups.Select(group => new DspCrashGroup(group))];

    /// <summary>The time-outs of files with no crash, in groups of their own, largest first.</summary>
    public IReadOnlyList<DspCrashGroup> Timeouts =>
        field ??= [.. _result.Timeouts.Select(group => new DspCrashGroup(group))];

    /// <summary>The files that could not be read, each with the reason.</summary>
    public IReadOnlyDictionary<string, string> Unreadable => field ??= _result.Unreadable
        .DistinctBy(file => file.File).ToDictionary(file => file.File, file => file.Reason).AsReadOnly();

    /// <summary>Reads the files in parallel, and groups their crashes.</summary>
    /// <param name="paths">Files, and directories to search recursively. ELFs among them are used too.</param>
    /// <param name="options">Its ELFs, images, directories, core family and its redaction apply.</param>
    /// <param name="baseline">The JSON file of an earlier result, against which groups are new or known.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <returns>The result.</returns>
    /// <exception cref="DspExcException">A path is missing, or the ELF or the baseline cannot be used.</exception>
    public static CrashTriage Run(
        IEnumerable<string> paths,
        AnalysisOptions options,
        string? baseline = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(paths);
        ArgumentNullException.ThrowIfNull(options);
        string[] roots = [.. paths];
        ScanResult? before = baseline is null ? null : ResultReader.ReadBaseline(baseline);
        before = options.Redact ? before?.WithoutSummaries() : before;
        var inputs = new InputFiles(roots);
        (SymbolSearch elves, CodeOptions code) = options.StartSearch();
        var scanner = new CrashScanner(elves.ForMany(roots), options.Redact)
        {
            Modules = elves.ModulesForMany(roots),
            Code = code with { Force = false },
        };
        ScanResult found = scanner.Scan(inputs, fileIsDone: () => { }, cancellationToken);
        return new(new TriageResult([found], before), scanner);
    }

    /// <summary>Writes the result as <c>dspexc triage</c> does, in UTF-8. The page reads its examples again.</summary>
    /// <param name="output">Where. It stays open.</param>
    /// <param name="format">Text, JSON or HTML.</param>
    /// <exception cref="ArgumentOutOfRangeException">The format is another.</exception>
    public void Write(Stream output, ReportFormat format)
    {
        ArgumentNullException.ThrowIfNull(output);
        using StreamWriter text = TextOutput.Open(output);
        switch (format)
        {
            case ReportFormat.Text:
                TriageText.Write(_result, text, colour: false);
                break;
            case ReportFormat.Json:
                TriageJson.Write(_result, output);
                break;
            case ReportFormat.Html:
                TriageHtml.Write(_result, _scanner.Explain, text);
                break;
            default:
                throw new ArgumentOutOfRangeException(nameof(format), "A triage is written as text, JSON or HTML.");
        }
    }
}
