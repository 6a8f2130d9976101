using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;
using DspExc.Readers.Logs;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Views;

/// <summary>The part of the text report that is about the whole DSP: log, cores, threads, locks and regions.</summary>
internal sealed class TextSystem(Report report, TextPage page, bool everything)
{
    private const int LogLines = 5;
    private const int OwnLogLines = 2;
    private const int MaxRegionBytes = 4096;

    /// <summary>Of a crashed thread, only its stack use is news.</summary>
    private bool ListsThreads => !report.Threads.All(thread => thread is { Crashed: true, Stack: null });

    public void Write()
    {
        page.Section(
            "last log lines",
            (everything ? report.Log : LastLogLines()).Select(Row),
            Style.Dim, Style.Plain, Style.Plain, Style.Cyan, Style.Plain);
        page.Section(
            "cores",
            report.Cores.Where(core => everything || AddsToThreads(core)).Select(Row),
            Style.Plain, Style.Plain, Style.Plain, Style.Cyan, Style.Dim);
        WriteThreads();
        page.Section(
            "locks",
            report.Locks.Where(state => everything || state.Owner is not null || state.Waiters.Count > 0).Select(Row),
            Style.Plain, Style.Plain, Style.Plain);
        if (everything)
        {
            WriteRegions();
        }
    }

    private void WriteRegions()
    {
        page.Section("regions", report.Regions.Select(Row), Style.Plain, Style.Plain, Style.Plain);
        foreach (MemoryRegion region in report.Regions)
        {
            if (report.VariablesIn(region) is { Count: > 0 } variables)
            {
                page.Heading($"variables in region {region.Name}");
                foreach (ValueNode variable in variables)
                {
                    TextValues.Write(variable.Name, variable, "  ", page);
                }
            }

            string cut = region.Size > MaxRegionBytes ? $", first {MaxRegionBytes} bytes" : "";
            page.Section($"region {region.Name}{cut}", HexRows(region), Style.Dim, Style.Plain);
        }
    }

    /// <summary>The other cores go on logging while one hangs, and must not push out its last words.</summary>
    private IEnumerable<LogLine> LastLogLines()
    {
        int? failed = report.Crashes is [var first, ..] ? first.Crash.Core : null;
        return report.Log.Index().Where(entry => entry.Item.Core == failed).TakeLast(OwnLogLines)
            .Union(report.Log.Index().TakeLast(LogLines))
            .OrderBy(entry => entry.Index)
            .Select(entry => entry.Item);
    }

    /// <summary>A core that ran a listed thread, or was idle beside one, says nothing that the thread does not.</summary>
    private bool AddsToThreads(CoreReport core) =>
        !ListsThreads || core.DroppedLogEntries > 0 || core.Status == CoreStatus.NoAnswer
        || !report.Threads.Any(thread => thread.Core == core.Core && (core.Thread ?? thread.Name) == thread.Name);

    private void WriteThreads()
    {
        if (!ListsThreads)
        {
            return;
        }

        page.Section(
            "threads", report.Threads.Select(Row), Style.Plain, Style.Plain, Style.Plain, Style.Plain, Style.Cyan);
        foreach (ThreadReport thread in report.Threads)
        {
            if (thread is { Crashed: false, Backtrace.Frames: not [] }
                && (everything || report.LockCycle.Any(wait => wait.Waiter == thread.Name)))
            {
                page.Heading($"thread {thread.Name}");
                TextBacktrace.Write(thread.Backtrace, page, everything);
            }
        }
    }

    private static string?[] Row(LogLine line) =>
        [$"{line.Seconds:F6}", $"core {line.Core}", line.Level, line.Component, line.Message];

    private static string?[] Row(CoreReport core) =>
    [
        $"core {core.Core}",
        core.Status.Word().Replace('-', ' '),
        core.Thread,
        TextBacktrace.Chain(core.Backtrace),
        core.DroppedLogEntries > 0 ? $"log entries dropped: {core.DroppedLogEntries}" : null,
    ];

    private string?[] Row(ThreadReport thread)
    {
        string chain = TextBacktrace.Chain(thread.Backtrace);
        return
        [
            thread.Name,
            thread.Core is int core && thread.Name != $"core {core}" ? $"core {core}" : null,
            StateOf(report, thread),
            thread.Stack switch
            {
                { Peak: uint peak, Size: var size } => $"stack peak {peak}/{size}",
                { Current: uint used, Size: var size } => $"stack {used}/{size}",
                { Size: var size } => $"stack ?/{size}",
                null => null,
            },
            chain.Length > 0 && thread.Note is not null ? $"{chain}; {thread.Note}" : chain + thread.Note,
        ];
    }

    public static string? StateOf(Report report, ThreadReport thread) =>
        thread.WaitsFor is not null ? $"waits for {thread.WaitsFor}"
        : report.Crashes.Any(crash => crash.Backtrace.Frames.Any(frame => frame.Interrupted == thread.Name))
            ? "interrupted"
        : !thread.Crashed ? thread.State.Word()
        : report.Crashes.Any(crash => crash.Crash.Kind == CrashKind.Hang && crash.Crash.Core == thread.Core) ? "hung"
        : "crashed";

    private static string?[] Row(LockReport state) =>
    [
        state.Name,
        state.Owner is null ? "free" : $"held by {state.Owner}",
        state.Waiters.Count > 0 ? $"wanted by {string.Join(", ", state.Waiters)}" : null,
    ];

    private static string?[] Row(MemoryRegion region)
    {
        long captured = region.Memory.Pieces.Sum(piece => (long)piece.Bytes.Length);
        string part = captured < region.Size ? $"{captured} of " : "";
        return [region.Name, $"0x{region.Address:x8}", $"{part}{region.Size} bytes"];
    }

    private static IEnumerable<string?[]> HexRows(MemoryRegion region)
    {
        byte[] row = new byte[16];
        for (uint offset = 0; offset < Math.Min(region.Size, MaxRegionBytes); offset += 16)
        {
            uint address = region.Address + offset;
            if (region.Memory.Read(address, row) is int count and > 0)
            {
                yield return [$"0x{address:x8}", string.Join(' ', row.Take(count).Select(b => $"{b:x2}"))];
            }
        }
    }
}
