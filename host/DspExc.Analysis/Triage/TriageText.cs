using DspExc.Analysis.Views;
using static DspExc.Analysis.Views.Phrases;

namespace DspExc.Analysis.Triage;

/// <summary>The result for a terminal: how many bugs, then each of them, worst first.</summary>
internal static class TriageText
{
    private const int MaxListed = 4;

    public static void Write(TriageResult result, TextWriter output, bool colour)
    {
        var page = new TextPage(output, colour);
        page.Line(Headline(result), result.NewGroups + result.NewTimeoutGroups > 0 ? Style.Red : Style.Bold);
        WriteGroups(page, result.Groups);
        if (result.Timeouts.Count > 0)
        {
            page.Gap();
            page.Line("time-outs", Style.Bold);
            WriteGroups(page, result.Timeouts);
        }

        page.Section(
            "gone since the baseline",
            (result.Gone ?? []).Concat(result.GoneTimeouts ?? [])
                .Select(group => new[] { $"{group.Crashes.Count}", group.Signature }),
            Style.Plain, Style.Cyan);
        page.Section(
            "unreadable",
            result.Unreadable.Select(file => new[] { Where(file.File, null, file.MergedFrom), file.Reason }),
            Style.Plain, Style.Yellow);
        if (Footer(result) is { Length: > 0 } footer)
        {
            page.Gap();
            page.Line(footer, Style.Dim);
        }
    }

    public static string Headline(TriageResult result)
    {
        string found = result.Groups.Count == 0
            ? "no crashes"
            : $"{Count(result.CrashCount, "crash", "crashes")} in {Count(result.Groups.Count, "group")}";
        string change = result.Gone is null ? ""
            : $": {result.NewGroups} new, {result.Groups.Count - result.NewGroups} known, {result.Gone.Count} gone";
        string lost = result.Unreadable.Count > 0 ? $"; {Count(result.Unreadable.Count, "unreadable file")}" : "";
        string late = result.Timeouts.Count == 0 ? ""
            : $"; {Count(result.TimeoutCount, "time-out")} in {Count(result.Timeouts.Count, "group")}"
                + (result.GoneTimeouts is null ? "" : $": {result.NewTimeoutGroups} new");
        return found + change + late + lost;
    }

    public static string Footer(TriageResult result)
    {
        int nameless = result.Groups.Sum(group => group.Crashes.Count(crash => !crash.HasSymbols));
        int copies = result.Groups.Sum(group => group.Crashes.Sum(crash => crash.Copies.Count));
        string?[] parts =
        [
            result.WithoutCrash > 0 ? $"{Count(result.WithoutCrash, "file")} held no crash" : null,
            copies > 0 ? $"{Count(copies, "file")} held a crash that another holds too" : null,
            nameless > 0
                ? $"{Count(nameless, "crash", "crashes")} had no ELF; for names and groups that hold across builds, "
                    + "give --symbols, --elf or --firmware"
                : null,
        ];
        return string.Join("; ", parts.OfType<string>());
    }

    public static string Where(Occurrence crash) => Where(crash.File, crash.InputLine, crash.MergedFrom);

    public static string Where(string file, long? line, string? mergedFrom) =>
        file + (line is null ? "" : $", line {line}") + (mergedFrom is null ? "" : $" (in {mergedFrom})");

    public static string Some(IReadOnlyList<string> names) => string.Join(", ", names.Take(MaxListed))
        + (names.Count > MaxListed ? $" and {names.Count - MaxListed} more" : "");

    private static void WriteGroups(TextPage page, IReadOnlyList<CrashGroup> groups)
    {
        int width = groups.Count > 0 ? $"{groups[0].Crashes.Count}".Length + 2 : 0;
        foreach (CrashGroup group in groups)
        {
            page.Gap();
            string status = group.Status is null ? "" : $"[{group.StatusWord}] ";
            page.Line(
                $"{$"{group.Crashes.Count}".PadLeft(width)}  {status}{group.Example.Summary}",
                group.Status == GroupStatus.New ? Style.Red : Style.Bold);
            foreach ((string name, string value) in Facts(group).Where(fact => fact.Value.Length > 0))
            {
                Style style = name == "signature" ? Style.Cyan : Style.Plain;
                page.Line($"{new string(' ', width)}  {name,-11}{value}", style);
            }
        }
    }

    private static (string Name, string Value)[] Facts(CrashGroup group) =>
    [
        ("signature", group.Signature),
        ("at", group.Example.Location ?? ""),
        ("components", Some(group.Components)),
        ("builds", Some(group.Builds.ConvertAll(ShortBuild))),
        ("seen", string.Join(" to ", new[] { group.FirstSeen.Stamp(), group.LastSeen.Stamp() }.Distinct())),
        ("example", Where(group.Example)),
        ("same crash", Some(group.Example.Copies)),
    ];
}
