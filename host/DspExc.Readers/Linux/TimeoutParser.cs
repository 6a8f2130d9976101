using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Notes the first time that the kernel gave up on the DSP, for a log that holds no crash.</summary>
internal sealed class TimeoutParser(LogFindings findings) : ILogParser
{
    public const string WhereToLook =
        "look next at /sys/kernel/debug/sof/exception and the firmware's log (/sys/kernel/debug/sof/mtrace/core0, "
        + "or etrace with IPC3), or with the AVS driver at /sys/class/devcoredump/devcd*/data; dspexc reads them all";

    private static readonly (string Phrase, string Format, string Meaning)[] Kinds =
    [
        ("ipc timed out", "ipc-timeout", "an IPC request timed out"),
        ("ipc tx timed out", "ipc-timeout", "an IPC request timed out"),
        ("IPC timeout", "ipc-timeout", "an IPC request timed out"),
        ("Firmware boot failure", "boot-timeout", "the firmware did not finish booting"),
        ("firmware boot failure", "boot-timeout", "the firmware did not finish booting"),
        ("firmware boot timeout", "boot-timeout", "the firmware did not finish booting"),
        ("dsp init failed after", "boot-timeout", "the firmware did not finish booting"),
        ("communication severed", "avs-recovery",
            "the AVS driver restarted the DSP after an exception or a time-out, and keeps its dump for 5 minutes"),
    ];

    public static string[] Markers => Array.ConvertAll(Kinds, kind => kind.Phrase);

    public bool TryRead(ref Cursor cursor)
    {
        long line = cursor.Line.Number;
        foreach ((string phrase, string format, string meaning) in findings.Timeout is null ? Kinds : [])
        {
            if (cursor.Take(phrase))
            {
                findings.Timeout = new CrashData
                {
                    Format = format,
                    Notes = { $"line {line}: {meaning}; the log holds no exception record", WhereToLook },
                };
                return true;
            }
        }

        return false;
    }

    public void Close()
    {
    }
}
