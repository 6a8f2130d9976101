using System.Globalization;
using System.Text.Json;
using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Formats.Storage;

namespace DspExc.Analysis.Views;

/// <summary>The boots as text and as JSON, for <c>history</c> and for the report of a stored crash.</summary>
internal static class BootViews
{
    private const int CallersShown = 4;

    /// <summary>With <paramref name="details"/> each crash also gets its place and its registers.</summary>
    public static void WriteText(BootHistory history, TextPage page, bool details) => page.Section(
        "boots, newest first",
        history.Boots.SelectMany(boot => details ? Details(boot).Prepend(Row(boot)) : [Row(boot)]),
        Style.Bold, Style.Plain, Style.Plain, Style.Plain, Style.Plain, Style.Plain, Style.Dim, Style.Plain);

    /// <summary>Adds its fields to the object that is being written.</summary>
    public static void WriteJson(BootHistory history, Utf8JsonWriter json)
    {
        json.WriteBoolean("halted_at_reboot_limit", history.Halt is not null);
        json.WriteObjects("boots", history.Boots, boot => WriteBoot(boot, json));
    }

    /// <summary>Number, start, length, image, warm or cold, progress, reported, end.</summary>
    public static string?[] Row(BootReport boot) =>
    [
        $"#{boot.Record.Sequence}",
        boot.Record.Started?.ToString("u", CultureInfo.InvariantCulture),
        $"ran {Duration(boot.Record.Uptime)}",
        $"{boot.Record.ImageName} {boot.Record.ImageVersion}".TrimStart(),
        boot.Record.Warm ? "warm" : "cold",
        $"reached {boot.Progress}",
        boot.Record.Reported ? "reported" : null,
        boot.Record.End switch
        {
            BootEnd.Running => "no end recorded yet",
            BootEnd.Reset => "reset, with nothing recorded",
            BootEnd.Shutdown => "clean shutdown",
            BootEnd.Halted => "halted at the reboot limit",
            BootEnd.Crash => $"{boot.End} on core {boot.Crash!.Crash.Core}: {boot.Crash.Summary}",
            _ => "the record of its end is damaged",
        },
    ];

    private static IEnumerable<string?[]> Details(BootReport boot)
    {
        if (boot.Crash is { } crash)
        {
            IEnumerable<string> places = crash.Backtrace.Frames.Take(CallersShown).Select((frame, index) =>
                (frame.Function ?? $"0x{frame.Pc:x8}")
                + (index == 0 && frame.File is not null ? $" ({frame.File}:{frame.Line})" : ""));
            if (places.Any())
            {
                yield return [$"    in {string.Join(" < ", places)}"];
            }

            if (boot.KeyRegisters.Any())
            {
                yield return ["    " + string.Join("  ", boot.KeyRegisters.Select(r => $"{r.Name} 0x{r.Value:x8}"))];
            }
        }
    }

    private static string Duration(uint seconds) => seconds switch
    {
        < 120 => $"{seconds} s",
        < 2 * 3600 => $"{seconds / 60} min",
        < 48 * 3600 => $"{seconds / 3600} h",
        _ => $"{seconds / 86400} d",
    };

    private static void WriteBoot(BootReport boot, Utf8JsonWriter json)
    {
        BootRecord record = boot.Record;
        json.WriteNumber("boot", record.Sequence);
        json.WriteString("image", record.ImageName);
        json.WriteString("version", record.ImageVersion);
        json.WriteIfKnown("build_id", record.BuildId);
        json.WriteBoolean("warm", record.Warm);
        json.WriteString("progress", boot.Progress);
        json.WriteIfKnown("started_at", record.Started?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", null));
        json.WriteIfKnown("last_alive_at", record.LastAlive?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ssZ", null));
        json.WriteNumber("uptime_seconds", record.Uptime);
        json.WriteString("end", boot.End);
        json.WriteBoolean("reported", record.Reported);
        if (boot.Crash is not { } crash)
        {
            return;
        }

        Frame? top = crash.Backtrace.Frames.FirstOrDefault(frame => frame.Function is not null);
        json.WriteNumber("core", record.Crash!.Summary.Core);
        json.WriteString("summary", crash.Summary);
        json.WriteIfKnown("function", top?.Function);
        json.WriteIfKnown("file", crash.Panic?.File ?? top?.File);
        json.WriteIfKnown("line", crash.Panic?.Line ?? top?.Line);
        json.WriteStartObject("registers");
        foreach (RegisterValue register in boot.KeyRegisters)
        {
            json.WriteString(register.Name, $"0x{register.Value:x8}");
        }

        json.WriteEndObject();
    }
}
