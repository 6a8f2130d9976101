using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>
/// The line above a panic's print. <c>k_panic()</c> takes no message, so its callers log an error first; but the last
/// error in a log may as well be old and harmless. Only its time or its words tell the two apart.
/// </summary>
/// <param name="Above">The candidate.</param>
/// <param name="First">The first line of the print.</param>
/// <param name="Second">The line after that.</param>
internal sealed partial record ReasonLine(string Above, string First, string? Second)
{
    /// <summary>In seconds. A line takes about 10 ms on a serial console.</summary>
    private const double MaxDelay = 0.025;

    /// <summary>Where time is in ticks of unknown length, the print's own pace is the measure.</summary>
    private const double MaxDelayInLines = 10;

    /// <param name="start">On the first line of a print.</param>
    public static ReasonLine? At(in Cursor start)
    {
        // Some ports print the place of the k_panic() in between.
        long row = start.Row - (start.Excerpt[start.Row - 1] is { Unquoted: ['@', ' ', ..] } ? 2 : 1);
        return start.Excerpt[row] is { Ended: true } above
            ? new ReasonLine(above.Text, start.Line.Text, start.Excerpt[start.Row + 1]?.Text)
            : null;
    }

    /// <summary>The message without its prefix; marked when it may be old, and null when it is no reason.</summary>
    public string? Read()
    {
        Match error = ErrorLine().Match(Above);
        Match fatal = AlwaysFatal().Match(Above);
        string message = (error.Success ? Above[(error.Index + error.Length)..] : Above[fatal.Index..]).Trim(' ', '*');
        if (!fatal.Success && (!error.Success || !message.Any(char.IsLetter) || CrashPart().IsMatch(Above)))
        {
            return null;
        }

        return IsRecent() switch
        {
            true => message,
            false => null,
            null => fatal.Success || Grave().IsMatch(message) ? message : $"the last error logged was \"{message}\"",
        };
    }

    /// <summary>Null when the lines have no times.</summary>
    private bool? IsRecent()
    {
        if (TimeOf(Above) is not (double before, bool inSeconds) || TimeOf(First) is not (double panic, _))
        {
            return null;
        }

        // A clock that has not started, or that the port lacks, stays at zero.
        if (panic == 0 && before == 0)
        {
            return null;
        }

        double pace = Math.Max(1, TimeOf(Second ?? "")?.Value - panic ?? 0);
        return before <= panic && panic - before <= (inSeconds ? MaxDelay : MaxDelayInLines * pace);
    }

    private static (double Value, bool InSeconds)? TimeOf(string line)
    {
        // The firmware's stamp comes after that of a terminal or a test runner.
        if (Stamp().Matches(line) is not [.., Match stamp])
        {
            return null;
        }

        string text = stamp.Groups["time"].Value.Replace(",", "", StringComparison.Ordinal);
        double value = text.Split(':')
            .Aggregate(0.0, (sum, part) => (sum * 60) + double.Parse(part, CultureInfo.InvariantCulture));
        return (value, text.Contains('.', StringComparison.Ordinal));
    }

    [GeneratedRegex("""
        \[ \ * (?: [0-9]{4}-[0-9]{2}-[0-9]{2} [T\ ] )?
        (?<time> (?: [0-9]{2,5}: [0-9]{2}: )? [0-9]{1,10} \. [0-9]{3,6} (?: ,[0-9]{3} )? | [0-9]{8,20} ) \] \ +
        (?= < | [\w.]+: )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Stamp();

    /// <summary>The level and the module, in the full form and in the minimal one.</summary>
    [GeneratedRegex(@"<err>\ +(?:[\w.]+:\ )?|(?:^[>\ ]*|[\]:]\ +)E:\ ")]
    private static partial Regex ErrorLine();

    /// <summary>What Zephyr and SOF print only on their way to a panic.</summary>
    [GeneratedRegex("""
        heap\ corruption | corrupted\ heap | memory\ mapping\ 0x.*\ failed | Cannot\ map\ physical\ memory
        | syscall\ \w+\ failed\ check | Bad\ system\ call\ id
        | Spurious\ INTERRUPT | Unable\ to\ free\ 0x | \b abort\(\) $
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex AlwaysFatal();

    [GeneratedRegex(@"heap|TLB|corrupt|canary|double.free|page\ tables?|fatal|panic", RegexOptions.IgnoreCase)]
    private static partial Regex Grave();

    /// <summary>A line of this print whose start was lost, or the end of the crash before.</summary>
    [GeneratedRegex(@"\*\*|FATAL E|Current thread|Halting|Fault during|#CD:|[0-9a-fA-F]{8}:0x|Backtrace|CORRUPTED")]
    private static partial Regex CrashPart();
}
