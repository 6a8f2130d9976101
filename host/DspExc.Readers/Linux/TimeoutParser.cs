using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Notes the first time that the kernel gave up on the DSP, for a log that holds no crash.</summary>
internal sealed class TimeoutParser : ILogParser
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

    private (int Kind, long Line)? first;

    public static IEnumerable<string> Markers => Kinds.Select(kind => kind.Phrase);

    public bool Found => first is not null;

    public bool TryRead(ref Cursor cursor)
    {
        long line = cursor.Line.Number;
        for (int kind = 0; !Found && kind < Kinds.Length; kind++)
        {
            if (cursor.Take(Kinds[kind].Phrase))
            {
                first = (kind, line);
                return true;
            }
        }

        return false;
    }

    public void Close()
    {
    }

    public CrashData? ToCrashData() => first is (int kind, long line)
        ? new CrashData
        {
            Format = Kinds[kind].Format,
            Notes = { $"line {line}: {Kinds[kind].Meaning}; the log holds no exception record", WhereToLook },
        }
        : null;
}
