using System.Buffers.Binary;

namespace DspExc.Formats.Streams;

internal enum StreamItemKind
{
    Log,

    /// <summary>A marker for entries lost to a full FIFO.</summary>
    Dropped,

    /// <summary>A tag, its raw words and its check, whether that passes or not.</summary>
    Unit,

    /// <summary><c>LOGE_TAG_EOCD</c>.</summary>
    EndOfDump,

    /// <summary>Bytes that are none of the above. A long run comes as several adjacent items.</summary>
    Damage,
}

internal enum UnitTag : uint
{
    /// <summary><c>LOGE_TAG_BOSD</c>.</summary>
    Stack = 0xD5E0B05D,

    /// <summary><c>LOGE_TAG_EOCD</c>.</summary>
    EndOfDump = 0xD5E0E0CD,
    Check = 0xD5E00001,
    Begin,
    Record,
    Memory,
    Context,
    Moved,
    Lock,
    Region,
    Fault,
    End,
    Coprocessor,
    Caller,
    Module,
    Pointed,
    Audio,
    Samples,
}

/// <summary>One piece of a FIFO's stream, valid until the scanner moves on. Damage has no fields.</summary>
internal readonly ref struct StreamItem(
    StreamItemKind kind, long position, ReadOnlySpan<byte> bytes, bool intact = true)
{
    public const int HeaderSize = 16;
    public const int TagSize = HeaderSize + 8;
    public const int CheckSize = TagSize + 12;
    public const int MaxPayloadSize = 1024;
    public const int MaxSize = TagSize + MaxPayloadSize + CheckSize;
    public const int DroppedFileId = 0x1FFE;
    public const int TagFileId = 0x1FFF;
    public const uint TagComponent = 0xFFFF0000;

    public StreamItemKind Kind { get; } = kind;

    /// <summary>Of its first byte, counted from the first that the scanner was given.</summary>
    public long Position { get; } = position;

    public ReadOnlySpan<byte> Bytes { get; } = bytes;

    /// <summary>False for damage, and for a unit that fails its CRC.</summary>
    public bool Intact { get; } = intact;

    public int Line => (int)(Word(0) >> 2) & 0x3FFF;

    public int FileId => (int)(Word(0) >> 16) & 0x1FFF;

    /// <summary>A tag names its core. An entry has only the low two bits of it.</summary>
    public int Core => FileId == TagFileId ? (int)(Component - TagComponent) : (int)(Word(0) >> 29) & 3;

    public uint Component => Word(4);

    public ulong Timestamp => BinaryPrimitives.ReadUInt64LittleEndian(Bytes[8..]);

    /// <summary>1 to 4: an entry without arguments has a word of padding.</summary>
    public int ArgumentCount => (int)(Word(0) & 3) + 1;

    public uint DroppedCount => Argument(0);

    public UnitTag Tag => (UnitTag)Argument(0);

    /// <summary>A unit's raw words.</summary>
    public ReadOnlySpan<byte> Payload => Bytes[TagSize..^CheckSize];

    public uint Address => Word(Bytes.Length - 12);

    public int Pass => (int)(Word(Bytes.Length - 8) >> 24);

    /// <summary>A unit's place in its pass.</summary>
    public int Index => (int)(Word(Bytes.Length - 8) & 0xFFFFFF);

    public uint Argument(int index) => Word(HeaderSize + (4 * index));

    /// <summary>Copies the arguments to the start of <paramref name="words"/>, and returns that part.</summary>
    public Span<uint> CopyArguments(Span<uint> words)
    {
        words = words[..ArgumentCount];
        for (int index = 0; index < words.Length; index++)
        {
            words[index] = Argument(index);
        }

        return words;
    }

    private uint Word(int offset) => BinaryPrimitives.ReadUInt32LittleEndian(Bytes[offset..]);
}
