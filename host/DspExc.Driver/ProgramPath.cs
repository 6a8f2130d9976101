namespace DspExc.Driver;

internal static class ProgramPath
{
    private const UnixFileMode Executable =
        UnixFileMode.UserExecute | UnixFileMode.GroupExecute | UnixFileMode.OtherExecute;

    /// <summary>The full path of a program as a shell would find it, or null.</summary>
    public static string? Find(string program)
    {
        IEnumerable<string> candidates = Path.GetFileName(program) != program
            ? [program]
            : (Environment.GetEnvironmentVariable("PATH") ?? "")
                .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
                .Select(directory => Path.Join(directory, program));
        return candidates
            .Where(File.Exists)
            .Where(path => OperatingSystem.IsWindows() || (File.GetUnixFileMode(path) & Executable) != 0)
            .Select(path => Path.GetFullPath(path))
            .FirstOrDefault();
    }
}
