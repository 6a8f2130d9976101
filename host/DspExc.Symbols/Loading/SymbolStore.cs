using System.IO.Enumeration;
using DspExc.Symbols.Elf;

namespace DspExc.Symbols.Loading;

/// <summary>Finds a firmware's ELF by its build id, whatever its name. Safe to share between threads.</summary>
internal sealed class SymbolStore
{
    private readonly string[] _directories;
    private readonly Lock _searching = new();

    // Both guarded by searching.
    private readonly Dictionary<string, ISymbols?> _answers = [];
    private readonly Dictionary<string, ElfSymbols> _opened = [];
    private List<Candidate>? _candidates;

    public SymbolStore(IEnumerable<string> directories)
    {
        _directories = [.. directories];
        if (Array.Find(_directories, directory => !Directory.Exists(directory)) is string missing)
        {
            throw new DspExcException($"{missing} is not a directory; give --symbols one that holds ELF files");
        }
    }

    /// <summary>Reads each ELF whole instead of mapping it: for a process that outlives the files.</summary>
    public bool Copies { get; init; }

    /// <summary>Whether relocatable files count. A build directory has thousands, and none is a firmware.</summary>
    public bool TakesObjects { get; init; }

    /// <summary>How many levels of subdirectories are searched.</summary>
    public int Depth { get; init; } = 32;

    /// <summary>Single files to look at, besides the directories.</summary>
    public IEnumerable<string> Files { get; init; } = [];

    /// <summary>Of several copies of a build it takes the one that tells most. Each ELF is opened once.</summary>
    public ISymbols? Find(string? buildId)
    {
        if (string.IsNullOrEmpty(buildId))
        {
            return null;
        }

        lock (_searching)
        {
            if (!_answers.TryGetValue(buildId, out ISymbols? symbols))
            {
                _candidates ??=
                    [.. _directories.SelectMany(EnumerateFiles).Concat(Files).Select(Probe).OfType<Candidate>()];
                Candidate? best = _candidates
                    .Where(candidate => Array.Exists(candidate.BuildIds, id => BuildIds.Match(id, buildId)))
                    .MaxBy(candidate => candidate.Worth);
                _answers[buildId] = symbols = best is null ? null : Open(best.Path);
            }

            return symbols;
        }
    }

    private IEnumerable<string> EnumerateFiles(string directory)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            MaxRecursionDepth = Depth,
            AttributesToSkip = 0,
        };
        return new FileSystemEnumerable<string>(directory, (ref entry) => entry.ToSpecifiedFullPath(), options)
        {
            ShouldIncludePredicate = (ref entry) => !entry.IsDirectory,

            // A link to a directory can form a loop.
            ShouldRecursePredicate = (ref entry) =>
                !entry.Attributes.HasFlag(FileAttributes.ReparsePoint) && entry.FileName is not ".git",
        }.Order(StringComparer.Ordinal);
    }

    private Candidate? Probe(string path)
    {
        try
        {
            // Pipes and devices have no length, and opening one could wait for ever.
            var target = new FileInfo(path);
            target = target.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? target;
            if (target.Length < ElfFile.HeaderSize || target.Length > Array.MaxLength)
            {
                return null;
            }

            using FileStream file = MappedFile.OpenShared(path);
            Span<byte> header = stackalloc byte[ElfFile.HeaderSize];
            file.ReadExactly(header);
            if (!ElfFile.IsXtensaProgram(header, TakesObjects))
            {
                return null;
            }

            using var mapped = new MappedFile(file);
            var elf = new ElfSymbols(mapped.Memory, path);
            return new Candidate(path, elf.AllBuildIds(), elf.Worth());
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or DspExcException)
        {
            return null;
        }
    }

    private ElfSymbols Open(string path) =>
        _opened.TryGetValue(path, out ElfSymbols? symbols)
            ? symbols
            : _opened[path] = Copies ? ElfSymbols.Load(path) : ElfSymbols.Open(path);

    private sealed record Candidate(string Path, string?[] BuildIds, int Worth);
}
