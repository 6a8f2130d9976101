using System.Text;
using System.Text.RegularExpressions;
using DspExc.Analysis.Views.Html;
using DspExc.Formats.DumpFiles;

namespace DspExc.Analysis.Triage;

/// <summary>A report that is saved beside its dump quotes the crash, which must not count again.</summary>
internal static partial class OwnOutput
{
    public const int HeadSize = 64;

    public static bool Recognises(ReadOnlyMemory<byte> head)
    {
        string text = Encoding.Latin1.GetString(head.Span[..Math.Min(head.Length, HeadSize)]);
        return text.StartsWith(HtmlPage.Start, StringComparison.Ordinal)
            || head.Span.StartsWith("{\n  \"schema\": "u8) || head.Span.StartsWith("{\"schema\":"u8)
            || (!head.Span.StartsWith(DumpFormat.Magic) && Headline().IsMatch(text));
    }

    /// <summary>The start of the text or Markdown of <c>show</c>, and of the text of <c>triage</c>.</summary>
    [GeneratedRegex("^(?:### `+ ?)?(?:(?:core [0-9]+|the DSP) (?:crashed|hung): |[0-9]+ crash(?:es)? in [0-9]+ group"
        + "|IPC timed out: (?:no reply|the input)|the firmware did not boot: |the driver restarted the DSP"
        + "|no crash was recorded, but core|no crashes(?:[:;] [0-9]|\r?\n))")]
    private static partial Regex Headline();
}
