using System.Collections.Concurrent;
using System.Text;
using System.Text.RegularExpressions;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Views.Html;
using DspExc.Formats.DumpFiles;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis.Triage;

/// <summary>Reads many files in parallel, and keeps a summary of each crash.</summary>
/// <param name="findSymbols">Gives the ELF for a build id, or for an input without one. It must be thread-safe.</param>
/// <param name="redact">Whether summaries and examples are redacted.</param>
internal sealed partial class CrashScanner(Func<string?, ISymbols?> findSymbols, bool redact)
{
    private const int MaxSummary = 1000;
    private const int MaxStackWords = 512;

    private static readonly byte[] PageStart = Encoding.UTF8.GetBytes(HtmlPage.Start);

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
        var crashes = new List<Occurrence>?[files.Count];
        var failures = new UnreadableFile?[files.Count];
        var options = new ParallelOptions
        {
            MaxDegreeOfParallelism = Environment.ProcessorCount,
            CancellationToken = cancellationToken,
        };
        Parallel.For(0, files.Count, options, index =>
        {
            try
            {
                crashes[index] = Summarise(files[index]);
            }
            catch (Exception failure)
            {
                // Whatever one file does to a reader, the night's other files still count.
                failures[index] = new UnreadableFile(files[index], ReasonOf(failure, files[index]));
            }

            fileIsDone();
        });
        return new ScanResult(
            [.. crashes.SelectMany(found => found ?? [])],
            [.. inputs.Unreadable, .. failures.OfType<UnreadableFile>()],
            crashes.Count(found => found is []));
    }

    /// <summary>The whole report of one crash, read again; null when its file has changed since.</summary>
    public Report? Explain(Occurrence occurrence)
    {
        try
        {
            if (Read(occurrence.File, out _) is not CrashData data)
            {
                return null;
            }

            if (!data.OneIncident && data.Crashes.Find(crash => crash.InputLine == occurrence.InputLine) is Crash only)
            {
                data.Crashes.RemoveAll(crash => !ReferenceEquals(crash, only));
                data.Threads.RemoveAll(thread => !ReferenceEquals(thread, only.Context));
            }

            Report report = ReportBuilder.Build(data, SymbolsOf(data), new() { Stack = true, Code = Code });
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
    private static CrashData? Read(string path, out DateTimeOffset written)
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
        Span<byte> head = stackalloc byte[32];
        head = head[..RandomAccess.Read(file.SafeFileHandle, head, 0)];

        // Byte 16 is the low one of an ELF's type, and 4 is a core.
        bool isProgram = head.StartsWith("\u007fELF"u8) && head.Length > 16 && head[16] != 4;
        return isProgram || ImageReader.Recognises(head) || IsOurOutput(head) ? null : InputReader.Read(file, path);
    }

    /// <summary>A report that is saved beside its dump quotes the crash, which must not count again.</summary>
    private static bool IsOurOutput(ReadOnlySpan<byte> head) =>
        head.StartsWith(PageStart) || head.StartsWith("{\n  \"schema\": "u8) || head.StartsWith("{\"schema\":"u8)
        || (!head.StartsWith(DumpFormat.Magic) && Headline().IsMatch(Encoding.Latin1.GetString(head)));

    /// <summary>The start of the text or Markdown of <c>show</c>, and of the text of <c>triage</c>.</summary>
    [GeneratedRegex("^(?:### `+ ?)?(?:(?:core [0-9]+|the DSP) (?:crashed|hung): |[0-9]+ crash(?:es)? in [0-9]+ group)")]
    private static partial Regex Headline();

    private List<Occurrence>? Summarise(string path)
    {
        if (Read(path, out DateTimeOffset written) is not CrashData data)
        {
            return null;
        }

        ISymbols? symbols = SymbolsOf(data);
        Report report = ReportBuilder.Build(data, symbols, ReportSettings.Brief with { Code = Code });
        Report shown = redact ? Redaction.Apply(report) : report;
        bool isDeadlock = report.LockCycle.Count > 0;

        // What the file amounts to when no core recorded a crash.
        var silence = new Occurrence
        {
            File = path,
            Time = DateTimeOffset.FromUnixTimeMilliseconds((report.CapturedAt ?? written).ToUnixTimeMilliseconds()),
            Signature = isDeadlock ? SignatureBuilder.OfDeadlock(report, symbols) : "no-answer",
            Kind = CrashKind.Hang.Word(),
            Cause = isDeadlock ? "deadlock" : "no-answer",
            Summary = shown.Headline,
            BuildId = report.BuildId,
            Complete = report.Complete,
            HasSymbols = symbols is not null,
        };
        if (report.Crashes.Count == 0)
        {
            return isDeadlock || report.Cores.Any(core => core.Status == CoreStatus.NoAnswer) ? [silence]
                : report.Complete ? []
                : throw new DspExcException(string.Join(": ", shown.Warnings.Take(1).Prepend(shown.Headline)));
        }

        List<Occurrence> found = [];
        foreach ((int index, CrashReport crash) in report.Crashes.Take(report.OneIncident ? 1 : int.MaxValue).Index())
        {
            if (crash.Crash.RepeatOf is null)
            {
                var signature = new SignatureBuilder(report, crash, crash.Code!.Symbols);
                Remark(crash.Code);
                string summary = shown.Crashes[index].Summary;
                found.Add(silence with
                {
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

        return found;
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

    private ISymbols? SymbolsOf(CrashData data) => Modules.Add(findSymbols(data.BuildId), data.Modules);
}
