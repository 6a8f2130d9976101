using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;

namespace DspExc.Analysis.Views.Html;

/// <summary>A crash's registers and stack, each word with what it means.</summary>
internal static class HtmlMachineState
{
    private const int WordsPerRow = 8;

    public static void Write(CrashReport crash, Markup html)
    {
        if (crash.Registers.Count > 0)
        {
            html.Line($"<section><h2>Registers</h2><dl class='box registers'>");
            foreach (RegisterValue register in crash.Registers)
            {
                html.Line($"""
                    <div class='{(register.Name == crash.BadRegister?.Name ? "culprit" : "")}'><dt>{register.Name}</dt>
                    <dd>0x{register.Value:x8}</dd><dd class='meaning'>{register.Meaning}</dd></div>
                    """);
            }

            html.Line($"</dl></section>");
        }

        foreach (CoprocessorReport coprocessor in crash.Coprocessors.Where(each => each.Enabled))
        {
            html.Line($"<section><h2>Registers of {coprocessor.Title}</h2><dl class='box registers long'>");
            foreach ((string name, string value) in coprocessor.Registers)
            {
                html.Line($"<div><dt>{name}</dt><dd>{value}</dd></div>");
            }

            html.Line($"</dl></section>");
        }

        if (crash.Stack.Count > 0)
        {
            html.Line($"<section class='stack'><h2>Stack</h2>");
            html.Line($"<div class='box scroll' tabindex='0' role='region' aria-label='Stack'><table>");
            WriteStack(crash, html);
            html.Line($"</table></div></section>");
        }
    }

    /// <summary>A word with a meaning has its own row; the others share theirs.</summary>
    private static void WriteStack(CrashReport crash, Markup html)
    {
        ILookup<uint?, string> frames = crash.Backtrace.Frames.Index().Where(each => !each.Item.Inlined)
            .ToLookup(each => each.Item.Sp, each => $"#{each.Index} {TextBacktrace.NameOf(each.Item)}");
        IReadOnlyList<StackWord> stack = crash.Stack;
        for (int index = 0; index < stack.Count;)
        {
            StackWord first = stack[index++];
            if (frames.Contains(first.Address))
            {
                html.Line($"<tr><th colspan='2'>SP of {string.Join(", ", frames[first.Address])}");
            }

            List<uint> words = [first.Value];
            while (first.Meaning is null && words.Count < WordsPerRow && index < stack.Count
                && stack[index].Meaning is null && !frames.Contains(stack[index].Address)
                && stack[index].Address == stack[index - 1].Address + 4)
            {
                words.Add(stack[index++].Value);
            }

            string values = string.Join(' ', words.Select(word => $"{word:x8}"));
            html.Line($"""
                <tr><td class='dim'>0x{first.Address:x8}<td class='wide'>{values}
                <span class='meaning'>{first.Meaning}</span>
                """);
        }
    }
}
