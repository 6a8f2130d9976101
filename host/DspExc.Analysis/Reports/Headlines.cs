using DspExc.Analysis.Diagnosis;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Reports;

/// <summary>The first line of a report, and of each further crash in it.</summary>
internal static class Headlines
{
    public static string Of(
        CrashData data, IReadOnlyList<CrashReport> crashes, IReadOnlyList<TimeoutReport> timeouts, Finding? deadlock)
    {
        if (crashes.Count > 0)
        {
            return Of(crashes[0]);
        }

        int[] silent = [.. data.Cores.Where(core => core.Status == CoreStatus.NoAnswer).Select(core => core.Core)];
        if (deadlock is null && timeouts is [var first, ..])
        {
            return first.Summary + (silent.Length > 0 ? $"; {Cores(silent)} did not answer"
                : data is { Complete: true, Cores.Count: > 0 } ? "; every core is running"
                : "");
        }

        return deadlock?.Text
            ?? (silent.Length > 0 ? $"no crash was recorded, but {Cores(silent)} did not answer"
            : data.Complete ? "no crash in this input"
            : "no crash in what could be read of this input");
    }

    public static string Of(CrashReport report)
    {
        string who = report.Crash.Core is int core ? $"core {core}" : "the DSP";
        return $"{who} {(report.Crash.Kind == CrashKind.Hang ? "hung" : "crashed")}: {report.Summary}"
            + report.Crash.Surroundings switch
            {
                { Request: { } request, Timing: RequestTiming.TimedOutAfter } => $"; then no reply to {request}",
                { Request: { } request, Timing: RequestTiming.LastSent } => $"; last request: {request}",
                { Request: { } request } => $"; in flight: {request}",
                _ => "",
            };
    }

    public static string Cores(IReadOnlyList<int> cores) =>
        cores.Count == 1 ? $"core {cores[0]}" : $"cores {string.Join(", ", cores.SkipLast(1))} and {cores[^1]}";
}
