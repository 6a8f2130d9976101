using System.IO.Enumeration;

namespace DspExc.Cli.Shell;

/// <summary>Expands * and ? in arguments, which the shells of Windows leave to the program.</summary>
internal static class Wildcards
{
    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>As in a Unix shell, an option, or a word that matches nothing, stays as it is.</summary>
    public static string[] Expand(string[] arguments) =>
    [
        .. arguments.SelectMany(word =>
            word is not ("/?" or ['-', ..]) && IsPattern(word) && Match(word) is [_, ..] paths ? paths : [word]),
    ];

    private static bool IsPattern(string text) => text.AsSpan().ContainsAny('*', '?');

    private static string[] Match(string pattern)
    {
        // The root may have a ? of its own, as in \\?\C:\.
        string root = Path.GetPathRoot(pattern) ?? "";
        IEnumerable<string> paths = [root];
        foreach (string part in pattern[root.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries))
        {
            paths = paths.SelectMany(parent => (IsPattern(part) ? NamesIn(parent, part) : [part])
                .Select(name => parent is [_, ':'] ? parent + name : Path.Join(parent, name)));
        }

        return [.. paths.Where(Path.EndsInDirectorySeparator(pattern) ? Directory.Exists : Path.Exists)];
    }

    private static string[] NamesIn(string directory, string pattern)
    {
        try
        {
            return
            [
                .. new DirectoryInfo(directory == "" ? "." : directory)
                    .EnumerateFileSystemInfos("*", new EnumerationOptions())
                    .Select(entry => entry.Name)
                    .Where(name => FileSystemName.MatchesSimpleExpression(pattern, name))
                    .Order(StringComparer.OrdinalIgnoreCase),
            ];
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return [];
        }
    }
}
