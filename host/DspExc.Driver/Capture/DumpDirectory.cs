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

    /// <summary>Partial files of the crash being saved. They go when it is whole, or needs their room.</summary>
    public IReadOnlyList<string> Superseded { get; set; } = [];

    private DateTime Now => options.TimeProvider.GetUtcNow().UtcDateTime;

    /// <summary>Makes the directory and tries it, so that a wrong path shows before the first crash does.</summary>
    public void CheckWritable()
    {
        Create();
        try
        {
            File.Create(Path.Combine(_path, $".{Guid.NewGuid():N}"), 1, FileOptions.DeleteOnClose).Dispose();
        }
        catch (IOException failure) when (FileFailure.IsDiskFull(failure) && List().Exists(CanGo))
        {
            // Room is made when a dump needs it.
        }
        catch (Exception failure) when (IsFileFailure(failure))
        {
            string remedy = FileFailure.IsDiskFull(failure) ? "make room" : "choose another directory";
            throw new DspExcException($"cannot write in {_path}: {FileFailure.Cause(failure)}; {remedy}", failure);
        }

        bool CanGo(Dump dump) => dump.Number == 0 || options.MaxDiskBytes is not null;
    }

    /// <summary>The files that are called partial, oldest first.</summary>
    public List<string> Partials()
    {
        Create();
        return [.. List().Where(dump => dump.Number == 0).Select(dump => dump.File.FullName)];
    }

    /// <summary>Applies the cap, and starts an unbuffered file, called partial until <see cref="Finish"/>.</summary>
    public FileStream Start()
    {
        Create();
        if (options.MaxDiskBytes is { } cap)
        {
            Prune(cap, List().FindLast(dump => dump.Number > 0)?.File.Name, Now);
        }

        var how = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.ReadWrite, BufferSize = 0 };
        if (!OperatingSystem.IsWindows())
        {
            // A dump holds audio and whatever else was in the DSP's memory.
            how.UnixCreateMode = OwnerOnly;
        }

        for (DateTime time = Now; ; time = time.AddMilliseconds(1))
        {
            string path = PathOf(time, Unfinished);
            try
            {
                return new DumpStream(path, how, bytes => MakeRoom(path, bytes));
            }
            catch (IOException) when (File.Exists(path))
            {
                // Another device's driver shares the directory.
            }
            catch (IOException failure) when (FileFailure.IsDiskFull(failure))
            {
                if (!MakeRoom(path, 0))
                {
                    throw;
                }
            }
        }
    }

    /// <summary>
    /// Brings a written file to the disk, as the caller may cut the power next, and returns its path. If it or its
    /// directory was removed meanwhile, the open file still has the bytes, and they are saved anew.
    /// </summary>
    public string Secure(FileStream written)
    {
        using FileStream? copy = File.Exists(written.Name) ? null : Start();
        if (copy is not null)
        {
            written.Position = 0;
            written.CopyTo(copy);
        }

        (copy ?? written).Flush(flushToDisk: true);
        return (copy ?? written).Name;
    }

    /// <summary>Gives a closed file its number, applies the cap, and returns its path.</summary>
    public string Finish(string partialPath, bool isWhole = false)
    {
        List<Dump> dumps = List();
        DateTime time = dumps.Find(dump => dump.File.Name == Path.GetFileName(partialPath))?.Time
            ?? throw new FileNotFoundException("it was deleted while it was written");
        int number = (PreviousInSeries(dumps, time)?.Number ?? 0) + 1;
        string path = PathOf(time, number.ToString("000", CultureInfo.InvariantCulture));
        File.Move(partialPath, path);
        dumps.FindAll(dump => isWhole && IsSuperseded(dump)).ForEach(dump => TryDelete(dump));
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
        $"cannot save the dump in {_path}: {FileFailure.Cause(failure)}; {FileFailure.Remedy(failure)} "
        + "and try again, as a DSP keeps its crash until it restarts",
        failure);

    private static Dump? PreviousInSeries(List<Dump> dumps, DateTime time) =>
        dumps.FindLast(dump => dump.Number > 0 && dump.Time <= time && time - dump.Time < SeriesGap);

    /// <summary>A host with no battery for its clock finds older dumps dated in its future.</summary>
    private static Dump? FirstOfSeries(List<Dump> dumps, DateTime now) =>
        dumps.FindLast(dump => dump.Number == 1 && dump.Time <= now);

    private bool IsSuperseded(Dump dump) => Superseded.Contains(dump.File.FullName);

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
            throw new DspExcException(
                $"cannot make the directory {_path}: {FileFailure.Cause(failure)}; choose another", failure);
        }
    }

    /// <summary>
    /// The first dump of a series shows the cause, and later ones often only its effects, so those go first.
    /// </summary>
    private void Prune(long cap, string? newest, DateTime now)
    {
        List<Dump> dumps = List();
        long total = dumps.Sum(dump => dump.File.Length);
        Dump? firstOfSeries = FirstOfSeries(dumps, now);
        foreach (Dump dump in dumps.OrderBy(dump => dump.Number == 1).TakeWhile(_ => total > cap))
        {
            long length = dump.File.Length;
            total -= dump != firstOfSeries && dump.File.Name != newest && TryDelete(dump) ? length : 0;
        }
    }

    /// <summary>
    /// Deletes one file, for a disk that is full. Something else may have filled it, so within the cap the first dump
    /// of every series stays, and without a cap every other crash does.
    /// </summary>
    private bool MakeRoom(string current, int bytes)
    {
        List<Dump> dumps = List();
        bool exceedsCap = dumps.Sum(dump => dump.File.Length) + bytes > options.MaxDiskBytes;
        Dump? firstOfSeries = PreviousInSeries(dumps, Now) is null ? null : FirstOfSeries(dumps, Now);
        return dumps
            .Where(dump => dump.File.Name != Path.GetFileName(current) && dump != firstOfSeries)
            .Where(dump => IsSuperseded(dump) || (options.MaxDiskBytes is not null && (dump.Number != 1 || exceedsCap)))
            .OrderBy(dump => (!IsSuperseded(dump), dump.Number == 1))
            .Any(TryDelete);
    }

    /// <summary>An old dump that cannot be deleted must not make the new one count as unsaved.</summary>
    private static bool TryDelete(Dump dump)
    {
        try
        {
            if (dump.Number == 0)
            {
                // This fails while another device's driver is still writing it.
                File.OpenHandle(dump.File.FullName, share: FileShare.None).Dispose();
            }

            dump.File.Delete();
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
