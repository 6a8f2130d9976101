using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.EspIdf;

/// <summary>Reads the messages with which ESP-IDF starts a crash. Each method starts after its first words.</summary>
internal static partial class EspMessages
{
    public const int MaxNameLength = 64;

    private const int MaxTextLength = 1024;
    private const int MaxDetailLength = 128;

    /// <summary>How the lines start in which the ESP32-S2 and S3 explain a cache error or a protection fault.</summary>
    private static readonly string[] MemoryErrors =
    [
        "MMU entry fault", "Icache ", "Dcache ", "Write back error", "Cache disabled but", "Read operation at",
        "Write operation at", "Instruction fetch operation at",
    ];

    public static int? TakeCore(this ref Cursor cursor)
    {
        Cursor at = cursor;
        if (!at.SkipGap() || at.Current is not ('0' or '1'))
        {
            return null;
        }

        int core = at.Current - '0';
        at.Advance();
        cursor = at;
        return core;
    }

    /// <summary>The core and the reason. Until ESP-IDF 2.1 an exception had them the other way round.</summary>
    public static (int? Core, string? Reason) ReadHeading(ref Cursor at)
    {
        if (at.Take("of type"))
        {
            string? type = at.TakeBefore(MaxNameLength, "occurred");
            return (at.Take("occurred on core") ? at.TakeCore() : null, type);
        }

        int? core = at.Take(": Core") ? at.TakeCore() : null;

        // A cache error that no core owns prints "/" for the number, and editors replace the apostrophe.
        bool opens = at.TakeBefore(16, "ed (") is not null && at.Take("ed (");
        return (core, opens ? at.TakeBefore(MaxNameLength, ")") : null);
    }

    public static bool IsRiscVReason(string reason) =>
        reason is "Illegal instruction" or "Breakpoint" or "Stack protection fault"
        || reason.EndsWith("access fault", StringComparison.Ordinal)
        || reason.EndsWith("address misaligned", StringComparison.Ordinal);

    /// <summary>The line under a heading that tells more than its <paramref name="message"/>.</summary>
    public static EspStop? ReadCloserReason(ref Cursor cursor, string message)
    {
        Cursor at = cursor;
        bool isDebug = at.Take("Debug exception reason:");
        Cursor words = at;
        if (!(isDebug ? !at.AtLineEnd && !at.Precedes("Stack canary") : words.TakeAny(MemoryErrors) >= 0)
            || at.Rest.TrimEnd(' ').Length > MaxDetailLength || !at.Line.Ended)
        {
            return null;
        }

        string detail = at.TakeRestOfLine();
        cursor = at;

        // Some versions give every cache error the heading of one kind.
        return isDebug ? EspStop.Saying($"{message}: {detail}")
            : detail.StartsWith("Cache disabled", StringComparison.Ordinal) ? EspStop.Saying(EspStop.CacheOff)
            : EspStop.Saying(detail);
    }

    public static EspStop ReadAbort(ref Cursor at)
    {
        uint? pc = at.Take("at PC") ? at.TakeWord("on core") : null;
        int? core = at.Take("on core") ? at.TakeCore() : null;
        string message = "abort() was called"
            + (pc is null ? "" : $" at PC 0x{pc:x8}") + (core is null ? "" : $" on core {core}");
        return EspStop.Saying(message) with { Core = core };
    }

    /// <summary>ESP-IDF's own assertion, from 4.4 on.</summary>
    public static EspStop ReadAssertion(ref Cursor at)
    {
        _ = at.SkipGap();
        string text = at.TakeRestOfLine();
        for (Cursor next = at; text.Length < MaxTextLength && !WholeAssertion().IsMatch(text) && next.SkipGap()
            && !next.Rest.Contains("Backtrace", StringComparison.Ordinal) && text.Count('\n') < 4;)
        {
            text += "\n" + next.TakeRestOfLine();
        }

        // Where line breaks were lost, the backtrace follows on the same line.
        if (text.IndexOf("Backtrace:", StringComparison.Ordinal) is int end and >= 0)
        {
            at.Advance(end - text.Length);
            text = text[..end].TrimEnd();
        }

        return EspStop.OfAssertion(text);
    }

    /// <summary>Newlib's assertion: <c>"CONDITION" failed: file "FILE", line LINE</c>.</summary>
    public static EspStop? ReadLibraryAssertion(ref Cursor at)
    {
        const string Failed = "\" failed: file \"";
        if (at.TakeBefore(MaxTextLength, Failed) is not string condition || !at.Take(Failed))
        {
            return null;
        }

        string? file = at.TakeBefore(MaxTextLength, "\", line");
        return new(CrashKind.Assert, new PanicInfo
        {
            File = file?.Unwrapped(),
            Line = at.Take("\", line") ? (int?)at.TakeDecimal(mayEndRow: false, ",") : null,
            Condition = condition.Contains('\n') ? null : condition,
        });
    }

    /// <summary>FreeRTOS's assertion until ESP-IDF 4.3, whose place comes before its words.</summary>
    public static EspStop ReadKernelAssertion(ReadOnlySpan<char> before) => new(
        CrashKind.Assert,
        KernelSite().Match(before.ToString()) is { Success: true } site
            ? new PanicInfo
            {
                File = site.Groups[1].Value,
                Line = int.Parse(site.Groups[2].ValueSpan, CultureInfo.InvariantCulture),
            }
            : null);

    /// <summary>The error, the place and the expression, between which the monitor may have put a line.</summary>
    public static EspStop ReadErrorCheck(ref Cursor at)
    {
        string? error = at.Take(": esp_err_t") ? at.TakeBefore(MaxNameLength, "at 0x") : null;
        string with = error is null ? "" : $" with {error.Unwrapped()}";
        var panic = new PanicInfo { Message = "ESP_ERROR_CHECK failed" + with };
        if (at.TakeBefore(MaxTextLength, "file: \"", "abort()", "Backtrace:") is not null && at.Take("file: \"")
            && at.TakeBefore(MaxTextLength, "\" line") is string file && at.Take("\" line"))
        {
            panic = panic with { File = file.Unwrapped(), Line = (int?)at.TakeDecimal(mayEndRow: true, "func") };
            if (at.TakeBefore(MaxTextLength, "expression:", "abort()", "Backtrace:") is not null
                && at.Take("expression:") && at.Line.Ended && !at.Rest.Contains("abort()", StringComparison.Ordinal))
            {
                string expression = at.TakeRestOfLine();
                panic = panic with { Condition = expression.Count('(') == expression.Count(')') ? expression : null };
            }
        }

        return new(CrashKind.Assert, panic);
    }

    [GeneratedRegex(@":[0-9\n]+\s?\((?s:.*)\)(?:$| +Backtrace:)")]
    private static partial Regex WholeAssertion();

    [GeneratedRegex(@"(?:^|[\s\]])([^\s\]]+):([0-9]{1,9}) \(\w+\)- $")]
    private static partial Regex KernelSite();
}
