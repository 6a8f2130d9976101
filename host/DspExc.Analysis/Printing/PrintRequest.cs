using DspExc.Analysis.Matching;

namespace DspExc.Analysis.Printing;

/// <summary>What <c>dspexc print</c> is asked. Without a thread or a core it means the primary crash.</summary>
internal sealed record PrintRequest(string Expression)
{
    public const int MaxElements = 1 << 16;
    public const int MaxBytes = 1 << 16;

    /// <summary>What to do with an ELF that does not fit the crash.</summary>
    public CodeOptions Code { get; init; } = new();

    public string? Thread { get; init; }

    public int? Core { get; init; }

    /// <summary>As a report numbers them; null for the innermost, if there is one.</summary>
    public int? Frame { get; init; }

    /// <summary>How many elements of each array, and characters of each string; null for the default.</summary>
    public int? Elements { get; init; }

    /// <summary>How much raw memory to show in place of the value.</summary>
    public int? Bytes { get; init; }
}
