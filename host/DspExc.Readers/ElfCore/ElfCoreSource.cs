using DspExc.Readers.Recognition;

namespace DspExc.Readers.ElfCore;

/// <summary>ELF cores that no other source claims.</summary>
internal static class ElfCoreSource
{
    public static CrashSource Create() => new("an ELF core")
    {
        Binaries = [new(ElfCoreReader.Recognises, ElfCoreReader.Read)],
    };
}
