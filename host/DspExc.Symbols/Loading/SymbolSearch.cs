namespace DspExc.Symbols.Loading;

/// <summary>Where the user said that the firmware's symbols are, and the choice of those for one input.</summary>
internal sealed record SymbolSearch
{
    /// <summary>Where Zephyr's and SOF's builds leave the ELF. Their dumps have no build id to find it by.</summary>
    private static readonly string[] BuildOutputs = ["zephyr/zephyr.elf", "zephyr.elf", "sof"];

    public string? Elf { get; init; }

    /// <summary>Whether <see cref="Elf"/> serves even for another build.</summary>
    public bool Force { get; init; }

    /// <summary>The flag that sets <see cref="Force"/>, for the advice in a refusal.</summary>
    public string? ForceFlag { get; init; }

    public IReadOnlyList<string> Directories { get; init; } = [];

    /// <summary>Serves when the others give none.</summary>
    public string? DefaultElf { get; init; }

    /// <summary>Mapping is quicker than copying, but only a process that ends soon can rely on the file.</summary>
    public bool MapsFiles { get; init; }

    /// <summary>The ELF for this build, or null.</summary>
    /// <exception cref="DspExcException">The ELF that the user named is of another build.</exception>
    public ISymbols? Find(string? buildId)
    {
        if (Elf is not null)
        {
            ISymbols named = Open(Elf);
            return named.Matches(buildId) != false || Force
                ? named
                : throw new DspExcException(
                    $"{Elf} is build {named.BuildId}, but the firmware was build {buildId}; give that build's ELF"
                    + (ForceFlag is null ? "" : $", or use this one anyway with {ForceFlag}"));
        }

        if (new SymbolStore(Directories) { Copies = !MapsFiles }.Find(buildId) is ISymbols found)
        {
            return found;
        }

        string? fallback = DefaultElf ?? Directories
            .SelectMany(directory => BuildOutputs.Select(name => Path.Join(directory, name)))
            .FirstOrDefault(candidate => buildId is null && File.Exists(candidate));
        ISymbols? symbols = fallback is null ? null : Open(fallback);
        return symbols?.Matches(buildId) == false ? null : symbols;
    }

    /// <summary>
    /// A thread-safe finder for inputs of many builds, which refuses none, and also looks among the inputs.
    /// </summary>
    public Func<string?, ISymbols?> ForMany(IReadOnlyList<string> inputs)
    {
        ISymbols? named = Elf is null ? null : Open(Elf);
        var given = new SymbolStore(Directories) { Copies = !MapsFiles };

        // A store reads its directories at its first search, so this one costs nothing while the others answer.
        var amongInputs = new SymbolStore(inputs.Where(Directory.Exists))
        {
            Files = inputs.Where(File.Exists),
            Copies = !MapsFiles,
        };
        return buildId => buildId is null || named?.Matches(buildId) == true
            ? named
            : given.Find(buildId) ?? amongInputs.Find(buildId) ?? (named?.BuildId is null ? named : null);
    }

    private ElfSymbols Open(string path) => MapsFiles ? ElfSymbols.Open(path) : ElfSymbols.Load(path);
}
