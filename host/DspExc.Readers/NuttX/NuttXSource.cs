using DspExc.Readers.Recognition;

namespace DspExc.Readers.NuttX;

/// <summary>NuttX's exceptions and assertions.</summary>
internal static class NuttXSource
{
    public static CrashSource Create() => new("a NuttX log")
    {
        Logs = [new(["EXCCAUSE", "VADDR", "Assertion failed", "_dump_reg"], findings => new NuttXParser(findings))],
    };
}
