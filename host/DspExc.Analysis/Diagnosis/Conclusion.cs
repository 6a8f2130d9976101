using DspExc.Symbols.Origins;

namespace DspExc.Analysis.Diagnosis;

/// <summary>What the evidence of one crash amounts to. The crash's report takes each part under the same name.</summary>
internal sealed record Conclusion
{
    public required string Cause { get; init; }

    public required string Summary { get; init; }

    public required string RedactedSummary { get; init; }

    public string? CauseName { get; init; }

    public RegisterValue? BadRegister { get; init; }

    public Culprit? Culprit { get; init; }

    public string? Origin { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}

/// <summary><paramref name="Meaning"/> is the symbol that it points into, or its fields decoded.</summary>
internal sealed record RegisterValue(string Name, uint Value, string? Meaning = null)
{
    /// <summary>Whether the input lacks it, and it was worked out.</summary>
    public bool IsInferred { get; init; }
}
