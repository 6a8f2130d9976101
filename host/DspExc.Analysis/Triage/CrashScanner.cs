using System.Collections.Concurrent;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis.Triage;

/// <summary>Reads many files in parallel, and keeps a summary of each crash.</summary>
/// <param name="findSymbols">Gives the ELF for a build id, or for an input without one. It must be thread-safe.</param>
/// <param name="redact">Whether summaries and examples are redacted.</param>
internal sealed class CrashScanner(Func<string?, ISymbols?> findSymbols, bool redact)
{
    private const int MaxSummary = 1000;
    private const int MaxStackWords = 512;

    /// <summary>The input that was last read again. The examples of many groups may lie in one archive.</summary>
    private InputContents? _reread;

    private readonly ConcurrentDictionary<string, bool> _remarks = [];

    public ModuleFinder Modules { get; init; } = new([]);

    public CodeOptions Code { get; init; } = CodeOptions.None;

    /// <summary>
    /// Which installed images gave names, and which files were wrong, each once however many crashes it met.
    /// </summary>
    public IEnumerable<string> Remarks => _remarks.Keys.Order(StringComparer.Ordinal);

    /// <summary><paramref name="fileIsDone"/> is called from several threads.</summary>
    public ScanResult Scan(InputFiles inputs, Action fileIsDone, CancellationToken cancellationToken)
    {
        List<string> files = inputs.Files;
        var results = new ScanResult[files.Count];
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = Environment.ProcessorCount,
            CancellationToken = cancellationToken,
        };
        Parallel.For(0, files.Count, options, index =>
        {
            ScanResult found = results[index] = new([], [], 0);
            Guarded(files[index], found, () => results[index] = Summarise(files[index]));
            fileIsDone();
        });
        return new ScanResult(
            [.. results.SelectMany(found => found.Crashes)],
            [.. inputs.Unreadable, .. results.SelectMany(found => found.Unreadable)],
            results.Sum(found => found.WithoutCrash))
        {
            Timeouts = [.. results.SelectMany(found => found.Timeouts!)],
        };
    }

    /// <summary>The whole report of one crash, read again; null when its file has changed since.</summary>
    public Report? Explain(Occurrence occurrence)
    {
        try
        {
            string path = occurrence.Source ?? occurrence.File;
            InputContents? input = Interlocked.Exchange(ref _reread, null) is { } last && last.Name == path
                ? last
                : Read(path, out _);
            if (input?.Members.Find(member => member.Name == occurrence.File)?.Data is not CrashData data)
            {
                return null;
            }

            // A log of several crashes loses all but one here, and cannot serve again.
            _reread = data.OneIncident || data.Crashes.Count == 1 ? input : null;
            if (!data.OneIncident && data.Crashes.Find(crash => crash.InputLine == occurrence.InputLine) is Crash only)
            {
                data.Crashes.RemoveAll(crash => !ReferenceEquals(crash, only));
                data.Threads.RemoveAll(thread => !ReferenceEquals(thread, only.Context));
            }

            Report report = ReportBuilder.Build(data, FindSymbols(input, data), new() { Stack = true, Code = Code });
            return redact ? Redaction.Apply(report) : report with
            {
                Crashes = [.. report.Crashes.Select(each => each with { Stack = [.. each.Stack.Take(MaxStackWords)] })],
            };
        }
        catch (Exception failure) when (failure is DspExcException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>Without the file's name, which stands beside it, and without the long list of formats.</summary>
    public static string ReasonOf(Exception failure, string path) => failure switch
    {
        UnauthorizedAccessException => "permission denied",
        FileNotFoundException or DirectoryNotFoundException => "no such file; it was removed, or is a broken link",
        DspExcException or IOException => (failure.Message.StartsWith(path, StringComparison.Ordinal)
            ? failure.Message[path.Length..].TrimStart(':', ' ')
            : failure.Message).Split("; dspexc reads ")[0],
        _ => $"internal error ({failure.GetType().Name}: {failure.Message}); please report it with the file",
    };

    /// <summary>Null for a file that is no input, though it belongs among them.</summary>
    private static InputContents? Read(string path, out DateTimeOffset written)
    {
        // Pipes and devices have no length, and opening one could wait for ever.
        var info = new FileInfo(path);
        if (info.Exists && info.Attributes.HasFlag(FileAttributes.ReparsePoint))
        {
            info = new FileInfo(info.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
        }

        if (info.Length == 0)
        {
            throw new DspExcException("is empty, or is no regular file");
        }

        written = info.LastWriteTimeUtc;
        using var file =
            new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, 0);
        byte[] head = new byte[OwnOutput.HeadSize];
        Array.Resize(ref head, RandomAccess.Read(file.SafeFileHandle, head, 0));
        return InputReader.IsProgram(head) || ImageReader.Recognises(head) || OwnOutput.Recognises(head)
            ? null
            : InputReader.ReadAll(file, path, OwnOutput.Recognises);
    }

    /// <summary>Whatever one file does to a reader, the night's other files still count.</summary>
    private static void Guarded(string name, ScanResult found, Action read)
    {
        try
        {
            read();
        }
        catch (Exception failure)
        {
            found.Unreadable.Add(new UnreadableFile(name, ReasonOf(failure, name)));
        }
    }

    private ISymbols? FindSymbols(InputContents input, CrashData data) =>
        Modules.Add(findSymbols(data.BuildId) ?? input.FindElf(data.BuildId), data.Modules, input.Elfs);

    private ScanResult Summarise(string path)
    {
        var found = new ScanResult([], [], 0);
        if (Read(path, out DateTimeOffset written) is not InputContents input)
        {
            return found;
        }

        if (input.Members.Count + input.Unread.Count + input.Elfs.Count == 0)
        {
            throw input.NothingRead();
        }

        int withoutCrash = 0;
        found.Unreadable.AddRange(
            input.Unread.Select(member => new UnreadableFile(member.Name, ReasonOf(member.Failure, member.Name))));
        foreach (InputMember member in input.Members)
        {
            Guarded(member.Name, found, () => withoutCrash += Add(input, member, written, found) ? 0 : 1);
        }

        return found with { WithoutCrash = withoutCrash };
    }

    /// <summary>False when the member tells of no failure.</summary>
    private bool Add(InputContents input, InputMember member, DateTimeOffset written, ScanResult found)
    {
        CrashData data = member.Data;
        ISymbols? symbols = FindSymbols(input, data);
        Report report = ReportBuilder.Build(data, symbols, ReportSettings.Brief with { Code = Code });
        Report shown = redact ? Redaction.Apply(report) : report;
        bool isDeadlock = report.LockCycle.Count > 0;

        // What the file amounts to when no core recorded a crash.
        var silence = new Occurrence
        {
            File = member.Name,
            Source = input.Name,
            Time = DateTimeOffset.FromUnixTimeMilliseconds(
                (report.CapturedAt ?? member.Written ?? written).ToUnixTimeMilliseconds()),
            Signature = isDeadlock ? SignatureBuilder.OfDeadlock(report, symbols) : "no-answer",
            Kind = CrashKind.Hang.Word(),
            Cause = isDeadlock ? "deadlock" : "no-answer",
            Summary = shown.Headline,
            BuildId = report.BuildId,
            Complete = report.Complete,
            HasSymbols = symbols is not null,
        };
        if (report.Crashes.Count == 0 && (isDeadlock || report.Cores.Any(core => core.Status == CoreStatus.NoAnswer)))
        {
            found.Crashes.Add(silence);
            return true;
        }

        if (report.Crashes.Count == 0)
        {
            found.Timeouts!.AddRange(shown.Timeouts.Select((timeout, index) => silence with
            {
                Id = Copies.IdOf(member, report.Timeouts[index].Timeout.Surroundings),
                InputLine = timeout.InputLine,
                Signature = timeout.Signature,
                Kind = timeout.Kind,
                Cause = "timeout",
                Summary = timeout.Summary,
            }));
            return report.Timeouts.Count > 0 || report.Complete
                ? report.Timeouts.Count > 0
                : throw new DspExcException(string.Join(": ", shown.Warnings.Take(1).Prepend(shown.Headline)));
        }

        foreach ((int index, CrashReport crash) in report.Crashes.Take(report.OneIncident ? 1 : int.MaxValue).Index())
        {
            if (crash.Crash.RepeatOf is null)
            {
                var signature = new SignatureBuilder(report, crash, crash.Code!.Symbols);
                Remark(crash.Code);
                string summary = shown.Crashes[index].Summary;
                found.Crashes.Add(silence with
                {
                    Id = Copies.IdOf(member, crash.Crash),
                    Boot = member.Boot,
                    InputLine = crash.Crash.InputLine,
                    Signature = signature.Build(),
                    Kind = crash.Crash.Kind.Word(),
                    Cause = crash.Cause,
                    Summary = summary.Length > MaxSummary ? summary[..MaxSummary] + "..." : summary,
                    HasSymbols = crash.Code.Symbols is not null,
                    Core = crash.Crash.Core,
                    Component = crash.Component,
                    Location = signature.Location,
                    Frames = crash.Backtrace.Frames.Count,
                    Secondary = report.OneIncident ? report.Crashes.Count - 1 : 0,
                });
            }
        }

        return true;
    }

    private void Remark(CodeMatch code)
    {
        if (code.Verdict == CodeVerdict.Withheld)
        {
            _remarks.TryAdd($"some crashes have no names, being of another build than {code.Chosen!.Path}", true);
        }
        else if (code.IsImage && Code.Images!.IsInstalled)
        {
            _remarks.TryAdd($"no firmware was given, so names come from {code.Chosen!.Path}", true);
        }
    }
}
