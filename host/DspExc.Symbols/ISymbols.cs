namespace DspExc.Symbols;

/// <summary>What a firmware's ELF says. Safe to share between threads. Damage gives less, never an error.</summary>
internal interface ISymbols
{
    string Path { get; }

    /// <summary>Lower-case hex.</summary>
    string? BuildId { get; }

    /// <summary>Code and constants as linked. Writable data is not here: its value at the crash is unknown.</summary>
    ITargetMemory Image { get; }

    /// <summary>Whether this is the build that a dump names; null when either has no id.</summary>
    bool? Matches(string? buildId) => buildId is null || BuildId is null ? null : BuildIds.Match(BuildId, buildId);

    string FileName => System.IO.Path.GetFileName(Path);

    /// <summary>False for modules alone. An address outside them may then still be code.</summary>
    bool IncludesFirmware => true;

    /// <summary>Where its code lies, for finding overlaps with other files. Empty when it cannot say.</summary>
    IReadOnlyList<AddressRange> CodeRanges => [];

    /// <summary>
    /// What a reader of the report should know of these symbols, such as a module that has none. Files are named by
    /// <see cref="FileName"/>, because a redacted report shows no folders.
    /// </summary>
    IReadOnlyList<string> Caveats => [];

    /// <summary>The same with nothing mapped, for a command that runs while the files may be built again.</summary>
    ISymbols InMemory() => this;

    bool IsCode(uint address);

    /// <summary>The function or variable that holds <paramref name="address"/>, with C++ names made readable.</summary>
    Symbol? FindSymbol(uint address);

    /// <summary>An address by the loaded section that holds it, as <c>.bss+0x40</c>.</summary>
    string? DescribeBySection(uint address) => null;

    /// <summary>The address of the symbol with this name.</summary>
    uint? FindAddress(string name);

    /// <summary>A section's contents, uncompressed.</summary>
    SectionData? FindSection(string name);

    /// <summary>Innermost first; all but the last are inlined into the next. Empty when nothing is known.</summary>
    IReadOnlyList<SourceLocation> Locate(uint address);

    /// <summary>
    /// The arguments, and on request the locals, of entry <paramref name="inlineIndex"/> of <see cref="Locate"/>.
    /// </summary>
    IReadOnlyList<Variable> ReadVariables(
        FrameState frame, int inlineIndex, ITargetMemory memory, VariableRequest request);
}

internal readonly record struct SectionData(uint Address, ReadOnlyMemory<byte> Bytes);

/// <param name="Function">Its name.</param>
/// <param name="File">The path as the compiler was given it, which is what a report shows.</param>
/// <param name="Line">The line; for an outer entry, that of the inlined call.</param>
/// <param name="FullPath"><paramref name="File"/> joined to the directory of compilation.</param>
/// <param name="FunctionLine">The line on which the function's definition starts.</param>
internal readonly record struct SourceLocation(
    string? Function, string? File, int? Line, string? FullPath, int? FunctionLine = null)
{
    /// <summary>The evidence for <see cref="Function"/> or <see cref="File"/> when it is not an ELF's.</summary>
    public string? NamedBy { get; init; }
}

/// <summary>One physical frame.</summary>
/// <param name="LookupPc">The PC; in a caller, the return address - 1.</param>
/// <param name="A">a0 to a15 of its window; null where a later call has overwritten one or it was not captured.</param>
/// <param name="Caller">The next frame out. Its SP is this frame's CFA; its call site may give entry values.</param>
internal sealed record FrameState(uint LookupPc, IReadOnlyList<uint?> A, FrameState? Caller);

/// <summary>A frame as a report numbers them: entry <paramref name="InlineIndex"/> of a physical one.</summary>
internal sealed record FrameScope(uint Pc, FrameState State, int InlineIndex);

/// <summary>What to read of a frame's variables.</summary>
/// <param name="Locals">Whether to read more than the arguments.</param>
/// <param name="Detail">How much to put in <see cref="Variable.Detail"/>; null for nothing.</param>
/// <param name="FindStack">The name of the thread whose stack holds an address.</param>
internal sealed record VariableRequest(bool Locals, ValueLimits? Detail = null, Func<uint, string?>? FindStack = null);

/// <param name="Name">Its name in the source.</param>
/// <param name="Value">Formatted for display; when it is null, <paramref name="Missing"/> says why.</param>
/// <param name="IsArgument">False for a local.</param>
/// <param name="Missing">"optimized out" or "not in dump".</param>
internal sealed record Variable(string Name, string? Value, bool IsArgument, string? Missing = null)
{
    /// <summary>More of it than <see cref="Value"/> shows, when that was asked for.</summary>
    public ValueNode? Detail { get; init; }
}
