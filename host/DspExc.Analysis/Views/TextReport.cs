using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views;

/// <summary>The report for a terminal: the answer, then its evidence, then the rest of the system.</summary>
internal sealed class TextReport(Report report, TextPage page, bool everything)
{
    private readonly int _distinctCrashes = report.Crashes.Count(crash => crash.Crash.RepeatOf is null);
    private readonly TextSurroundings _surroundings = new(report, page, everything);

    /// <summary>Separate crashes of a log each have their registers; those of one incident come last.</summary>
    private bool RegistersComeLast => report.OneIncident || _distinctCrashes == 1;

    /// <param name="report">What to write.</param>
    /// <param name="output">Where.</param>
    /// <param name="colour">Whether to use a terminal's colours.</param>
    /// <param name="everything">Every frame, thread and log line that the report holds, and raw memory.</param>
    public static void Write(Report report, TextWriter output, bool colour = false, bool everything = false) =>
        new TextReport(report, new TextPage(output, colour), everything).Write();

    private void Write()
    {
        page.Line(report.Headline, report.TellsOfFailure ? Style.Red : Style.Bold);
        WriteOrigin(report.Crashes.Count > 0 ? report.Crashes[0] : null);
        if (report.Firmware is not null)
        {
            page.Line(report.Firmware.Describe());
        }

        WriteCaveats();
        WriteLockCycle();
        for (int index = 0; index < report.Crashes.Count; index++)
        {
            WriteCrash(report.Crashes[index], index);
        }

        _surroundings.WriteTimeouts();
        page.Gap();
        WriteRemarks(report.Warnings, report.Notes);
        if (report.History is { } history)
        {
            BootViews.WriteText(history, page, details: everything);
        }

        new TextSystem(report, page, everything).Write();
        if (RegistersComeLast)
        {
            foreach (CrashReport crash in report.Crashes.Take(everything ? _distinctCrashes : 1))
            {
                string whose = _distinctCrashes > 1 ? $" of core {crash.Crash.Core}" : "";
                TextMachineState.Write(crash, whose, page, everything);
            }
        }

        page.Gap();
        bool hasMore = !everything && report.Crashes.Any(TextMachineState.IsLeftOut);
        page.Line(Footer(report) + (hasMore ? "; --all adds registers and memory" : ""), Style.Dim);
    }

    /// <summary>What must not be missed by someone who reads only the top.</summary>
    private void WriteCaveats()
    {
        if (_distinctCrashes > 1)
        {
            int[] cores = [.. report.Crashes.Skip(1).Select(crash => crash.Crash.Core).OfType<int>().Order()];
            int hangs = report.Crashes.Count(crash => crash.Crash.Kind == CrashKind.Hang);
            string verb = hangs == 0 ? "crashed" : hangs == report.Crashes.Count ? "hung" : "stopped";
            page.Line(report.OneIncident && cores.Length > 0
                ? $"{Headlines.Cores(cores)} {verb} too; see below"
                : $"this is the first of {_distinctCrashes} crashes in the input");
        }

        int[] silent = [.. report.Cores.Where(core => core.Status == CoreStatus.NoAnswer).Select(core => core.Core)];
        if (silent.Length > 0 && report.Crashes.Count > 0)
        {
            page.Line($"{Headlines.Cores(silent)} did not answer the host");
        }

        if (report.History?.Halt is string halt)
        {
            page.Line(halt, Style.Yellow);
        }

        if (!report.Complete)
        {
            page.Line("part of the input is missing or damaged; see the warnings", Style.Yellow);
        }

        if (report.WrongBuild() is string wrong)
        {
            page.Line(wrong, Style.Yellow);
        }
    }

    private void WriteOrigin(CrashReport? crash)
    {
        if (crash?.Origin is string origin)
        {
            page.Line(origin, Style.Bold);
        }
    }

    private void WriteLockCycle()
    {
        page.Gap();
        foreach ((int index, LockWait wait) in report.LockCycle.Index())
        {
            string edge = index == report.LockCycle.Count - 1 ? "+---" : "|   ";
            page.Line($"  {(index == 0 ? "+->" : "|  ")} {wait.Waiter}", Style.Bold);
            page.Line($"  {edge}  waits for {wait.Lock}, held by {wait.Owner}");
        }
    }

    private void WriteCrash(CrashReport crash, int index)
    {
        page.Gap();
        string label = $"crash {index + 1}{(crash.Crash.InputLine is long line ? $" at line {line}" : "")}";
        if (crash.Crash.RepeatOf is int earlier)
        {
            page.Line($"{label} is crash {earlier + 1} printed again", Style.Dim);
            return;
        }

        if (index > 0)
        {
            page.Line((report.OneIncident ? "" : $"{label}: ") + Headlines.Of(crash), Style.Red);
            WriteOrigin(crash);
            page.Gap();
        }

        TextBacktrace.Write(crash.Backtrace, page, everything);
        page.Gap();
        WriteCode(crash, page);
        page.Section(
            "code", everything ? crash.Listing.SelectMany(Rows) : [], Style.Yellow, Style.Dim, Style.Plain, Style.Cyan);
        page.Gap();
        WriteRemarks(crash.Crash.Warnings, crash.Notes);
        _surroundings.Write(crash.Crash.Surroundings);
        if (!RegistersComeLast)
        {
            TextMachineState.Write(crash, "", page, everything);
        }
    }

    public static void WriteCode(CrashReport crash, TextPage page)
    {
        // After a call to nowhere, the line of interest is the call's.
        Frame? frame = crash.Backtrace.Frames.Take(2).FirstOrDefault(frame => frame.File is not null);
        string margin = "  ";
        if (frame?.SourceText is string source)
        {
            margin = $"  {frame.Line} | ";
            page.Line(margin + source.Replace('\t', ' ').TrimStart());
        }

        string? register = crash.BadRegister is { } bad
            ? $"{bad.Name} = 0x{bad.Value:x8}{(bad.Meaning is null ? "" : $" ({bad.Meaning})")}"
            : null;
        if ((crash.Instruction ?? register) is not null)
        {
            string? cause = crash.Culprit?.Expression is null ? null : crash.CauseName;
            string line = string.Join("      ", new[] { crash.Instruction, register, cause }.OfType<string>());
            page.Line(new string(' ', margin.Length) + line, Style.Yellow);
        }
    }

    private static IEnumerable<string?[]> Rows(ListedInstruction line)
    {
        if (line.Place is not null)
        {
            yield return [$"{line.Place}  {line.SourceText}".TrimEnd()];
        }

        yield return [line.IsAtFault ? "=>" : null, $"0x{line.Address:x8}", line.Text, line.Refers];
    }

    private void WriteRemarks(IReadOnlyList<string> warnings, IReadOnlyList<string> notes)
    {
        foreach (string warning in warnings)
        {
            page.Line($"warning: {warning}", Style.Yellow);
        }

        foreach (string note in notes)
        {
            page.Line($"note: {note}");
        }
    }

    public static string Footer(Report report)
    {
        string input = report.Format == "dspdump" ? "dump" : $"{report.Format} input";
        string trigger = report.Trigger is null ? "" : $"; trigger: {report.Trigger}";

        // An image may have been picked from a directory, in which many have one name.
        string? elf = report.ElfIsImage ? report.ElfPath : Path.GetFileName(report.ElfPath);
        bool mayBeReleased = report.Firmware?.Platform is not null || report.Format is ['s', 'o', 'f', '-', ..];
        bool fits = report.Verdict == CodeVerdict.Fits;
        string symbols = (elf, report.ElfMatches, report.BuildId) switch
        {
            (null, _, null) when report.Crashes.Count == 0 => "",
            (null, _, null) when mayBeReleased =>
                "; for names, give the firmware's ELF with --elf, or its released image with --firmware",
            (null, _, null) => "; for names and lines, give the firmware's ELF with --elf",
            (null, _, string id) => $"; for names and lines, give the ELF of build {id} with --elf or --symbols",
            (_, true, string id) => $", build {id[..Math.Min(id.Length, 12)]} matches {elf}",
            (_, false, _) when report.BuildId is null || report.ElfIsImage => $"; {elf} is not the build that crashed",
            (_, false, _) => $", build {report.BuildId} does not match {elf}",
            _ when report.ElfIsImage => $"; the crash {(fits ? "fits the code of" : "cannot confirm")} {elf}",
            _ => $"; no build id to check {elf} against{(fits ? ", but the crash fits its code" : "")}",
        };
        return $"{input} {(report.Complete ? "complete" : "incomplete")}{symbols}{trigger}";
    }
}
