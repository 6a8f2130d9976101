using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Symbols;

namespace DspExc.Analysis.Views.Html;

/// <summary>Frames with their arguments and source, recursion folded.</summary>
internal static class HtmlBacktrace
{
    /// <summary>With <paramref name="crash"/>, its instruction stands under the line that failed.</summary>
    public static void Write(Backtrace backtrace, Markup html, CrashReport? crash = null)
    {
        IReadOnlyList<Frame> frames = backtrace.Frames;

        // After a call to nowhere, the line of interest is the call's.
        int culprit =
            crash is null ? -1 : frames is [{ File: null, FunctionStart: null }, { File: not null }, ..] ? 1 : 0;
        html.Line($"<ol class='frames'>");
        foreach ((int index, string? remark) in TextBacktrace.Fold(frames))
        {
            if (remark is not null)
            {
                html.Line($"<li class='gap'>{remark}</li>");
                continue;
            }

            if (frames[index].Interrupted is string interrupted)
            {
                html.Line($"<li class='gap'>interrupted {interrupted}</li>");
            }
            else if (frames[index].MadeSystemCall)
            {
                html.Line($"<li class='gap'>system call</li>");
            }
            else if (frames[index].Trust == FrameTrust.Interrupt && index == 1)
            {
                html.Line($"<li class='gap'>first exception</li>");
            }

            WriteFrame(frames[index], index, index == culprit ? crash : null, html);
        }

        if (backtrace.End != WindowWalk.Outermost)
        {
            html.Line($"<li class='gap'>{(frames.Count == 0 ? "no backtrace" : "ends")}: {backtrace.End}</li>");
        }

        html.Line($"</ol>");
    }

    private static void WriteFrame(Frame frame, int index, CrashReport? crash, Markup html)
    {
        html.Line($"<li class='{(crash is null ? "" : "culprit")}'><span class='index'>#{index}</span>");
        html.Line($"<div class='call'><b title='0x{frame.Pc:x8}'>{TextBacktrace.NameOf(frame)}</b>");
        if (frame.Inlined || frame.Trust == FrameTrust.Scan)
        {
            html.Line($"<span class='tag'>{(frame.Trust == FrameTrust.Scan ? "found by scanning" : "inlined")}</span>");
        }

        foreach (string clue in frame.Clues())
        {
            html.Line($"<span class='tag'>{clue}</span>");
        }

        foreach (Variable variable in frame.Variables)
        {
            HtmlValue.Write(variable, html);
        }

        html.Line($"</div><span class='place'>{frame.Place()}</span>");
        if (frame.SourceText is string source)
        {
            html.Line($"<code class='source'>{source.Replace('\t', ' ').TrimStart()}</code>");
        }

        if (crash is { Instruction: not null } or { BadRegister: not null })
        {
            html.Line($"<code class='instruction'><span>{crash.Instruction}</span>");
            if (crash.BadRegister is { } bad)
            {
                html.Line($"<mark>{bad.Name} = 0x{bad.Value:x8}</mark> <span>{bad.Meaning}</span>");
            }

            html.Line($"</code>");
        }

        html.Line($"</li>");
    }
}
