using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;

namespace DspExc.Analysis.Printing;

/// <summary>The frame in which an expression is worked out.</summary>
/// <param name="Thread">Its thread's name, if that has one.</param>
/// <param name="Core">Its thread's core, if that is known.</param>
/// <param name="Backtrace">All the frames of that thread.</param>
/// <param name="Number">Its place among them.</param>
internal sealed record ChosenFrame(string? Thread, int? Core, Backtrace Backtrace, int Number)
{
    private const int MaxListed = 16;

    public Frame Frame => Backtrace.Frames[Number];

    /// <summary>It goes by the report, so that names and numbers are those that <c>show</c> prints.</summary>
    public static ChosenFrame? Find(Report report, PrintRequest request)
    {
        List<(string? Thread, int? Core, Backtrace Backtrace)> all =
        [
            .. report.Crashes.Select(crash => (crash.Thread, crash.Crash.Core, crash.Backtrace)),
            .. report.Cores.Select(core => (core.Thread, (int?)core.Core, core.Backtrace)),
            .. report.Threads.Select(thread => ((string?)thread.Name, thread.Core, thread.Backtrace)),
        ];

        // With --core alone, the thread that was running there is meant, and not one that waited.
        int running = report.Crashes.Count + report.Cores.Count;
        var matching = all.Take(request is { Thread: null, Core: not null } ? running : all.Count)
            .Where(each => (request.Thread ?? each.Thread) == each.Thread && (request.Core ?? each.Core) == each.Core)
            .ToList();
        if (matching.Count == 0 && request is not { Thread: null, Core: null })
        {
            string cores = List(all.Take(running).Select(each => $"{each.Core}").Order());
            string where = request.Core is null ? "" : $" on core {request.Core}";
            throw new DspExcException(request.Thread is null
                ? $"the input has nothing of core {request.Core}; it has {cores}"
                : $"the input has no thread {request.Thread}{where}; it has {List(all.Select(each => each.Thread))}");
        }

        if (report.Threads.Count(each => each.Name == request.Thread && (request.Core ?? each.Core) == each.Core) > 1)
        {
            throw new DspExcException($"several threads are called {request.Thread}; add --core if theirs differ");
        }

        (string? thread, int? core, Backtrace backtrace) = matching.FirstOrDefault((null, null, Backtrace.None));
        int usable = backtrace.Frames.TakeWhile(frame => frame.Scope is not null).Count();
        return (request.Frame ?? 0) < usable ? new ChosenFrame(thread, core, backtrace, request.Frame ?? 0)
            : request.Frame is null ? null
            : throw new DspExcException($"frame #{request.Frame} cannot be read; "
                + (usable == 0 ? $"{backtrace.End}, so leave out --frame" : $"give --frame 0 to {usable - 1}"));
    }

    private static string List(IEnumerable<string?> names) => string.Join(
        ", ", names.Where(name => !string.IsNullOrEmpty(name)).Distinct().Take(MaxListed).DefaultIfEmpty("none"));
}
