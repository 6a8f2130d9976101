using DspExc.Symbols.Images;
using DspExc.Symbols.Modules;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Loading;

/// <summary>All the code that may have been running together.</summary>
/// <param name="Symbols">A firmware, with the modules and ROMs that go with it.</param>
/// <param name="Image">Null when the firmware is an ELF, or is missing.</param>
internal sealed record CodeCandidate(ISymbols Symbols, FirmwareCandidate? Image = null);

/// <summary>Adds released images to the ELFs that were found for an input. Safe to share between threads.</summary>
internal sealed class ImageSearch
{
    /// <summary>A release has about a dozen. Each takes some milliseconds to check.</summary>
    private const int MaxBuilds = 32;

    /// <summary>Where Linux looks for SOF's files. All of /lib/firmware would take too long to list.</summary>
    private static readonly string[] InstalledFolders =
    [
        "updates/intel", "intel/sof", "intel/sof-ipc4", "intel/sof-ipc4-lib", "imx/sof", "amd/sof", "mediatek/sof",
    ];

    private readonly Lazy<FirmwareStore> _store;
    private readonly LookupCache<FirmwareImage, List<ISymbols>> _modules;

    /// <exception cref="DspExcException">A file is missing or no image, or a directory is too large.</exception>
    public ImageSearch(IReadOnlyList<string> paths, CoreFamily? family)
        : this(new Lazy<FirmwareStore>(new FirmwareStore(paths) { Family = family }), family)
    {
    }

    private ImageSearch(Lazy<FirmwareStore> store, CoreFamily? family) =>
        (_store, _modules) = (store, new(library => LibraryModule.AllIn(library, family)));

    /// <summary>Whether nobody asked for these images. They then serve only a log that names their version.</summary>
    public bool IsInstalled { get; private init; }

    /// <inheritdoc cref="FirmwareStore.Skipped"/>
    public IReadOnlyList<string> Skipped => _store.IsValueCreated ? _store.Value.Skipped : [];

    /// <summary>The images under a directory such as /lib/firmware, which is not read until one is wanted.</summary>
    public static ImageSearch Installed(string root, CoreFamily? family)
    {
        IEnumerable<string> folders =
            InstalledFolders.Select(folder => Path.Join(root, folder)).Where(Directory.Exists);
        return new(new Lazy<FirmwareStore>(() => new(folders) { Family = family }), family) { IsInstalled = true };
    }

    /// <summary>
    /// Best first. An ELF that has code where an image does is its rival; any other is a ROM beside it.
    /// </summary>
    /// <param name="query">What the input says of its firmware.</param>
    /// <param name="elves">What the search for ELFs gave.</param>
    /// <param name="notes">Gets the reason why a file or directory that the user named was of no use.</param>
    public List<CodeCandidate> Find(FirmwareQuery query, ISymbols? elves, List<string> notes)
    {
        if (IsInstalled && query.Version is null)
        {
            return elves is null ? [] : [new(elves)];
        }

        var parts = SymbolParts.Of(elves);
        List<CodeCandidate> candidates = [];
        bool isElfRival = false;
        foreach (FirmwareCandidate image in FindImages(query, notes))
        {
            bool overlaps = parts.Firmware is { } elf && CombinedSymbols.FindOverlap(elf, image.Symbols) is not null;
            IEnumerable<ISymbols> roms = parts.Firmware is null || overlaps ? [] : [parts.Firmware];
            isElfRival |= overlaps;
            candidates.Add(new(Join(parts with { Firmware = image.Symbols }, roms, image.Libraries)!, image));
        }

        FirmwareImage[] libraries = [.. _store.Value.GivenLibraries];
        if (isElfRival || candidates.Count == 0)
        {
            FirmwareImage[] usable = Array.FindAll(libraries, library => library.HasVersion(query.Version) != false);
            candidates.InsertRange(0, Join(parts, [], usable) is { } symbols ? [new(symbols)] : []);
            libraries = [.. libraries.Except(usable)];
        }

        notes.AddRange(libraries
            .Where(library => !candidates.Exists(candidate => candidate.Image?.Libraries.Contains(library) == true))
            .Select(library => $"{Path.GetFileName(library.Path)} was not used: it is a library"
                + $"{Describe(new(library.Platform, library.Version))}; give that of the firmware that crashed"));
        return candidates;
    }

    private static string Describe(FirmwareQuery query) => (query.Version is null ? "" : $" of SOF {query.Version}")
        + (query.Platform is null ? "" : $" for {query.Platform}");

    private List<FirmwareCandidate> FindImages(FirmwareQuery query, List<string> notes)
    {
        List<FirmwareCandidate> images = [.. _store.Value.Find(query)];
        List<FirmwareCandidate> found = images.FindAll(image => !image.IsGiven);

        // One of many wrong releases is likely to pass the check against the crash.
        bool showsSof = query is not { Platform: null, IsIpc3: null };
        int choices = query.Version is not null ? 1 : showsSof ? found.DistinctBy(VersionOf).Count() : found.Count;
        if (choices > 1 || found.Count > MaxBuilds)
        {
            notes.Add($"the input does not say which of {found.Count} images{Describe(query)} was running; "
                + "give its file, or a log that has the firmware's version");
            images.RemoveAll(image => !image.IsGiven);
        }
        else if (images.Count == 0 && !IsInstalled && !_store.Value.GivenLibraries.Any())
        {
            notes.Add($"no image{Describe(query)} is in the firmware directories; SOF's releases are in sof-bin");
        }

        return images;

        static string? VersionOf(FirmwareCandidate image) => image.Symbols.Firmware.Version;
    }

    private ISymbols? Join(SymbolParts parts, IEnumerable<ISymbols> roms, IEnumerable<FirmwareImage> libraries) =>
        CombinedSymbols.Of(parts with
        {
            Beside = [.. parts.Beside, .. roms, .. libraries.SelectMany(library => _modules[library])],
        });
}
