using System.Text;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Formats;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>What <c>dspexc show</c> says about a file.</summary>
public sealed class Explanation
{
    private readonly Report _report;

    private Explanation(Report report) => _report = report;

    /// <summary>The diagnosis of the primary crash, or that there is none, as one plain line.</summary>
    public string Headline => SafeText.Line(_report.Headline);

    /// <summary>Whether all arrived undamaged. When not, the text and the JSON say what is missing.</summary>
    public bool IsComplete => _report.Complete;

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
    public static Explanation FromFile(string path, string? symbols = null)
    {
        ArgumentNullException.ThrowIfNull(path);
        CrashData data = InputReader.Read(path);
        return new(ReportBuilder.Build(data, FindSymbols(symbols, data.BuildId), ReportSettings.Default));
    }

    /// <summary>Writes the report for people, without colour.</summary>
    /// <returns>Lines that end in a line feed.</returns>
    public string ToText()
    {
        using var text = new StringWriter { NewLine = "\n" };
        TextReport.Write(_report, text);
        return text.ToString();
    }

    /// <summary>Writes the report as <c>dspexc show --json</c> does.</summary>
    /// <returns>One JSON object.</returns>
    public string ToJson()
    {
        using var json = new MemoryStream();
        JsonReport.Write(_report, json);
        return Encoding.UTF8.GetString(json.ToArray());
    }

    /// <summary>ELFs are copied, not mapped: the caller's process lives on, and they may be built again.</summary>
    private static ISymbols? FindSymbols(string? place, string? buildId)
    {
        if (place is null || Directory.Exists(place))
        {
            return place is null ? null : new SymbolStore([place]) { Copies = true }.Find(buildId);
        }

        var elf = ElfSymbols.Load(place);
        return elf.Matches(buildId) != false
            ? elf
            : throw new DspExcException(
                $"{place} is build {elf.BuildId}, but the firmware was build {buildId}; give that build's ELF");
    }
}
