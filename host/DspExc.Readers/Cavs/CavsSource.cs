using DspExc.Readers.Recognition;

namespace DspExc.Readers.Cavs;

/// <summary>What the drivers of Intel's closed cAVS firmware save.</summary>
internal static class CavsSource
{
    public static CrashSource Create() => new("an AVS devcoredump or fw_regs")
    {
        Binaries =
        [
            new(AvsReader.RecognisesVendorDump, AvsReader.ReadVendorDump),
            new(AvsReader.Recognises, AvsReader.Read) { IsGuess = true },
        ],
    };
}
