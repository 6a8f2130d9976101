using DspExc.Readers.Recognition;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>Zephyr's fatal errors and coredumps.</summary>
internal static class ZephyrSource
{
    public static LogFormat Log { get; } = new(
        [
            "EXCCAUSE", "VADDR", "FATAL EXC", "ZEPHYR FATAL", "ASSERTION FAIL", "ktrace:0x", "#CD:", "RRUPT(s)",
            "k Check Fail!", "l OOPS!", "l Panic! *",

            // On other processors a long call trace may stand between the registers and the fatal error's line.
            "xpsr: ", "mepc: ", "x18: 0x", "FLAGS: 0x", "r15/pc)",
        ],
        findings => new ZephyrParser(findings));

    public static CrashSource Create() => new("a Zephyr log or coredump")
    {
        Binaries = [new(ZephyrDump.Recognises, file => ZephyrDump.ReadFile(file, ZephyrDump.Format, isSlot: false))],
        Logs = [Log],
    };
}
