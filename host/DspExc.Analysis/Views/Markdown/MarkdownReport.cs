using DspExc.Analysis.Reports;
using DspExc.Formats;

namespace DspExc.Analysis.Views.Markdown;

/// <summary>
/// The report for a bug tracker. All text from the input is inside code spans and fences, where it can be no markup,
/// link or mention.
/// </summary>
internal static class MarkdownReport
{
    // Together they stay under the 65,536 characters of a GitHub comment.
    private const int MaxLine = 500;
    private const int MaxBlock = 20_000;
    private const int MaxWarnings = 8;

    public static void Write(Report report, TextWriter output)
    {
        output.Write($"### {Code(report.Headline)}\n\n");
        foreach ((string name, string? value) in Facts(report).Where(fact => fact.Value is not null))
        {
            output.Write($"- **{name}:** {Code(value!)}\n");
        }

        if (report.Crashes is [var crash, ..])
        {
            WriteBlock(Lines(text => WriteBacktrace(crash, new TextPage(text, colour: false))), output);
        }

        output.Write("\n<details><summary>Full report</summary>\n");
        WriteBlock(Lines(text => TextReport.Write(report, text)), output);
        output.Write("\n</details>\n");
    }

    private static IEnumerable<(string Name, string? Value)> Facts(Report report)
    {
        CrashReport? crash = report.Crashes.Count > 0 ? report.Crashes[0] : null;
        int others = report.Crashes.Skip(1).Count(other => other.Crash.RepeatOf is null);
        return
        [
            ("Wrong build", report.WrongBuild()),
            ("Where", crash is null ? null : Where(crash, report.ElfIsImage)),
            ("Why", crash?.Origin),
            ("Thread", crash?.Thread),
            .. report.LockCycle.Take(MaxWarnings).Select(wait =>
                ("Lock cycle", (string?)$"{wait.Waiter} waits for {wait.Lock}, held by {wait.Owner}")),
            (report.OneIncident ? "Other cores that stopped" : "Other crashes", others > 0 ? $"{others}" : null),
            ("Boots", report.History?.Halt),
            ("Running", report.Firmware?.Describe()),
            ("Build", report.BuildId),
            ("Captured", report.CapturedAt?.Stamp()),
            ("Input", $"{report.Format}, {(report.Complete ? "complete" : "incomplete")}"),
            .. report.Warnings.Take(MaxWarnings).Select(warning => ("Warning", (string?)warning)),
        ];
    }

    /// <summary>
    /// After a call to nowhere it is the caller. In an image, a frame with no file is still a function.
    /// </summary>
    private static string? Where(CrashReport crash, bool isImage) =>
        crash.Backtrace.Frames.Take(2)
            .FirstOrDefault(frame => isImage ? frame.FunctionStart is not null : frame.File is not null) is { } top
            ? string.Join(", ", new[] { TextBacktrace.NameOf(top), top.Place() }.OfType<string>().Concat(top.Clues()))
            : null;

    private static void WriteBacktrace(CrashReport crash, TextPage page)
    {
        TextBacktrace.Write(crash.Backtrace, page, everything: false);
        page.Gap();
        TextReport.WriteCode(crash, page);
    }

    private static string[] Lines(Action<TextWriter> write)
    {
        using var text = new StringWriter { NewLine = "\n" };
        write(text);
        return text.ToString().Split('\n')[..^1];
    }

    private static void WriteBlock(string[] lines, TextWriter output)
    {
        int size = 0;
        string[] kept = [.. lines.Select(Cut).TakeWhile(line => (size += line.Length + 1) <= MaxBlock)];
        string rest = kept.Length < lines.Length ? $"\n... and {lines.Length - kept.Length} more lines" : "";
        string text = string.Join('\n', kept) + rest;
        string fence = Backticks(text, atLeast: 3);
        output.Write($"\n{fence}text\n{text}\n{fence}\n");
    }

    private static string Code(string text)
    {
        text = Cut(SafeText.Line(text));
        string quote = Backticks(text, atLeast: 1);
        return quote.Length > 1 || text.Length == 0 ? $"{quote} {text} {quote}" : quote + text + quote;
    }

    private static string Cut(string line) => line.Length > MaxLine ? line[..MaxLine] + "..." : line;

    /// <summary>A run longer than any in <paramref name="text"/>, so that nothing in it can end the code.</summary>
    private static string Backticks(string text, int atLeast)
    {
        int run = 0;
        foreach (char c in text)
        {
            run = c == '`' ? run + 1 : 0;
            atLeast = Math.Max(atLeast, run + 1);
        }

        return new string('`', atLeast);
    }
}
