using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.EspIdf;

/// <summary>Why ESP-IDF stopped. Its console and its core dumps say that with the same words and numbers.</summary>
/// <param name="Kind">Only for <see cref="CrashKind.Exception"/> does EXCCAUSE hold the processor's number.</param>
/// <param name="Panic">What was said of it.</param>
internal sealed partial record EspStop(CrashKind Kind, PanicInfo? Panic = null)
{
    public const string TaskWatchdog = "Task watchdog got triggered";
    public const string CacheOff = "cached memory was accessed while the cache was off";

    /// <summary>For events that are no exception, ESP-IDF puts a number of its own in EXCCAUSE, up to this.</summary>
    public const uint LastOwnCause = 7;

    /// <summary>The headings of ESP-IDF's own causes, by number.</summary>
    private static readonly string[] OwnHeadings =
    [
        "Unknown reason", "Unhandled debug exception", "Double exception", "Unhandled kernel exception",
        "Coprocessor exception", "Interrupt wdt timeout on CPU0", "Interrupt wdt timeout on CPU1",
        "Cache disabled but cached memory region accessed",
    ];

    public int? Core { get; init; }

    /// <summary>The processor's cause, when the heading names one.</summary>
    public uint? Cause { get; init; }

    public string? OverflowedTask { get; init; }

    public bool IsStackOverflow { get; init; }

    public static EspStop Saying(string message, CrashKind kind = CrashKind.Panic) =>
        new(kind, new PanicInfo { Message = message });

    public static EspStop Overflow(string? task) =>
        new(CrashKind.Panic) { IsStackOverflow = true, OverflowedTask = task };

    public static EspStop? OfOwnCause(uint? cause) => cause switch
    {
        1 => Saying("unhandled debug exception"),
        2 => new(CrashKind.DoubleException),
        3 => Saying("unhandled kernel exception"),
        4 => Saying("coprocessor exception"),
        5 or 6 => Saying("the interrupt watchdog expired", CrashKind.Hang) with { Core = (int)cause - 5 },
        7 => Saying(CacheOff),
        _ => null,
    };

    /// <summary>From the words in a Guru Meditation's brackets, which may be wrapped.</summary>
    public static EspStop OfHeading(string words)
    {
        string name = Squeezed(words);
        int own = Array.FindIndex(OwnHeadings, heading => Squeezed(heading) == name);
        uint? cause = CauseNamed(name);
        return cause is not null || name is "res" or "Unknown"
            ? new EspStop(CrashKind.Exception) { Cause = cause }
            : OfOwnCause((uint)own) ?? Saying(words.Replace('\n', ' '));
    }

    /// <summary>From the text given to <c>esp_system_abort</c>; null when it is none of ESP-IDF's own.</summary>
    public static EspStop? OfMessage(string text)
    {
        const string Assertion = "assert failed:";
        return text.StartsWith(Assertion, StringComparison.Ordinal) ? OfAssertion(text[Assertion.Length..].Trim())
            : Abort().Match(text) is { Success: true } abort
                ? Saying(text) with { Core = abort.Groups[1].Success ? Number(abort.Groups[1]) : null }
            : StackOverflow().Match(text) is { Success: true } overflow ? Overflow(overflow.Groups[1].Value)
            : text.StartsWith(TaskWatchdog, StringComparison.Ordinal)
                ? Saying(text.ReplaceLineEndings(""), CrashKind.Hang)
            : null;
    }

    /// <summary>From <c>FUNCTION FILE:LINE (CONDITION)</c>, in which a line feed marks a wrap.</summary>
    public static EspStop OfAssertion(string text)
    {
        // Only the gap before the file matters, and the text has no other when a wrap has taken its place.
        Match site = AssertionSite().Match(text.Replace("\n", ""));
        site = site.Success ? site : AssertionSite().Match(text.Replace('\n', ' '));
        if (!site.Success)
        {
            return Saying(text.Split('\n')[0], CrashKind.Assert);
        }

        string rest = site.Groups["rest"].Value;
        bool isWhole = rest.EndsWith(')') && rest.Count('(') < rest.Count(')')
            && text.Contains(rest, StringComparison.Ordinal);
        return new(CrashKind.Assert, new PanicInfo
        {
            File = site.Groups["file"].Value,
            Line = Number(site.Groups["line"]),
            Condition = isWhole ? rest[..^1] : null,
        });
    }

    /// <summary>A stop that ESP-IDF chose ends in a deliberate fault, whose cause would mislead.</summary>
    public Crash ApplyTo(Crash crash) => crash with
    {
        Kind = Kind,
        Core = Core ?? crash.Core,
        ExcCause = Kind == CrashKind.Exception ? Cause ?? crash.ExcCause : null,
        Panic = Panic,
        PrintedReason = IsStackOverflow ? RtosReason.StackCheck : null,
        Context = OverflowedTask is null ? crash.Context : crash.Context with { Name = OverflowedTask },
    };

    private static uint? CauseNamed(string name)
    {
        string standard = name switch
        {
            "PCValue" => "PCValueError",
            "InstrPDAddrError" => "InstrPIFDataError",
            "InstrFetchProhibited" => "InstFetchProhibited",
            "LoadStoreTLBMultihit" => "LoadStoreTLBMultiHit",
            ['C', 'p', char number, 'D', 'i', 's'] => $"Coprocessor{number}Disabled",
            _ => name,
        };
        for (uint cause = 0; cause < ExceptionCause.SoftwarePanic; cause++)
        {
            if (ExceptionCause.Name(cause) == standard)
            {
                return cause;
            }
        }

        return null;
    }

    private static string Squeezed(string text) => text.Replace(" ", "").Replace("\n", "");

    private static int Number(Group digits) => int.Parse(digits.ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex(@"^\S.*? (?<file>[^\s()<>]+):(?<line>[0-9]{1,9}) ?\((?<rest>.*)$")]
    private static partial Regex AssertionSite();

    [GeneratedRegex(@"^abort\(\) was called(?:.* on core ([01])$)?")]
    private static partial Regex Abort();

    [GeneratedRegex(@"^\*\*\*ERROR\*\*\* A stack overflow in task (.*) has been detected")]
    private static partial Regex StackOverflow();
}
