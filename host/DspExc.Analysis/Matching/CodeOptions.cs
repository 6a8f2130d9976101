using DspExc.Symbols.Loading;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Matching;

/// <summary>What the user said about the code, besides its ELFs.</summary>
internal sealed record CodeOptions
{
    public static CodeOptions None { get; } = new();

    public ImageSearch? Images { get; init; }

    /// <summary>Outranks what the files and the log tell.</summary>
    public CoreFamily? Family { get; init; }

    /// <summary>Whether to give names from a file that the crash contradicts.</summary>
    public bool Force { get; init; }

    /// <summary>The flag that sets <see cref="Force"/>, for the advice in a warning.</summary>
    public string? ForceFlag { get; init; }

    /// <inheritdoc cref="SymbolSearch.WithImages"/>
    /// <exception cref="DspExcException">An image cannot be read, or the family is not known.</exception>
    public static (SymbolSearch Elves, CodeOptions Code) Split(
        SymbolSearch search, IReadOnlyList<string> firmware, string? family, string? installed = null)
    {
        var core = CoreFamily.Parse(family);
        (SymbolSearch elves, ImageSearch? images) = search.WithImages(firmware, core, installed);
        return (elves, new() { Images = images, Family = core, Force = search.Force, ForceFlag = search.ForceFlag });
    }
}
