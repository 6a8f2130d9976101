using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Formats.DumpFiles;

namespace DspExc.Driver.Capture;

/// <summary>
/// Names dumps and caps their disk use. A name holds the time and the dump's number in its series, as in
/// <c>20260105T093012.345Z-001.dspdump</c>, so that a series is still known after the host restarts.
/// </summary>
internal sealed partial class DumpDirectory(DspDriverOptions options)
{
    private const string Extension = DumpFormat.Extension, Unfinished = "partial";
    private const string TimeFormat = "yyyyMMdd'T'HHmmss.fff'Z'";
    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;
    private static readonly TimeSpan SeriesGap = TimeSpan.FromMinutes(10);

    private readonly string _path = options.DumpDirectory;

    /// <summary>Makes the directory and tries it, so that a wrong path shows before the first crash does.</summary>
    public void CheckWritable()
    {
        Create();
        try
        {
            File.Create(Path.Combine(_path, $".{Guid.NewGuid():N}"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw new DspExcException($"cannot write in {_path}: {Cause(failure)}; choose another directory", failure);
        }
    }

    /// <summary>Starts a file, unbuffered, that is called partial until <see cref="Finish"/>.</summary>
    public FileStream Start()
    {
        Create();
        var how = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            // A dump holds audio and whatever else was in the DSP's memory.
            how.UnixCreateMode = OwnerOnly;
        }

        for (DateTime time = options.TimeProvider.GetUtcNow().UtcDateTime; ; time = time.AddMilliseconds(1))
        {
            string path = PathOf(time, Unfinished);
            try
            {
                return new FileStream(path, how);
            }
            catch (IOException) when (File.Exists(path))
            {
                // Another device's driver shares the directory.
            }
        }
    }

    /// <summary>Gives a closed file its number, applies the cap, and returns its path.</summary>
    public string Finish(string partialPath)
    {
        List<Dump> dumps = List();
        DateTime time = dumps.Find(dump => dump.File.Name == Path.GetFileName(partialPath))?.Time
            ?? throw new FileNotFoundException("it was deleted while it was written");
        Dump? previous = dumps.FindLast(dump => dump.Number > 0 && dump.Time <= time);
        int number = previous is not null && time - previous.Time < SeriesGap ? previous.Number + 1 : 1;
        string path = PathOf(time, number.ToString("000", CultureInfo.InvariantCulture));
        File.Move(partialPath, path);
        if (options.MaxDiskBytes is { } cap)
        {
            Prune(cap, Path.GetFileName(path), time);
        }

        return path;
    }

    /// <summary>A file that grows past the system's limit shows as an argument out of range.</summary>
    public static bool IsFileFailure(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException { ParamName: "value" };

    public DspExcException SaveFailure(Exception failure) => new(
        $"cannot save the dump in {_path}: {Cause(failure)}; "
        + (failure is UnauthorizedAccessException ? "choose another directory" : "make room")
        + " and try again, as a DSP keeps its crash until it restarts",
        failure);

    private static string Cause(Exception failure) => failure switch
    {
        UnauthorizedAccessException => "permission denied",
        ArgumentOutOfRangeException => "file too large",
        PathTooLongException => "the path is too long",
        _ => failure.Message.Split(" : ")[0].TrimEnd('.'),
    };

    private void Create()
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(_path)
                : Directory.CreateDirectory(_path, OwnerOnly | UnixFileMode.UserExecute);
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            throw new DspExcException($"cannot make the directory {_path}: {Cause(failure)}; choose another", failure);
        }
    }

    /// <summary>
    /// The first dump of a series shows the cause, and later ones often only its effects, so those go first.
    /// </summary>
    private void Prune(long cap, string newest, DateTime now)
    {
        List<Dump> dumps = List();
        long total = dumps.Sum(dump => dump.File.Length);

        // A host with no battery for its clock finds older dumps dated in its future.
        Dump? firstOfSeries = dumps.FindLast(dump => dump.Number == 1 && dump.Time <= now);
        foreach (Dump dump in dumps.OrderBy(dump => dump.Number == 1).TakeWhile(_ => total > cap))
        {
            long length = dump.File.Length;
            total -= dump != firstOfSeries && dump.File.Name != newest && TryDelete(dump.File) ? length : 0;
        }
    }

    /// <summary>An old dump that cannot be deleted must not make the new one count as unsaved.</summary>
    private static bool TryDelete(FileInfo file)
    {
        try
        {
            file.Delete();
            return true;
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            return false;
        }
    }

    /// <summary>The files that a driver named, oldest first. Nothing else is ever counted or deleted.</summary>
    private List<Dump> List()
    {
        List<Dump> dumps = [];
        foreach (FileInfo file in new DirectoryInfo(_path).EnumerateFiles("*" + Extension))
        {
            Match name = Name().Match(file.Name);
            if (name.Success && file.Exists && DateTime.TryParseExact(
                name.Groups[1].ValueSpan, TimeFormat, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal,
                out DateTime time))
            {
                dumps.Add(new(file, time, int.TryParse(name.Groups[2].ValueSpan, out int number) ? number : 0));
            }
        }

        return [.. dumps.OrderBy(dump => dump.Time).ThenBy(dump => dump.Number)];
    }

    private string PathOf(DateTime time, string suffix) =>
        Path.Combine(_path, $"{time.ToString(TimeFormat, CultureInfo.InvariantCulture)}-{suffix}{Extension}");

    [GeneratedRegex($@"^([0-9T.]+Z)-([0-9]{{3,9}}|{Unfinished})\{Extension}$")]
    private static partial Regex Name();

    /// <summary>A partial file has number 0.</summary>
    private sealed record Dump(FileInfo File, DateTime Time, int Number);
}
