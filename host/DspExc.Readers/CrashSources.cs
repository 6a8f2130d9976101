using DspExc.Readers.Cavs;
using DspExc.Readers.ElfCore;
using DspExc.Readers.EspIdf;
using DspExc.Readers.Linux;
using DspExc.Readers.NuttX;
using DspExc.Readers.OtherChips;
using DspExc.Readers.Qemu;
using DspExc.Readers.Recognition;
using DspExc.Readers.Recorder;
using DspExc.Readers.Sof;
using DspExc.Readers.Zephyr;

namespace DspExc.Readers;

/// <summary>The one list of what can be read. Where two sources claim an input, the earlier gets it.</summary>
internal static class CrashSources
{
    public static CrashSource[] All { get; } =
    [
        RecorderSource.Create(),
        EspIdfSource.Create(),
        NuttXSource.Create(),
        QemuSource.Create(),
        LinuxSource.Create(),
        SofSource.Create(),
        ZephyrSource.Create(),
        CavsSource.Create(),
        ElfCoreSource.Create(),
        OtherChipsSource.Create(),
    ];
}
