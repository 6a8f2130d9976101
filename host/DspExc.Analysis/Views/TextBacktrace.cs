using DspExc.Analysis.Unwinding;
using DspExc.Symbols;

namespace DspExc.Analysis.Views;

/// <summary>A backtrace as a table that fits a screen, or as one line.</summary>
internal static class TextBacktrace
{
    private const int ChainWidth = 56;
    private const int PathWidth = 42;
    private const int MaxPeriod = 16;
    private const int MinFolded = 4;
    private const int HeadRows = 24;
    private const int TailRows = 6;

    public static void Write(Backtrace backtrace, TextPage page, bool everything)
    {
        IReadOnlyList<Frame> frames = backtrace.Frames;
        List<(int Index, string? Remark)> items =
            everything ? [.. frames.Select((_, index) => (index, (string?)null))] : Fold(frames);
        if (!everything && items.Count > HeadRows + TailRows + 1)
        {
            int from = items[HeadRows].Index;
            string remark = $"... #{from} to #{items[^TailRows].Index - 1} are shown with --all";
            items = [.. items[..HeadRows], (from, remark), .. items[^TailRows..]];
        }

        List<string?[]> rows = [];
        foreach ((int index, string? remark) in items)
        {
            rows.AddRange(remark is null ? Rows(frames[index], index, everything) : [[remark]]);
        }

        if (backtrace.End != WindowWalk.Outermost)
        {
            rows.Add([$"{(frames.Count == 0 ? "no backtrace" : "backtrace ends")}: {backtrace.End}"]);
        }

        page.Table(rows, Style.Dim, Style.Cyan, Style.Plain, Style.Dim);
    }

    /// <summary>The innermost functions that are not the scheduler's, as <c>lock_take &lt; mixer_copy &lt; ...</c>.</summary>
    public static string Chain(Backtrace backtrace)
    {
        string chain = "";
        string? last = null;
        foreach (string name in Plumbing.Skip(backtrace.Frames).Select(frame => frame.Label ?? NameOf(frame)))
        {
            if (name == last)
            {
                continue;
            }

            if (last is not null && chain.Length + name.Length > ChainWidth)
            {
                return chain + " < ...";
            }

            (chain, last) = (last is null ? name : $"{chain} < {name}", name);
        }

        return chain;
    }

    public static string NameOf(Frame frame) => frame.Function ?? $"0x{frame.Pc:x8}";

    private static IEnumerable<string?[]> Rows(Frame frame, int index, bool wholePath)
    {
        if (frame.Interrupted is not null)
        {
            yield return [$"--- interrupted {frame.Interrupted} ---"];
        }
        else if (frame.MadeSystemCall)
        {
            yield return ["--- system call ---"];
        }
        else if (frame.Trust == FrameTrust.Interrupt && index == 1)
        {
            yield return ["--- first exception ---"];
        }

        string? file = wholePath || frame.File is null ? frame.File : Shorten(frame.File);
        string? place = file is not null ? $"{file}{(frame.Line is null ? "" : $":{frame.Line}")}"
            : frame.Function is not null ? $"0x{frame.Pc:x8}"
            : null;
        string?[] remarks =
        [
            frame.Trust == FrameTrust.Scan ? "found by scanning" : null,
            frame.Inlined ? "inlined" : null,
            .. frame.Clues(),
            .. frame.Variables.Where(variable => variable.IsArgument)
                .Select(variable => $"{variable.Name}={ValueOf(variable)}"),
        ];
        yield return [$"#{index}", NameOf(frame), place, string.Join(", ", remarks.OfType<string>())];
        foreach (Variable variable in frame.Variables)
        {
            if (!variable.IsArgument)
            {
                yield return [$"      {variable.Name} = {ValueOf(variable)}"];
            }

            if (variable.Detail?.Target is { } target)
            {
                yield return [$"      *{variable.Name} = {target.ToLine()}"];
            }
        }
    }

    /// <summary>Leaves out leading directories, such as those of a build server, until the path fits.</summary>
    private static string Shorten(string path)
    {
        int cut = path.Length > PathWidth ? path.AsSpan(path.Length - PathWidth + 3).IndexOfAny('/', '\\') : -1;
        return cut < 0 ? path : $"...{path.AsSpan(path.Length - PathWidth + 3 + cut)}";
    }

    private static string ValueOf(Variable variable) => variable.Value ?? $"<{variable.Missing}>";

    /// <summary>Keeps the first round of each recursion, and puts a remark in place of the others.</summary>
    public static List<(int Index, string? Remark)> Fold(IReadOnlyList<Frame> frames)
    {
        List<(int, string?)> items = [];
        for (int index = 0; index < frames.Count;)
        {
            (int period, int repeats) = (1, 0);
            for (int length = 1; length <= MaxPeriod; length++)
            {
                int same = 0;
                while (index + length + same < frames.Count
                    && AreAlike(frames[index + same], frames[index + length + same]))
                {
                    same++;
                }

                if (same / length >= 2 && same >= MinFolded && same / length * length > period * repeats)
                {
                    (period, repeats) = (length, same / length);
                }
            }

            items.AddRange(Enumerable.Range(index, period).Select(kept => (kept, (string?)null)));
            int next = index + (period * (repeats + 1));
            if (repeats > 0)
            {
                string what = period == 1 ? $"#{index} repeats" : $"#{index} to #{index + period - 1} repeat";
                items.Add((index + period, $"... {what} {repeats} more times, up to #{next - 1}"));
            }

            index = next;
        }

        return items;
    }

    private static bool AreAlike(Frame one, Frame other) =>
        one.Pc == other.Pc && one.Function == other.Function
            && (one.Trust == FrameTrust.Scan) == (other.Trust == FrameTrust.Scan);
}
