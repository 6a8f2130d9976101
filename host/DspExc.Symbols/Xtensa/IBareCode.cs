namespace DspExc.Symbols.Xtensa;

/// <summary>Code with no symbol table, whose functions were found by reading it. Most of them have no name.</summary>
internal interface IBareCode
{
    /// <summary>Null when it is not known.</summary>
    CoreFamily? Family { get; }

    /// <summary>The function that holds <paramref name="address"/>; null in literals and in most assembly.</summary>
    FoundFunction? FindFunction(uint address);
}

/// <summary>A function, and what its own code says about it.</summary>
/// <param name="Start">The address of its ENTRY.</param>
/// <param name="Size">Up to the end of its last instruction that was found.</param>
internal sealed record FoundFunction(uint Start, uint Size)
{
    public string? Name { get; init; }

    /// <summary>The source file that was compiled. The code may come from a header of that file.</summary>
    public string? File { get; init; }

    /// <summary>The Zephyr log module that it writes to: a part of the firmware, and no function's name.</summary>
    public string? LogModule { get; init; }

    /// <summary>Every function name in its log calls, sorted. Those of inlined functions are among them.</summary>
    public IReadOnlyList<string> LoggedNames { get; init; } = [];

    /// <summary>The evidence for the first of name, file and log module that it has.</summary>
    public string? NamedBy { get; init; }

    /// <summary>One or none, and never with a line. A log module alone gives neither function nor file.</summary>
    public IReadOnlyList<SourceLocation> Locations =>
        NamedBy is null ? [] : [new SourceLocation(Name, File, Line: null, FullPath: null) { NamedBy = NamedBy }];
}
