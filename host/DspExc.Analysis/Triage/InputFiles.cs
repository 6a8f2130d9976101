namespace DspExc.Analysis.Triage;

/// <summary>Lists the files under the paths that the user named, each once and in a fixed order.</summary>
internal sealed class InputFiles
{
    private const int MaxDepth = 64;

    private static readonly EnumerationOptions Everything = new() { AttributesToSkip = 0, IgnoreInaccessible = false };

    private readonly HashSet<string> _seen = [];
    private readonly List<string> _links = [];

    public InputFiles(IEnumerable<string> paths)
    {
        foreach (string path in paths)
        {
            if (Directory.Exists(path))
            {
                Walk(path, 0);
            }
            else if (File.Exists(path))
            {
                Add(path, new FileInfo(path));
            }
            else
            {
                throw new DspExcException($"{path}: no such directory or file; check the path");
            }
        }

        // Last, so that a file is known by its own name and not by that of a link such as "latest".
        foreach (string link in _links.Order(StringComparer.Ordinal))
        {
            Guarded(link, () =>
            {
                if (File.ResolveLinkTarget(Path.GetFullPath(link), returnFinalTarget: true) is { } target
                    && _seen.Add(target.FullName))
                {
                    Files.Add(link);
                }
            });
        }

        Files.Sort(StringComparer.Ordinal);
    }

    public List<string> Files { get; } = [];

    public List<UnreadableFile> Unreadable { get; } = [];

    private void Walk(string directory, int depth) => Guarded(directory, () =>
    {
        if (depth > MaxDepth)
        {
            throw new IOException($"lies over {MaxDepth} directories deep, the limit; name it directly");
        }

        foreach (FileSystemInfo entry in new DirectoryInfo(directory).EnumerateFileSystemInfos("*", Everything))
        {
            if (entry is FileInfo file)
            {
                Add(Path.Join(directory, entry.Name), file);
            }
            else if (!IsLink(entry) && entry.Name != ".git")
            {
                Walk(Path.Join(directory, entry.Name), depth + 1);
            }
        }
    });

    private void Add(string path, FileInfo file)
    {
        if (IsLink(file))
        {
            _links.Add(path);
        }
        else if (_seen.Add(file.FullName))
        {
            Files.Add(path);
        }
    }

    private static bool IsLink(FileSystemInfo entry) => entry.Attributes.HasFlag(FileAttributes.ReparsePoint);

    private void Guarded(string path, Action action)
    {
        try
        {
            action();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            Unreadable.Add(new UnreadableFile(path, CrashScanner.ReasonOf(failure, path)));
        }
    }
}
