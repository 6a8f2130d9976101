using System.Collections.ObjectModel;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>The options of <c>dspexc show</c>. Each is named after its flag.</summary>
public sealed class AnalysisOptions
{
    /// <summary>The firmware's ELF. It is refused when the input names another build.</summary>
    public string? Elf { get; init; }

    /// <summary>
    /// The ELFs of modules, a ROM or a boot loader, as for a repeated <c>--elf</c>. <c>FILE@0xADDRESS</c> gives the
    /// address of a file's code.
    /// </summary>
    public IReadOnlyList<string> MoreElves { get; init; } = [];

    /// <summary>
    /// Released SOF images and libraries, and directories in which to find them by the log's platform and version.
    /// Unlike the command, the library looks in /lib/firmware only when that is listed here.
    /// </summary>
    public IReadOnlyList<string> Firmware { get; init; } = [];

    /// <summary>The DSP's core family, such as ace or cavs, for when neither the files nor the log tell it.</summary>
    public string? CoreFamily { get; init; }

    /// <summary>Whether to use <see cref="Elf"/> or an image even if it is of another build.</summary>
    public bool ForceElf { get; init; }

    /// <summary>Directories in which to find the ELF by its build id.</summary>
    public IReadOnlyList<string> SymbolDirectories { get; init; } = [];

    /// <summary>Directories in which sources were built, each with the directory in which they lie now.</summary>
    public IReadOnlyDictionary<string, string> SourceMap { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Whether to read each frame's local variables.</summary>
    public bool Locals { get; init; }

    /// <summary>Whether to keep the whole log, and to write every frame, every backtrace and raw memory.</summary>
    public bool All { get; init; }

    /// <summary>Whether to leave out memory, register and argument values, log messages and source.</summary>
    public bool Redact { get; init; }

    internal ReportSettings Settings => ReportSettings.For(All) with
    {
        Locals = Locals,
        SourceMap = [.. SourceMap.OrderByDescending(pair => pair.Key.Length)],
        Redact = Redact,
    };

    internal (SymbolSearch Elves, CodeOptions Code) StartSearch() => CodeOptions.Split(
        new SymbolSearch { Elf = Elf, MoreElves = MoreElves, Force = ForceElf, Directories = SymbolDirectories },
        Firmware,
        CoreFamily);
}
