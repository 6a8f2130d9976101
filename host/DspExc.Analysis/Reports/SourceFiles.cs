using System.Text;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>Finds the text of source lines on this machine. A file that is not at hand gives null.</summary>
internal sealed class SourceFiles(IReadOnlyList<KeyValuePair<string, string>> map)
{
    private const long MaxFileSize = 16 << 20;
    private const int MaxLineLength = 300;

    private readonly Dictionary<string, byte[]?> _files = [];

    public string? LineAt(SourceLocation location)
    {
        if ((location.FullPath ?? location.File) is not string path || location.Line is not (int line and > 0))
        {
            return null;
        }

        if (!_files.TryGetValue(path, out byte[]? bytes))
        {
            bytes = _files[path] =
                Candidates(path, location.File).Select(Read).FirstOrDefault(found => found is not null);
        }

        string? text = Line(bytes, line);
        return text?.Length > MaxLineLength ? text[..MaxLineLength] + "..." : text;
    }

    private static string? Line(ReadOnlySpan<byte> file, int number)
    {
        foreach (Range line in file.Split((byte)'\n'))
        {
            if (--number == 0 && line.Start.Value < file.Length)
            {
                return Encoding.UTF8.GetString(file[line]).TrimStart('\ufeff').TrimEnd();
            }
        }

        return null;
    }

    private IEnumerable<string> Candidates(string fullPath, string? shownPath)
    {
        string[] paths = shownPath is null ? [fullPath] : [fullPath, shownPath];
        foreach ((string from, string to) in map)
        {
            string prefix = from.Length == 0 ? "" : from.Replace('\\', '/').TrimEnd('/') + "/";
            foreach (string path in paths.Select(path => path.Replace('\\', '/')))
            {
                if (path.StartsWith(prefix, StringComparison.Ordinal))
                {
                    yield return Path.Join(to, path[prefix.Length..]);
                }
            }
        }

        foreach (string path in paths)
        {
            yield return path;
        }
    }

    private static byte[]? Read(string path)
    {
        try
        {
            // The ELF chooses the path. Devices and pipes, which could block, have length 0.
            var file = new FileInfo(path);
            file = file.Exists && file.ResolveLinkTarget(returnFinalTarget: true) is FileInfo real ? real : file;
            return file is { Exists: true, Length: > 0 and <= MaxFileSize } ? File.ReadAllBytes(file.FullName) : null;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }
}
