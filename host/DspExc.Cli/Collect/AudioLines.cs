using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace DspExc.Cli.Collect;

/// <summary>Picks the audio drivers' messages of the last boot from the kernel's log, in the form of dmesg.</summary>
internal static partial class AudioLines
{
    /// <summary>Priorities from 8 on are of programs, which can write to /dev/kmsg too.</summary>
    private const int KernelPriorities = 8;

    /// <param name="log">The records of /dev/kmsg, the output of dmesg, or a file of syslog's.</param>
    public static string Of(byte[] log)
    {
        var kept = new StringBuilder();

        // Latin-1 keeps each byte, so that UTF-8 is whole again once the kernel's escapes are undone.
        using var lines = new StreamReader(new MemoryStream(log), Encoding.Latin1);
        while (lines.ReadLine() is string line)
        {
            (string stamp, string message) = Split(line);
            if (message.StartsWith("Linux version ", StringComparison.Ordinal))
            {
                kept.Clear();
            }
            else if (Audio().IsMatch(message))
            {
                kept.Append(stamp).Append(message.TrimEnd('\n')).Append('\n');
            }
        }

        return Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(kept.ToString()));
    }

    /// <summary>The message is empty when the line is not the kernel's.</summary>
    private static (string Stamp, string Message) Split(string line)
    {
        if (Record().Match(line) is { Success: true } record)
        {
            (long seconds, long micro) = Math.DivRem(Number(record, "time"), 1_000_000);
            string message = Escape().Replace(
                line[record.Length..], escape => $"{(char)Convert.ToByte(escape.Value[2..], 16)}");
            return ($"[{seconds,5}.{micro:000000}] ", Number(record, "priority") < KernelPriorities ? message : "");
        }

        // Syslog's date stays only where the kernel's own stamp is missing. The host's name never does.
        Match prefix = Prefix().Match(line);
        Group stamp = prefix.Groups[prefix.Groups["stamp"].Success ? "stamp" : "date"];
        return (stamp.Value, line[prefix.Length..]);
    }

    private static long Number(Match match, string group) =>
        long.Parse(match.Groups[group].ValueSpan, CultureInfo.InvariantCulture);

    [GeneratedRegex("^(?<priority>[0-9]{1,4}),[0-9]{1,20},(?<time>[0-9]{1,18}),[^;]{1,200};")]
    private static partial Regex Record();

    [GeneratedRegex(@"\\x[0-9a-f]{2}")]
    private static partial Regex Escape();

    [GeneratedRegex("""
        ^ (?: (?<date> .{6,40}? \ ) (?: \S{1,255} \ )? kernel:\ )? (?: < [0-7] > )? (?<stamp> \[ [^\]]{1,40} \] \ )?
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Prefix();

    /// <summary>A driver's message starts with its name and its device's. ASoC's start with that of a stream.</summary>
    [GeneratedRegex("""
        ^ (?: (?: sof | snd | avs | skl | soundwire | acp[0-9x]* | catpt | intel_catpt | intel_sst | haswell ) [-_:\ ]
            | hdaudio | ALSA | Message\ payload: | \S{1,40} \ sdw [:-] | [^:]{0,60} (?: :\S{0,20} )?? \ ? ASoC: )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Audio();
}
