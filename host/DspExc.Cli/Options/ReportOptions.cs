using System.CommandLine;
using System.CommandLine.Parsing;
using DspExc.Analysis;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Cli.Shell;
using DspExc.Readers.Model;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Options;

/// <summary>The flags of every command that prints a report, and the printing.</summary>
internal sealed class ReportOptions
{
    private readonly Option<bool> _json = new("--json") { Description = "Print the report as JSON" };

    private readonly Option<bool> _markdown = new("--markdown") { Description = "Print the report for a bug tracker" };

    private readonly Option<string> _html = new("--html")
    {
        Description = "Also write the report as a self-contained page",
        HelpName = "OUT",
    };

    private readonly Option<bool> _redact = new("--redact")
    {
        Description = "Leave out memory contents, register and argument values, log messages and source",
    };

    private readonly Option<bool> _all = new("--all")
    {
        Description = "Also print every frame, every thread's backtrace, the whole log and raw memory",
    };

    private readonly Option<bool> _locals = new("--locals")
    {
        Description = "Show each frame's local variables, and what its pointers point at",
    };

    private readonly Option<KeyValuePair<string, string>[]> _sourceMap = new("--source-map")
    {
        Description = "Look for sources that were built in OLD under NEW; may be repeated",
        HelpName = "OLD=NEW",
        CustomParser = ParseSourceMap,
    };

    private readonly Option<bool> _strict = new("--strict")
    {
        Description = "Exit with 3 when the input is incomplete or damaged",
    };

    public ReportOptions(Command command)
    {
        Symbols = new SymbolOptions(command);
        foreach (Option option in new Option[] { _json, _markdown, _html, _redact, _all, _locals, _sourceMap, _strict })
        {
            command.Add(option);
        }

        command.Validators.Add(result =>
        {
            if (result.GetValue(_json) && result.GetValue(_markdown))
            {
                result.AddError("Give --json or --markdown, not both.");
            }
            else if (result.GetResult(_html) is { Tokens: [{ Value: "" }] })
            {
                result.AddError("--html needs the name of a file.");
            }
            else if (result.GetResult(_html) is { Tokens: [{ Value: string path }] } && HoldsSomethingElse(path))
            {
                result.AddError($"--html would overwrite {path}, which is no page; give another name.");
            }
        });
    }

    public SymbolOptions Symbols { get; }

    /// <summary>Null for a command whose crashes come from our own recorder, and so have an ELF.</summary>
    public FirmwareOptions? Firmware { get; init; }

    /// <summary>Returns the exit code. <paramref name="defaultElf"/> serves when the flags give none.</summary>
    public int Print(CrashData data, ParseResult parsed, Terminal terminal, string? defaultElf = null) =>
        Print(new InputContents("") { Members = { new("", data) } }, parsed, terminal, defaultElf);

    /// <inheritdoc cref="Print(CrashData, ParseResult, Terminal, string)"/>
    public int Print(InputContents input, ParseResult parsed, Terminal terminal, string? defaultElf = null)
    {
        SymbolSearch named = Symbols.Search(parsed) with { DefaultElf = defaultElf };
        (SymbolSearch search, CodeOptions code) = Firmware?.Split(named, parsed, terminal)
            ?? (named, new CodeOptions { Force = named.Force, ForceFlag = named.ForceFlag });
        ReportSettings settings = ReportSettings.For(parsed.GetValue(_all)) with
        {
            Code = code,
            Locals = parsed.GetValue(_locals),
            SourceMap = parsed.GetValue(_sourceMap) ?? [],
            Redact = parsed.GetValue(_redact),
        };
        Explanation explanation = MemberExplainer.Explain(input, search, settings);
        FirmwareOptions.TellSkipped(code, terminal);
        if (!explanation.HasSymbols && Symbols.Searches(parsed))
        {
            terminal.Tell(explanation.BuildId is null
                ? "the input has no build id by which to find its ELF; name the file with --elf"
                : $"no ELF of build {explanation.BuildId} is in the symbol directories, so the report has no names");
        }

        ReportFormat format = parsed.GetValue(_json) ? ReportFormat.Json
            : parsed.GetValue(_markdown) ? ReportFormat.Markdown
            : ReportFormat.Text;
        terminal.Print(() =>
        {
            terminal.Out.Flush();
            explanation.Write(terminal.Output, format, terminal.Colour);
        });
        if (parsed.GetValue(_html) is string path)
        {
            using FileStream page = new(path, FileMode.Create, FileAccess.Write);
            explanation.Write(page, ReportFormat.Html);
        }

        return parsed.GetValue(_strict) && !explanation.OtherMembers.Append(explanation).All(each => each.IsComplete)
            ? ExitCode.Incomplete
            : ExitCode.Success;
    }

    /// <summary>One slip, such as <c>--html *.dspdump</c>, must not cost the only copy of a crash.</summary>
    public static bool HoldsSomethingElse(string path)
    {
        try
        {
            var file = new FileInfo(path);
            file = file.Exists && file.ResolveLinkTarget(returnFinalTarget: true) is FileInfo real ? real : file;
            if (file is not { Exists: true, Length: > 0 } || file.Extension is ".html" or ".htm")
            {
                return false;
            }

            using StreamReader text = file.OpenText();
            return text.Read() != '<' || text.Read() != '!';
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            // Writing it will say what is wrong.
            return false;
        }
    }

    private static KeyValuePair<string, string>[] ParseSourceMap(ArgumentResult result)
    {
        string[][] pairs = [.. result.Tokens.Select(token => token.Value.Split('=', 2))];
        if (Array.Find(pairs, pair => pair.Length < 2) is [string bad])
        {
            result.AddError($"--source-map needs OLD=NEW, as in /build/sof=., but got '{bad}'.");
            return [];
        }

        return [.. pairs.Select(pair => KeyValuePair.Create(pair[0], pair[1]))];
    }
}
