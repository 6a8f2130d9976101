using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Matching;

/// <summary>Whether an ELF or image is the build that crashed.</summary>
internal enum CodeVerdict
{
    /// <summary>There is no file, or nothing to check it by.</summary>
    Unchecked,
    SameBuildId,

    /// <summary>The crash agrees with its code. That is likely for the right file only, but is no proof.</summary>
    Fits,

    /// <summary>It is another build, and was not used.</summary>
    Withheld,

    /// <summary>It is another build, and the user wants its names anyway.</summary>
    Forced,
}

/// <summary>The code by which a crash is explained.</summary>
/// <param name="Chosen">The likeliest file, even when it is wrong.</param>
/// <param name="Verdict">What the check found.</param>
internal sealed record CodeMatch(ISymbols? Chosen, CodeVerdict Verdict)
{
    /// <summary>What names may come from.</summary>
    public ISymbols? Symbols => Verdict == CodeVerdict.Withheld ? null : Chosen;

    /// <summary>What conclusions may rest on.</summary>
    public ISymbols? Trusted => Matches == false ? null : Chosen;

    public bool? Matches => Verdict switch
    {
        CodeVerdict.SameBuildId => true,
        CodeVerdict.Withheld or CodeVerdict.Forced => false,
        _ => null,
    };

    public bool IsImage { get; init; }

    public CoreFamily? Family { get; init; }

    /// <summary>Why it is another build.</summary>
    public string? Mismatch { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];
}
