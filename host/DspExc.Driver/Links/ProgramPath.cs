namespace DspExc.Driver.Links;

internal static class ProgramPath
{
    private const UnixFileMode Executable =
        UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>The full path of a program as a shell would find it, or null.</summary>
    public static string? Find(string program)
    {
        IEnumerable<string> candidates = Path.GetFileName(program) != program
            ? [program]
            : Split("PATH", "").Select(directory =>
                Path.Join(OperatingSystem.IsWindows() ? directory.Trim('"') : directory, program));
        return candidates
            .SelectMany(path => OperatingSystem.IsWindows() ? WithExtensions(path) : [path])
            .Where(File.Exists)
            .Where(path => OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Executable) != 0)
            .Select(path => Path.GetFullPath(path))
            .FirstOrDefault();
    }

    /// <summary>On Windows its extension makes a file a program, and may be left out.</summary>
    private static IEnumerable<string> WithExtensions(string path)
    {
        string[] extensions = Split("PATHEXT", ".COM;.EXE;.BAT;.CMD");
        return extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase)
            ? [path]
            : extensions.Select(extension => path + extension.ToLowerInvariant());
    }

    private static string[] Split(string variable, string fallback) =>
        (Environment.GetEnvironmentVariable(variable) is [_, ..] list ? list : fallback)
            .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries);
}
