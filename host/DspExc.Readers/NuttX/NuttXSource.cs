using DspExc.Readers.Recognition;

namespace DspExc.Readers.NuttX;

/// <summary>NuttX's exceptions and assertions.</summary>
internal static class NuttXSource
{
    public static CrashSource Create() => new("a NuttX log")
    {
        Logs =
        [
            new(
                ["EXCCAUSE", "VADDR", "xtensa_panic", ": NuttX ", "up_assert", ": at file:", "_dump_reg", "_registerd"],
                findings => new NuttXParser(findings)),
        ],
    };
}
