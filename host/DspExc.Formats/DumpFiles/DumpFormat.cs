namespace DspExc.Formats.DumpFiles;

/// <summary>The constants of docs/dump-file.md.</summary>
internal static class DumpFormat
{
    public const string Extension = ".dspdump";
    public const ushort MajorVersion = 1;
    public const ushort MinorVersion = 0;
    public const int HeaderSize = 16;
    public const int LabelSize = 8;
    public const int FrameHeadSize = 4 + LabelSize + 4;
    public const int FrameTailSize = LabelSize + 4;
    public const int MaxPayloadSize = 1024;
    public const int NoteHeadSize = 12;
    public const int MaxStorageSize = 64 << 10;

    public static ReadOnlySpan<byte> Magic => "DSPDUMP\x1A"u8;

    public static ReadOnlySpan<byte> Sync => [0xD5, 0x46, 0x52, 0x4D];
}

internal enum FrameType : byte
{
    FwRegisters = 1,
    ControlBlock = 2,
    Fifo = 3,
    Storage = 4,
    Trigger = 16,
    Notification = 17,
    Verdict = 18,
    Remark = 19,
    Problem = 20,
    End = 21,
}

internal enum CoreVerdict : uint
{
    Running = 1,
    Crashed = 2,
    Hung = 3,
    NoAnswer = 4,
}

/// <summary>Why capture ended. All but <see cref="Finished"/> make the dump incomplete.</summary>
internal enum CaptureEnd : uint
{
    Finished = 0,
    TimedOut = 1,
    Cancelled = 2,
    DeviceLost = 3,
    LimitReached = 4,
    Failed = 5,
}
