using DspExc.Readers.Recognition;

namespace DspExc.Readers.Qemu;

/// <summary>QEMU's listing of registers.</summary>
internal static class QemuSource
{
    public static CrashSource Create() => new("a QEMU log")
    {
        Logs = [new(["EXCCAUSE", "VADDR", "EPC1"], findings => new QemuListingParser(findings))],
    };
}
