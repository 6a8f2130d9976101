using System.Collections.Concurrent;
using DspExc.Symbols.Images;
using DspExc.Symbols.Modules;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Loading;

/// <summary>Where the user said that the firmware's symbols are, and the choice of those for one input.</summary>
internal sealed record SymbolSearch
{
    /// <summary>Where Zephyr's and SOF's builds leave the ELF. Their dumps have no build id to find it by.</summary>
    private static readonly string[] BuildOutputs = ["zephyr/zephyr.elf", "zephyr.elf", "sof"];

    public string? Elf { get; init; }

    /// <summary>With <see cref="Elf"/>, all that the user named, each as <c>FILE</c> or <c>FILE@ADDRESS</c>.</summary>
    public IReadOnlyList<string> MoreElves { get; init; } = [];

    /// <summary>Whether <see cref="Elf"/> serves even for another build.</summary>
    public bool Force { get; init; }

    /// <summary>The flag that sets <see cref="Force"/>, for the advice in a refusal.</summary>
    public string? ForceFlag { get; init; }

    public IReadOnlyList<string> Directories { get; init; } = [];

    /// <summary>Serves when the others give none.</summary>
    public string? DefaultElf { get; init; }

    /// <summary>Mapping is quicker than copying, but only a process that ends soon can rely on the file.</summary>
    public bool MapsFiles { get; init; }

    /// <summary>Sorts the named files into ELFs and released images, whichever flag each came with.</summary>
    /// <param name="firmware">Images, and directories of them.</param>
    /// <param name="family">Outranks what the images tell.</param>
    /// <param name="installed">The system's firmware directory, which serves when nothing at all was named.</param>
    /// <returns>This search without the images, and the search for those.</returns>
    public (SymbolSearch Elves, ImageSearch? Images) WithImages(
        IReadOnlyList<string> firmware, CoreFamily? family, string? installed = null)
    {
        string[] named = Elf is null ? [.. MoreElves] : [Elf, .. MoreElves];
        if (named.Length + firmware.Count + Directories.Count == 0)
        {
            return (this, installed is null ? null : ImageSearch.Installed(installed, family));
        }

        string[] elves = [.. named.Where(path => !FirmwareFile.IsImage(path)), .. firmware.Where(FirmwareFile.IsElf)];
        string[] images = [.. named.Concat(firmware).Except(elves)];
        return (this with { Elf = null, MoreElves = elves }, images.Length == 0 ? null : new(images, family));
    }

    /// <summary>The symbols for this build, or null.</summary>
    /// <exception cref="DspExcException">The ELF that the user named is of another build.</exception>
    public ISymbols? Find(string? buildId)
    {
        NamedElves named = OpenNamed();
        ISymbols? firmware = named.Lone ?? named.OfBuild(buildId)
            ?? new SymbolStore(Directories) { Copies = !MapsFiles }.Find(buildId)
            ?? (named.Programs.Count > 0 ? Likeliest(named, buildId) : FindDefault(buildId));
        if (firmware?.Matches(buildId) == false && !Force)
        {
            throw new DspExcException(
                $"{firmware.Path} is build {firmware.BuildId}, but the firmware was build {buildId}; "
                + "give that build's ELF" + (ForceFlag is null ? "" : $", or use this one anyway with {ForceFlag}"));
        }

        return firmware is null && Directories.Count == 0 && named.Unusable is { } unusable
            ? throw new DspExcException(
                $"{unusable.Path} is an object file, not a program; give the firmware that the linker wrote, "
                + $"or the address of this file's code, as in {unusable.Path}@0x20010000")
            : named.Around(firmware, buildId);
    }

    /// <summary>
    /// A thread-safe finder for inputs of many builds, which refuses none, and also looks among the inputs.
    /// </summary>
    public Func<string?, ISymbols?> ForMany(IReadOnlyList<string> inputs)
    {
        NamedElves named = OpenNamed();
        SymbolStore[] stores = Stores(inputs, forModules: false);
        ConcurrentDictionary<string, ISymbols?> answers = [];
        return buildId => answers.GetOrAdd(buildId ?? "", _ =>
        {
            ISymbols? firmware = named.OfBuild(buildId) ?? stores[0].Find(buildId) ?? stores[1].Find(buildId)
                ?? Likeliest(named, buildId);
            return firmware?.Matches(buildId) == false ? null
                : named.Lone is null ? named.Around(firmware, buildId)
                : firmware;
        });
    }

    /// <summary>Adds the modules that one dump lists to the symbols that <see cref="Find"/> gave for it.</summary>
    public ISymbols? WithModules(
        ISymbols? symbols, IReadOnlyList<IRegisteredModule> modules, IReadOnlyList<ElfSymbols>? packed = null) =>
        modules.Count == 0 ? symbols : ModulesForMany([]).Add(symbols, modules, packed);

    /// <summary>The same step for <see cref="ForMany"/>.</summary>
    public ModuleFinder ModulesForMany(IReadOnlyList<string> inputs) => new(Stores(inputs, forModules: true));

    /// <summary>A firmware that reports a build id has one in its ELF, which a ROM's often lacks.</summary>
    private static ElfSymbols? Likeliest(NamedElves named, string? buildId) =>
        named.Programs.OrderBy(elf => elf.Matches(buildId) is null).FirstOrDefault();

    /// <summary>A store reads its directories at its first search, so it costs nothing while others answer.</summary>
    private SymbolStore[] Stores(IReadOnlyList<string> inputs, bool forModules) =>
    [
        new(Directories) { Copies = forModules || !MapsFiles, TakesObjects = forModules },
        new(inputs.Where(Directory.Exists))
        {
            Files = inputs.Where(File.Exists),
            Copies = forModules || !MapsFiles,
            TakesObjects = forModules,
        },
    ];

    private ElfSymbols? FindDefault(string? buildId)
    {
        string? path = DefaultElf ?? Directories
            .SelectMany(directory => BuildOutputs.Select(name => Path.Join(directory, name)))
            .FirstOrDefault(candidate => buildId is null && File.Exists(candidate));
        ElfSymbols? elf = path is null ? null : Open(path);
        return elf?.Matches(buildId) == false ? null : elf;
    }

    private NamedElves OpenNamed() => new(Elf is null ? MoreElves : [Elf, .. MoreElves], Open);

    private ElfSymbols Open(string path) => MapsFiles ? ElfSymbols.Open(path) : ElfSymbols.Load(path);
}
