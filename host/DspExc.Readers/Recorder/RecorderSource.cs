using DspExc.Readers.Recognition;

namespace DspExc.Readers.Recorder;

/// <summary>What our own recorder and driver write.</summary>
internal static class RecorderSource
{
    public static CrashSource Create() => new("a .dspdump, window image or storage image")
    {
        Binaries =
        [
            new(DumpReader.Recognises, DumpReader.Read),
            new(WindowImageReader.Recognises, WindowImageReader.Read),
        ],
    };
}
