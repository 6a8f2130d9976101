using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>What a log says of its firmware. Any part may be missing.</summary>
/// <param name="Platform">Such as <c>mtl</c>.</param>
/// <param name="Version">Such as <c>2.11.1.1</c> or <c>2:2:0-57864</c>.</param>
/// <param name="LoggedPath">The file that the kernel loaded, such as <c>intel/sof-ipc4/mtl/sof-mtl.ri</c>.</param>
internal sealed record FirmwareQuery(string? Platform = null, string? Version = null, string? LoggedPath = null)
{
    /// <summary>
    /// Other platforms that it may be, when only a driver that they share names <see cref="Platform"/>.
    /// </summary>
    public IReadOnlyList<string> Relatives { get; init; } = [];

    /// <summary>
    /// Null when the input does not show its protocol. A version tells more, so this counts only without one.
    /// </summary>
    public bool? IsIpc3 { get; init; }

    public bool Admits(FirmwareImage image) => Version is null
        ? IsIpc3 is null || IsIpc3 == image.Ipc3Version is not null
        : image.HasVersion(Version) == true;
}

/// <param name="Symbols">The firmware. The store gives the same object for every query, so it is analysed once.</param>
/// <param name="Libraries">Those of its platform and version, with each module once.</param>
/// <param name="VersionMatches">Null when the query or the image has none. False only for a file given by name.</param>
internal sealed record FirmwareCandidate(
    ImageSymbols Symbols, IReadOnlyList<FirmwareImage> Libraries, bool? VersionMatches)
{
    /// <summary>Whether the user named the file, and not its directory.</summary>
    public bool IsGiven { get; init; }
}

/// <summary>
/// Picks released images from files and directories such as /lib/firmware. Safe to share between threads.
/// </summary>
internal sealed class FirmwareStore
{
    private const int MaxDepth = 12;
    private const int MaxEntries = 200_000;

    private readonly Lock _searching = new();
    private readonly List<Entry> _entries = [];
    private readonly List<string> _skipped = [];

    /// <param name="paths">Files, which must be images, and directories, in which other files are passed over.</param>
    /// <exception cref="DspExcException">A file is missing or no image, or a directory is too large.</exception>
    public FirmwareStore(IEnumerable<string> paths)
    {
        int budget = MaxEntries;
        HashSet<string> visited = [];
        foreach (string path in paths)
        {
            if (Directory.Exists(path))
            {
                AddDirectory(path, MaxDepth, visited, ref budget);
            }
            else
            {
                _entries.Add(new Entry(path, isGiven: true) { Image = ImageReader.Open(path), IsRead = true });
            }
        }
    }

    /// <summary>Outranks what the images tell.</summary>
    public CoreFamily? Family { get; init; }

    /// <summary>The libraries among the files that were given by name.</summary>
    public IEnumerable<FirmwareImage> GivenLibraries =>
        _entries.Where(entry => entry.IsGiven && entry.Image!.IsLibrary).Select(entry => entry.Image!);

    /// <summary>
    /// One line for each file of a wanted platform that could not be read, with the cause and the remedy.
    /// </summary>
    public IReadOnlyList<string> Skipped
    {
        get
        {
            lock (_searching)
            {
                return [.. _skipped];
            }
        }
    }

    /// <summary>
    /// The images that may have crashed, best first, and each build once. One from a directory agrees with all that the
    /// query has; one given by name is always listed. Builds of one version differ, so check each against the crash.
    /// </summary>
    public IReadOnlyList<FirmwareCandidate> Find(FirmwareQuery query)
    {
        string? platform = (query.LoggedPath is null ? null : FirmwareFile.PlatformOf(query.LoggedPath))
            ?? query.Platform?.ToLowerInvariant();
        lock (_searching)
        {
            List<Entry> found = FindFirmware(query, other => Likeness(other, platform) is 0 or 2
                || (other is not null && query.Relatives.Contains(other)));
            if (found.TrueForAll(entry => entry.IsGiven))
            {
                // Early releases have no file for a variant such as adl-n.
                found = FindFirmware(query, other => Likeness(other, platform) == 1);
            }

            IEnumerable<Entry> ranked = found
                .OrderByDescending(entry => (
                    entry.Image!.HasVersion(query.Version) != false,
                    entry.IsGiven,
                    Likeness(entry.Platform, platform),
                    CommonEnd(entry.Path, query.LoggedPath),

                    // Of a release's builds, the one at the top is what most machines load.
                    -entry.Path.AsSpan().CountAny('/', '\\')));
            List<FirmwareCandidate> candidates = [];
            foreach (Entry entry in ranked)
            {
                FirmwareImage image = entry.Image!;
                if (!candidates.Exists(earlier => IsSameBuild(earlier.Symbols.Firmware, image)))
                {
                    entry.Symbols ??= new ImageSymbols(image, Family);
                    entry.Libraries ??= FindLibraries(image);
                    bool? versionMatches = image.HasVersion(query.Version);
                    candidates.Add(new(entry.Symbols, entry.Libraries, versionMatches) { IsGiven = entry.IsGiven });
                }
            }

            return candidates;
        }
    }

    /// <summary>2 for one platform, 1 for variants such as adl and adl-n, 0 when either is unknown, else -1.</summary>
    private static int Likeness(string? platform, string? other) =>
        platform is null || other is null ? 0
        : platform == other ? 2
        : platform.Split('-')[0] == other.Split('-')[0] ? 1
        : -1;

    /// <summary>How many names at the end of two paths are the same.</summary>
    private static int CommonEnd(string path, string? other)
    {
        static IEnumerable<string> Names(string path) =>
            path.Split('/', '\\').SkipLast(1).Append(FirmwareFile.NameOf(path)).Reverse();

        return other is null ? 0 : Names(path).Zip(Names(other)).TakeWhile(pair => pair.First == pair.Second).Count();
    }

    private static bool IsSameBuild(FirmwareImage one, FirmwareImage other) =>
        one.Version == other.Version && one.Segments.Count == other.Segments.Count
        && one.Segments.Zip(other.Segments).All(pair =>
            pair.First.Address == pair.Second.Address && pair.First.Bytes.Span.SequenceEqual(pair.Second.Bytes.Span));

    private List<Entry> FindFirmware(FirmwareQuery query, Predicate<string?> isPlatform) => _entries.FindAll(entry =>
        (entry.IsGiven || isPlatform(entry.Platform))
        && Read(entry) is { IsLibrary: false } image && (entry.IsGiven || query.Admits(image)));

    /// <summary>
    /// Another platform's modules lie at the same addresses, so only a file given by name may lack one.
    /// </summary>
    private List<FirmwareImage> FindLibraries(FirmwareImage firmware)
    {
        string? directory = Path.GetFileName(Path.GetDirectoryName(FirmwareFile.Resolve(firmware.Path)));
        HashSet<string> modules = [];
        return
        [
            .. _entries
                .Where(entry => Likeness(entry.Platform, firmware.Platform) is var likeness
                    && (likeness == 2 || (entry.IsGiven && likeness >= 0))
                    && Read(entry) is { IsLibrary: true } library && library.Version == firmware.Version)
                .OrderByDescending(entry =>
                    (entry.IsGiven, Path.GetFileName(Path.GetDirectoryName(entry.Path)) == directory))
                .Select(entry => entry.Image!)
                .Where(AddsModule),
        ];

        bool AddsModule(FirmwareImage library)
        {
            int before = modules.Count;
            modules.UnionWith(library.Modules.Select(module => module.Names[0]));
            return modules.Count > before;
        }
    }

    private FirmwareImage? Read(Entry entry)
    {
        if (!entry.IsRead)
        {
            entry.IsRead = true;
            try
            {
                // Releases have dead links. A pipe or a device has no length, and reading one could wait for ever.
                bool isFile = new FileInfo(FirmwareFile.Resolve(entry.Path)) is { Exists: true, Length: > 0 };
                entry.Image = isFile ? ImageReader.Open(entry.Path) : null;
            }
            catch (DspExcException refusal)
            {
                _skipped.Add(refusal.Message);
            }
        }

        return entry.Image;
    }

    private void AddDirectory(string path, int depth, HashSet<string> visited, ref int budget)
    {
        if (depth == 0 || !visited.Add(FirmwareFile.Resolve(path)))
        {
            return;
        }

        List<(string Path, bool IsDirectory)> children = [];
        try
        {
            foreach (var child in new System.IO.Enumeration.FileSystemEnumerable<(string, bool)>(
                path, (ref entry) => (entry.ToSpecifiedFullPath(), entry.IsDirectory), new() { AttributesToSkip = 0 }))
            {
                children.Add(--budget >= 0 ? child : throw new DspExcException(
                    $"more than {MaxEntries} files were met on the way to {path}; give the firmware's own directory"));
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            _skipped.Add($"cannot list {path}: {error.Message.TrimEnd('.')}; give the file");
        }

        foreach ((string child, bool isDirectory) in children
            .Where(child => child.IsDirectory || FirmwareFile.HasImageName(child.Path))
            .OrderBy(child => child.Path, StringComparer.Ordinal))
        {
            if (isDirectory)
            {
                AddDirectory(child, depth - 1, visited, ref budget);
            }
            else
            {
                _entries.Add(new Entry(child, isGiven: false));
            }
        }
    }

    private sealed class Entry(string path, bool isGiven)
    {
        public string Path { get; } = path;

        public bool IsGiven { get; } = isGiven;

        public string? Platform { get; } = FirmwareFile.PlatformOf(path);

        public bool IsRead { get; set; }

        public FirmwareImage? Image { get; set; }

        public ImageSymbols? Symbols { get; set; }

        public List<FirmwareImage>? Libraries { get; set; }
    }
}
