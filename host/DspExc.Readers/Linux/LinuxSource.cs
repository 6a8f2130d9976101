using DspExc.Readers.Recognition;

namespace DspExc.Readers.Linux;

/// <summary>What Linux's audio drivers print.</summary>
internal static class LinuxSource
{
    public static CrashSource Create() => new("a kernel log")
    {
        Logs =
        [
            new(VersionTracker.Markers, findings => new VersionTracker(findings.History)),
            new([], findings => new RequestTracker(findings.History)),
            new(TimeoutParser.Markers, findings => new TimeoutParser(findings)) { IsTimeout = true },
            new(
                [
                    "P panic", "e Oops", "nic at ", "nic happen", "ace point", "k dump from", "EXCCAUSE", "EPC1",
                    "1b0a0000", "_oops_offset",
                ],
                findings => new KernelOopsParser(findings)),
        ],
    };
}
