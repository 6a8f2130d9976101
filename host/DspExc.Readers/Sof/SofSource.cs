using DspExc.Readers.Recognition;

namespace DspExc.Readers.Sof;

/// <summary>What SOF leaves in its memory windows, and what its script prints of that.</summary>
internal static class SofSource
{
    public static CrashSource Create() => new("a SOF exception file, telemetry slot, debug window or mtrace")
    {
        Binaries =
        [
            new(Ipc3OopsReader.Recognises, Ipc3OopsReader.Read),
            new(DebugWindowReader.RecognisesSlot, DebugWindowReader.ReadSlot),
            new(DebugWindowReader.RecognisesExceptionFile, DebugWindowReader.ReadExceptionFile),
            new(EmbeddedWindowReader.Recognises, EmbeddedWindowReader.Read) { IsGuess = true },
            new(DebugWindowReader.RecognisesWindow, DebugWindowReader.ReadWindow) { IsGuess = true },
            new(Ipc3OopsReader.RecognisesWindow, Ipc3OopsReader.ReadWindow) { IsGuess = true },
        ],
        Logs = [new(CoredumpReaderParser.Markers, findings => new CoredumpReaderParser(findings))],
    };
}
