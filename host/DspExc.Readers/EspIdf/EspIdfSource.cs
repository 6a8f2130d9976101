using DspExc.Readers.Recognition;

namespace DspExc.Readers.EspIdf;

/// <summary>ESP-IDF's panic prints and core dumps.</summary>
internal static class EspIdfSource
{
    public static CrashSource Create() => new("an ESP-IDF log or core dump")
    {
        Binaries = [new(EspCore.Recognises, EspCore.Read)],
        Logs = [new(EspConsoleParser.Markers, findings => new EspConsoleParser(findings))],
    };
}
