using System.CommandLine;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Triage;
using DspExc.Cli.Options;
using DspExc.Cli.Shell;
using DspExc.Cli.Triage;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Commands;

internal sealed class TriageCommand
{
    /// <summary>Not 1, so that a CI job can tell a new bug from a run that failed.</summary>
    private const int NewGroupExitCode = 4;

    private readonly Argument<string[]> _paths = new("DIR")
    {
        Description = "Directories, searched recursively, or files",
        Arity = ArgumentArity.ZeroOrMore,
    };

    private readonly Option<string[]> _symbols = new("--symbols")
    {
        Description = "A directory in which to find ELFs by build id, besides DIR; may be repeated",
        HelpName = "DIR",
    };

    private readonly Option<string[]> _elf = new("--elf")
    {
        Description = "The ELF for inputs of its build, and for those that name no build; may be repeated",
        HelpName = "ELF",
    };

    private readonly Option<bool> _json = new("--json") { Description = "Print the result as JSON" };

    private readonly Option<bool> _jsonLines = new("--jsonl") { Description = "Print one crash a line, as JSON Lines" };

    private readonly Option<string> _html = new("--html")
    {
        Description = "Also write a self-contained page, with each group's example",
        HelpName = "OUT",
    };

    private readonly Option<string> _baseline = new("--baseline")
    {
        Description = "An earlier result, against which groups are new, known or gone",
        HelpName = "FILE",
    };

    private readonly Option<bool> _failOnNew = new("--fail-on-new")
    {
        Description = $"Exit with {NewGroupExitCode} when a group is not in the baseline",
    };

    private readonly Option<string[]> _merge = new("--merge")
    {
        Description = "Add the crashes in the results of other runs",
        HelpName = "FILE...",
        AllowMultipleArgumentsPerToken = true,
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<bool> _redact = new("--redact")
    {
        Description = "Leave out memory contents, register and argument values, log messages and source",
    };

    private readonly FirmwareOptions _firmware = new();

    public static Command Create(Terminal terminal)
    {
        var triage = new TriageCommand();
        var command = new Command(
            "triage",
            "Group many dumps and logs by their bug.\nExample: dspexc triage dumps --symbols builds --html night.html")
        {
            triage._paths, triage._symbols, triage._elf, triage._json, triage._jsonLines, triage._html, triage._baseline,
            triage._failOnNew, triage._merge, triage._redact,
        };
        triage._firmware.AddTo(command);
        command.SetAction((parsed, token) => Task.FromResult(triage.Run(parsed, terminal, token)));
        return command;
    }

    private int Run(ParseResult parsed, Terminal terminal, CancellationToken cancellationToken)
    {
        string[] roots = parsed.GetValue(_paths) ?? [];
        string[] merged = parsed.GetValue(_merge) ?? [];
        if (FindMistake(parsed, roots, merged) is string mistake)
        {
            throw new UsageException($"{mistake}. See 'dspexc triage --help'.");
        }

        // Whatever can be refused is refused before the long part.
        ScanResult? before = parsed.GetValue(_baseline) is string earlier ? ResultReader.ReadBaseline(earlier) : null;
        List<ScanResult> parts = [.. merged.Select(path => ReadResult(path, terminal))];
        if (parsed.GetValue(_redact))
        {
            before = before?.WithoutSummaries();
            parts = parts.ConvertAll(part => part.WithoutSummaries());
        }

        var inputs = new InputFiles(roots);
        var named = new SymbolSearch
        {
            MoreElves = parsed.GetValue(_elf) ?? [],
            Directories = parsed.GetValue(_symbols) ?? [],
            MapsFiles = true,
        };
        (SymbolSearch search, CodeOptions code) = _firmware.Split(named, parsed, terminal);
        var scanner = new CrashScanner(search.ForMany(roots), parsed.GetValue(_redact))
        {
            Modules = search.ModulesForMany(roots),
            Code = code,
        };
        if (roots.Length > 0)
        {
            using var progress = new ProgressBar(terminal, inputs.Files.Count);
            parts.Add(scanner.Scan(inputs, progress.Advance, cancellationToken));
        }

        FirmwareOptions.TellSkipped(code, terminal);
        foreach (string remark in scanner.Remarks)
        {
            terminal.Tell(remark);
        }

        var result = new TriageResult(parts, before);
        terminal.Print(() => Print(result, parsed, terminal));
        if (parsed.GetValue(_html) is string page)
        {
            using var output = new StreamWriter(page);
            TriageHtml.Write(result, scanner.Explain, output);
        }

        if (result.ReadNothing)
        {
            throw new DspExcException("no file could be read, so this says nothing of crashes; see each file's reason");
        }

        if (parsed.GetValue(_failOnNew) && result.NewGroups + result.NewTimeoutGroups is int added and > 0)
        {
            terminal.Tell($"groups that are not in the baseline: {added}");
            return NewGroupExitCode;
        }

        return ExitCode.Success;
    }

    private static ScanResult ReadResult(string path, Terminal terminal)
    {
        // A run that failed leaves an empty file, and so does --jsonl after a night with no crash.
        ScanResult scanned = ResultReader.Read(path);
        if (scanned is { Crashes: [], Timeouts: null or [] })
        {
            terminal.Tell($"{path} holds no crash");
        }

        return scanned;
    }

    private string? FindMistake(ParseResult parsed, string[] roots, string[] merged) =>
        roots.Length + merged.Length == 0 ? "Give a directory of dumps, or results to --merge"
        : parsed.GetValue(_json) && parsed.GetValue(_jsonLines) ? "Give --json or --jsonl, not both"
        : parsed.GetValue(_failOnNew) && parsed.GetValue(_baseline) is null ? "--fail-on-new needs a --baseline"
        : parsed.GetValue(_html) is "" ? "--html needs the name of a file"
        : parsed.GetValue(_html) is string page && ReportOptions.HoldsSomethingElse(page)
            ? $"--html would overwrite {page}, which is no page; give another name"
        : null;

    private void Print(TriageResult result, ParseResult parsed, Terminal terminal)
    {
        if (parsed.GetValue(_json))
        {
            TriageJson.Write(result, terminal.Output);
        }
        else if (parsed.GetValue(_jsonLines))
        {
            TriageJson.WriteLines(result, terminal.Output);
            foreach (UnreadableFile file in result.Unreadable)
            {
                terminal.Tell($"unreadable: {file.File}: {file.Reason}");
            }

            if (result.TimeoutCount > 0)
            {
                terminal.Tell($"time-outs, which --json lists: {result.TimeoutCount}");
            }
        }
        else
        {
            TriageText.Write(result, terminal.Out, terminal.Colour);
        }
    }
}
