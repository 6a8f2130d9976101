using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Views.Html;

/// <summary>The part of the page that is about the whole DSP: boots, threads, log, cores, locks and regions.</summary>
internal sealed class HtmlSystem(Report report, Markup html)
{
    public void Write()
    {
        Table("Boots, newest first", report.History?.Boots ?? [], boot =>
        {
            string?[] cells = BootViews.Row(boot);
            Array.ForEach(cells[..^1], cell => html.Line($"<td>{cell}"));
            html.Line($"<td class='wide'>{cells[^1]}");
        });
        WriteThreads();
        WriteLog();
        Table("Cores", report.Cores, core => html.Line($"""
            <td>core {core.Core}<td class='{core.Status.Word()}'>{core.Status.Word().Replace('-', ' ')}
            <td>{core.Thread}<td class='wide'>{TextBacktrace.Chain(core.Backtrace)}
            <td>{(core.DroppedLogEntries > 0 ? $"log entries dropped: {core.DroppedLogEntries}" : "")}
            """));
        Table("Locks", [.. report.Locks.Where(state => state.Owner is not null || state.Waiters.Count > 0)], state =>
            html.Line($"""
                <td>{state.Name}<td>{(state.Owner is null ? "free" : $"held by {state.Owner}")}
                <td class='wide'>{(state.Waiters.Count > 0 ? $"wanted by {string.Join(", ", state.Waiters)}" : "")}
                """));
        Table("Regions", report.Regions, region => html.Line($"""
            <td>{region.Name}<td>0x{region.Address:x8}<td class='wide'>{Captured(region)} of {region.Size} bytes
            """));
        WriteRegionVariables();
    }

    private static long Captured(MemoryRegion region) => region.Memory.Pieces.Sum(piece => (long)piece.Bytes.Length);

    private void WriteRegionVariables()
    {
        List<ValueNode> variables = [.. report.Regions.SelectMany(report.VariablesIn)];
        if (variables.Count > 0)
        {
            html.Line($"<section><h2>Variables in the regions</h2><div class='box variables'>");
            variables.ForEach(variable => HtmlValue.Write(variable.Name, variable, html));
            html.Line($"</div></section>");
        }
    }

    private void WriteThreads()
    {
        // Of a crashed thread, only its stack use is news.
        if (report.Threads.All(thread => thread is { Crashed: true, Stack: null }))
        {
            return;
        }

        html.Line($"<section><h2>Threads</h2><div class='box'>");
        foreach (ThreadReport thread in report.Threads)
        {
            html.Line($"""
                <details class='thread'><summary><b>{thread.Name}</b>
                <span>{(thread.Core is int core ? $"core {core}" : "")}</span>
                <span class='{(thread.Crashed ? "crashed" : "")}'>{TextSystem.StateOf(report, thread)}</span>
                """);
            WriteStackUse(thread.Stack);
            html.Line($"<span class='chain'>{TextBacktrace.Chain(thread.Backtrace)} {thread.Note}</span></summary>");
            HtmlBacktrace.Write(thread.Backtrace, html);
            html.Line($"</details>");
        }

        html.Line($"</div></section>");
    }

    private void WriteStackUse(StackUse? stack)
    {
        if (stack is not { Size: > 0 } known || (known.Peak ?? known.Current) is not uint used)
        {
            html.Line($"<span></span><span>{(stack is null ? "" : $"stack of {stack.Value.Size} B")}</span>");
            return;
        }

        double percent = Math.Min(100, 100.0 * used / known.Size);
        html.Line($"""
            <span class='bar {(percent >= 90 ? "full" : "")}'><i style='width:{percent:F1}%'></i></span>
            <span>{(known.Peak is null ? "stack" : "stack peak")} {used}/{known.Size}</span>
            """);
    }

    private void WriteLog()
    {
        if (report.Log.Count == 0)
        {
            return;
        }

        html.Line($"""
            <section class='log'><h2>Log</h2><div class='controls'><output></output>
            <input type='search' name='text' placeholder='Filter (press /)' aria-label='Filter the log'>
            <select name='level' aria-label='Least level'><option value=''>all levels<option>info<option>warning
            <option>error</select><select name='core' aria-label='Core'><option value=''>all cores
            """);
        foreach (int core in report.Log.Select(line => line.Core).Distinct().Order())
        {
            html.Line($"<option value='{core}'>core {core}");
        }

        html.Line($"</select></div><div class='box scroll' tabindex='0' role='region' aria-label='Log'><table><tbody>");
        foreach (LogLine line in report.Log)
        {
            html.Line($"""
                <tr data-core='{line.Core}' data-level='{line.Level}'><td class='dim number'>{line.Seconds:F6}
                <td>core {line.Core}<td class='level'>{line.Level}<td>{line.Component}<td class='wide'>{line.Message}
                <td class='dim'>{line.File}{(line.Line is null ? "" : $":{line.Line}")}
                """);
        }

        html.Line($"</table></div></section>");
    }

    private void Table<T>(string heading, IReadOnlyList<T> rows, Action<T> writeCells)
    {
        if (rows.Count == 0)
        {
            return;
        }

        html.Line($"<section><h2>{heading}</h2><div class='box'><table>");
        foreach (T row in rows)
        {
            html.Line($"<tr>");
            writeCells(row);
        }

        html.Line($"</table></div></section>");
    }
}
