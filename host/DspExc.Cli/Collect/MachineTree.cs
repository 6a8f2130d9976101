namespace DspExc.Cli.Collect;

/// <summary>The files of a Linux machine, or a copy of them. No link leads out of the copy.</summary>
internal sealed class MachineTree(string root)
{
    /// <summary>Linux's own limit.</summary>
    private const int MaxLinks = 40;

    private const int MaxListed = 1000;

    /// <summary>Where the machine's <paramref name="path"/> is here, with each link followed.</summary>
    public string Resolve(string path)
    {
        List<string> done = [];
        var left = new Stack<string>(Enumerable.Reverse(path.Split('/')));
        for (int links = 0; left.TryPop(out string? part);)
        {
            if (part is "" or "." or "..")
            {
                done = part == ".." ? [.. done.SkipLast(1)] : done;
            }
            else if (TargetOf(Path.Join([root, .. done, part])) is not string target)
            {
                done.Add(part);
            }
            else if (++links > MaxLinks)
            {
                // No file has this name, so the loop is reported as one that is missing.
                return "";
            }
            else
            {
                done = target.StartsWith('/') ? [] : done;
                Enumerable.Reverse(target.Split('/')).ToList().ForEach(left.Push);
            }
        }

        return Path.Join([root, .. done]);
    }

    public bool HasFile(string path) => File.Exists(Resolve(path));

    public bool HasDirectory(string path) => Directory.Exists(Resolve(path));

    /// <summary>True when a directory is there, but this user may not look into it.</summary>
    public bool IsClosed(string directory) => HasDirectory(directory) && TryList(directory, "*") is null;

    /// <summary>The paths in a directory, in order; none when it cannot be read.</summary>
    public List<string> List(string directory, string pattern) => TryList(directory, pattern) ?? [];

    /// <summary>The last part of where a link points, such as the name of a device's driver.</summary>
    public string? LinkName(string directory, string link) =>
        Resolve(directory) is { Length: > 0 } place ? Path.GetFileName(TargetOf(Path.Join(place, link))) : null;

    public FileCopy StartCopy(string path, FileEnd end = FileEnd.Comes) => new(path, Resolve(path), end);

    /// <summary>The trimmed text of a small file, or null.</summary>
    public string? ReadText(string path) => HasFile(path) && StartCopy(path).Finish() is { Problem: null } read
        ? System.Text.Encoding.UTF8.GetString(read.Bytes).Trim(' ', '\n', '\r', '\0')
        : null;

    private static string? TargetOf(string path)
    {
        try
        {
            return new FileInfo(path).LinkTarget;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    private List<string>? TryList(string directory, string pattern)
    {
        try
        {
            return
            [
                .. Directory.EnumerateFileSystemEntries(Resolve(directory), pattern).Take(MaxListed)
                    .Select(entry => $"{directory}/{Path.GetFileName(entry)}").Order(StringComparer.Ordinal),
            ];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }
}
