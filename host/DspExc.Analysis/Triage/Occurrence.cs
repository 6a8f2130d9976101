namespace DspExc.Analysis.Triage;

/// <summary>All that triage keeps of one incident: its primary crash, in a few hundred bytes.</summary>
internal sealed record Occurrence
{
    public required string File { get; init; }

    /// <summary>The file on this machine to read again: <see cref="File"/>, or the archive that holds it.</summary>
    public string? Source { get; init; }

    /// <summary>What all files of this crash share, with <see cref="Boot"/>; null when its input cannot tell.</summary>
    public string? Id { get; init; }

    public uint? Boot { get; init; }

    /// <summary>The other files of the same crash.</summary>
    public IReadOnlyList<string> Copies { get; init; } = [];

    /// <summary>The line of a log on which it starts.</summary>
    public long? InputLine { get; init; }

    /// <summary>The result file that it was merged from; null when <see cref="File"/> was read in this run.</summary>
    public string? MergedFrom { get; init; }

    /// <summary>When it was captured, or else when its file was last written.</summary>
    public required DateTimeOffset Time { get; init; }

    /// <summary>Its own, which may differ from its group's; see <see cref="SignatureSet"/>.</summary>
    public required string Signature { get; init; }

    public required string Kind { get; init; }

    public required string Cause { get; init; }

    public required string Summary { get; init; }

    public int? Core { get; init; }

    public string? Component { get; init; }

    /// <summary>The file and line of the first frame that counts.</summary>
    public string? Location { get; init; }

    public string? BuildId { get; init; }

    public bool Complete { get; init; }

    /// <summary>Whether an ELF gave it names.</summary>
    public bool HasSymbols { get; init; }

    public int Frames { get; init; }

    /// <summary>How many other cores stopped in the same incident.</summary>
    public int Secondary { get; init; }
}

internal sealed record UnreadableFile(string File, string Reason, string? MergedFrom = null);

/// <param name="Crashes">Each incident.</param>
/// <param name="Unreadable">Files that may hold a crash, and could not be read.</param>
/// <param name="WithoutCrash">How many were read and hold none.</param>
internal sealed record ScanResult(List<Occurrence> Crashes, List<UnreadableFile> Unreadable, int WithoutCrash)
{
    /// <summary>Those of files with no crash; null for a result that has no such list.</summary>
    public List<Occurrence>? Timeouts { get; init; } = [];

    /// <summary>The summaries of another run may hold values, and cannot be made again without its files.</summary>
    public ScanResult WithoutSummaries() => this with
    {
        Crashes = Crashes.ConvertAll(crash => crash with { Summary = crash.Cause }),
        Timeouts = Timeouts?.ConvertAll(timeout => timeout with { Summary = timeout.Signature }),
    };
}
