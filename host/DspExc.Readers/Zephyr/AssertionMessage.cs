using System.Text.RegularExpressions;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>Finds the message that Zephyr prints, after a tab, on the line below a failed assertion.</summary>
internal static partial class AssertionMessage
{
    /// <param name="at">At the end of the assertion's location.</param>
    public static string? After(in Cursor at)
    {
        if (!at.AtLineEnd || at.Excerpt[at.Row + 1] is not { Ended: true } next)
        {
            return null;
        }

        int start = at.ContinuationStart(next.Text);
        string text = next.Text[start..];
        if (text.Length == 0 || CrashPart().IsMatch(text))
        {
            return null;
        }

        if (next.Text.AsSpan(0, start).EndsWith(TextLine.Tab))
        {
            return text;
        }

        if (Tab().Match(text) is { Success: true } tab)
        {
            return tab.Length < text.Length ? text[tab.Length..] : null;
        }

        // Test runners strip the tab. An assertion may have no message, so this line must be bare text that stands
        // between the assertion and more of the firmware's output.
        bool isEnclosed = at.Excerpt[at.Row + 2] is not { } following
            || CrashPart().IsMatch(following.Text) || LogPrefix().IsMatch(following.Text);
        return isEnclosed && !LogPrefix().IsMatch(text) && text.Any(char.IsLetter) ? text : null;
    }

    /// <summary>As cat, syslog and JSON spell it, or itself after a prefix that only this line has.</summary>
    [GeneratedRegex(@"^(?:\^I|\#011|\\t|.*?[\]:]\ {8,})")]
    private static partial Regex Tab();

    [GeneratedRegex("""
        (?: ^ | \ ) \*\* | FATAL\ E | EXCCAUSE | ASSERTION\ FAIL | Backtrace: | \#CD: | (?: ^ | \ ) @\ \S+:[0-9]
        | ^ (?: Caught\ (?:assert|system) | Assert\ error | (?:START|PASS|FAIL|SKIP)\ -\  | ={5} )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex CrashPart();

    [GeneratedRegex(@"^\[\ *[0-9]|<(?:err|wrn|inf|dbg)>|(?:^|[\]:]\ )[EWID]:(?:\ |$)")]
    private static partial Regex LogPrefix();
}
