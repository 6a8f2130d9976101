using DspExc.Analysis.Matching;

namespace DspExc.Analysis.Reports;

/// <summary>What a report holds besides each crash's diagnosis and backtrace.</summary>
internal sealed record ReportSettings
{
    public static ReportSettings Default { get; } = new();

    /// <summary>Nothing besides them, for reading many dumps.</summary>
    public static ReportSettings Brief { get; } =
        new() { Arguments = false, Source = false, Registers = false, Threads = false, LogLines = 0 };

    public CodeOptions Code { get; init; } = CodeOptions.None;

    public bool Arguments { get; init; } = true;

    /// <summary>Whether to read local variables, and what each variable that is a pointer points at.</summary>
    public bool Locals { get; init; }

    /// <summary>Whether to read the parts of the innermost frames' variables, for a page to unfold.</summary>
    public bool Unfold { get; init; }

    /// <summary>Whether frames keep what is needed to work out expressions in them.</summary>
    public bool Scopes { get; init; }

    /// <summary>Whether to read source files for the lines of each crash's innermost frames.</summary>
    public bool Source { get; init; } = true;

    /// <summary>Leading parts of source paths, and what to put in their place.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> SourceMap { get; init; } = [];

    public bool Registers { get; init; } = true;

    /// <summary>Whether to unwind the threads and cores that did not crash.</summary>
    public bool Threads { get; init; } = true;

    /// <summary>How many of the last log lines.</summary>
    public int LogLines { get; init; } = 100;

    /// <summary>Whether to annotate the words of each crashed stack, and to list the code around its fault.</summary>
    public bool Stack { get; init; }

    /// <summary>Whether to leave out the DSP's data and the firmware's source.</summary>
    public bool Redact { get; init; }

    /// <summary>Whether the text is to show all that the report holds.</summary>
    public bool ShowsEverything { get; init; }

    public static ReportSettings For(bool everything) =>
        everything ? new() { Stack = true, LogLines = int.MaxValue, ShowsEverything = true } : Default;
}
