namespace DspExc.Readers.ElfCore;

/// <summary>The names and types of the notes in formats/core_notes.ksy.</summary>
internal static class CoreNote
{
    public const string StatusName = "CORE";
    public const uint Status = 1;
    public const int StatusSize = 588;

    // GDB goes by the type alone, so ours are far from any that it knows.
    public const string OurName = "DSPEXC";
    public const uint Summary = 0x44580001;
    public const uint Thread = 0x44580002;
    public const uint Crash = 0x44580003;
    public const uint Lock = 0x44580004;

    public const uint EspExtraInfo = 677;
    public const uint EspPanicDetails = 679;
    public const uint EspInfo = 8266;
}
