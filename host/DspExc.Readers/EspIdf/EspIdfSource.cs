using DspExc.Readers.Recognition;

namespace DspExc.Readers.EspIdf;

/// <summary>ESP-IDF's core dumps.</summary>
internal static class EspIdfSource
{
    public static CrashSource Create() => new("an ESP-IDF core dump")
    {
        Binaries = [new(EspCore.Recognises, EspCore.Read)],
        Logs = [new([EspCoreParser.Marker], findings => new EspCoreParser(findings))],
    };
}
