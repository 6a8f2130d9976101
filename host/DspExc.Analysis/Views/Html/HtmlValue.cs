using DspExc.Symbols;

namespace DspExc.Analysis.Views.Html;

/// <summary>Values that unfold into their members, their elements or what they point at, with no script.</summary>
internal static class HtmlValue
{
    private const int PreviewWidth = 80;

    public static void Write(Variable variable, Markup html)
    {
        string kind = variable.IsArgument ? "argument" : "local";
        if (variable.Detail is { } detail && Unfolds(detail))
        {
            html.Line($"<details class='value {kind}'>");
            html.Line($"<summary title='{Title(detail)}'>{variable.Name}=<span>{variable.Value}</span></summary>");
            WriteInside(detail, html);
            return;
        }

        string value = variable.Value ?? $"<{variable.Missing}>";
        kind += variable.Value is null ? " missing" : "";
        html.Line($"<span class='{kind}'>{variable.Name}=<span>{value}</span></span>");
    }

    public static void Write(string? label, ValueNode value, Markup html)
    {
        string start = Start(label);
        if (!Unfolds(value))
        {
            string kind = value.Missing is null ? "value" : "value missing";
            html.Line($"<div class='{kind}' title='{Title(value)}'>{start}<span>{value.ToLine()}</span></div>");
            return;
        }

        string line = value.ToLine();
        string preview = line.Length <= PreviewWidth || value.Text is not null ? line : value.Type;
        html.Line($"<details class='value'><summary title='{Title(value)}'>{start}<span>{preview}</span></summary>");
        WriteInside(value, html);
    }

    private static string Start(string? label) => label is null ? "" : $"{label} = ";

    private static bool Unfolds(ValueNode value) => value.Parts.Count > 0 || value.Target is not null;

    private static string Title(ValueNode value) =>
        value.Address is uint address ? $"{value.Type} at 0x{address:x8}" : value.Type;

    /// <summary>A pointer to a structure opens straight into the members.</summary>
    private static void WriteInside(ValueNode value, Markup html)
    {
        IEnumerable<ValueRow> rows = value.Target is { Parts: [] } target
            ? [new ValueRow($"*{value.Name}", target)]
            : ValueRows.Of(value.Target ?? value);
        foreach (ValueRow row in rows)
        {
            if (row.Part is { } part)
            {
                Write(row.Label, part, html);
            }
            else
            {
                html.Line($"<div class='value'>{Start(row.Label)}<span>{row.Text}</span></div>");
            }
        }

        html.Line($"</details>");
    }
}
