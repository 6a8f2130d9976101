using System.CommandLine;
using System.Text;
using System.Text.Json;
using DspExc.Analysis.Exports;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Views;
using DspExc.Analysis.Views.Html;
using DspExc.Analysis.Views.Markdown;
using DspExc.Cli.Shell;
using DspExc.Readers;
using DspExc.Readers.ElfCore;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Tests.Fuzzing;

/// <summary>One seed's run. Its inputs are saved before they are read, so that they outlive any failure.</summary>
internal sealed class Trial(int seed, string directory)
{
    private static readonly ReportSettings Everything = new() { Locals = true, Stack = true, LogLines = int.MaxValue };

    public Random Random { get; } = new(seed);

    public static Dictionary<string, Func<Corpus, Task<Action<Trial>>>> Targets { get; } = new()
    {
        ["dumps"] = corpus => Task.FromResult<Action<Trial>>(new DumpTarget(corpus).Run),
        ["symbols"] = corpus => Task.FromResult<Action<Trial>>(new SymbolTarget(corpus).Run),
        ["field"] = async _ => (await ForeignInputTarget.CreateAsync()).Run,
        ["streams"] = async corpus => (await StreamTarget.CreateAsync(corpus)).Run,
    };

    /// <summary>False when the input was refused in one line. Whatever is thrown is a fault.</summary>
    public bool Run(Action<Trial> target)
    {
        Array.ForEach(Directory.GetFiles(directory), File.Delete);
        try
        {
            target(this);
            return true;
        }
        catch (DspExcException refusal) when (!refusal.Message.Contains('\n'))
        {
            return false;
        }
    }

    public string Save(string name, byte[] bytes)
    {
        string path = PathOf(name);
        File.WriteAllBytes(path, bytes);
        return path;
    }

    public string PathOf(string name) => Path.Combine(directory, name);

    /// <summary>Takes an input through to every kind of output.</summary>
    public void Explain(byte[] input, ISymbols? symbols)
    {
        CrashData data = InputReader.Read(Save("input", input));
        Report report = ReportBuilder.Build(data, symbols, Random.OneIn(2) ? Everything : ReportSettings.Default);
        report = Random.OneIn(8) ? Redaction.Apply(report) : report;

        CheckText(Print(text => TextReport.Write(report, text, false, Random.OneIn(2))));
        CheckText(Print(text => MarkdownReport.Write(report, text)));
        CheckPage(Print(text => HtmlReport.Write(report, text)));
        using var json = new MemoryStream();
        JsonReport.Write(report, json);
        JsonDocument.Parse(json.ToArray()).Dispose();
        if (Random.OneIn(64))
        {
            OutputSchema.Report.Check(Encoding.UTF8.GetString(json.ToArray()));
        }

        if (Random.OneIn(8))
        {
            ScanResult found = new CrashScanner(_ => symbols, false).Scan(new([PathOf("input")]), () => { }, default);
            found.Unreadable.ForEach(file => Assert.DoesNotContain("internal error", file.Reason));
        }

        if (data.Crashes.Count > 0)
        {
            using var core = new MemoryStream();
            ElfCoreWriter.Write(data, core);
            ElfCoreReader.Read(core.ToArray());
        }
    }

    /// <summary>Runs a command without the handler that would turn a fault into one line.</summary>
    public static string Command(Func<Terminal, Command> create, params string[] arguments) => Capture(terminal =>
    {
        ParseResult parsed = create(terminal).Parse(arguments);
        Assert.IsEmpty(parsed.Errors);
        return parsed.InvokeAsync(new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    });

    public static string Capture(Func<Terminal, Task> run)
    {
        using var output = new MemoryStream();
        var terminal = new Terminal(() => Stream.Null, output, TextWriter.Null);
        run(terminal).GetAwaiter().GetResult();
        terminal.Out.Flush();
        string text = Encoding.UTF8.GetString(output.ToArray());
        CheckText(text);
        return text;
    }

    public static void CheckPage(string page) =>
        Assert.IsFalse(page.Contains("<fuzz>", StringComparison.Ordinal), "the input became markup");

    private static void CheckText(string text) =>
        Assert.IsFalse(text.AsSpan().ContainsAny("\0\a\b\e\r"), "the input reached the terminal as a control");

    private static string Print(Action<TextWriter> write)
    {
        using var text = new StringWriter();
        write(text);
        return text.ToString();
    }
}
