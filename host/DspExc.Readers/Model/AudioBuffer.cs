namespace DspExc.Readers.Model;

/// <summary>The numbers are the protocol's.</summary>
internal enum SampleFormat
{
    S16 = 1,

    /// <summary>In the low three bytes of a word.</summary>
    S24,
    S24Packed,
    S32,
    Float,
}

/// <summary>Interleaved samples that the integrator registered. Its pointers are unchecked, and may be wild.</summary>
internal sealed record AudioBuffer
{
    public const int MaxSize = 1 << 20;
    public const int MaxChannels = 64;
    public const int MaxRate = 4_000_000;

    public required string Name { get; init; }

    /// <summary>The core that fills it.</summary>
    public int? Core { get; init; }

    public uint Address { get; init; }

    public required int Size { get; init; }

    public required SampleFormat Format { get; init; }

    public required int Channels { get; init; }

    public required int Rate { get; init; }

    /// <summary>A ring's pointer to the next frame to write; null when it is no ring.</summary>
    public uint? WritePointer { get; init; }

    public uint? ReadPointer { get; init; }

    /// <summary>What arrived of it.</summary>
    public SparseMemory Memory { get; init; } = new();

    /// <summary>It was written to between the reading of its pointers and of its last sample.</summary>
    public bool Changed { get; init; }

    public int SampleSize => Format switch
    {
        SampleFormat.S16 => 2,
        SampleFormat.S24Packed => 3,
        _ => 4,
    };

    /// <summary>A frame is one sample of each channel.</summary>
    public int FrameSize => SampleSize * Channels;

    /// <summary>How many of its bytes arrived. The recorder sends whole words, which may reach past its ends.</summary>
    public long Captured => Memory.Pieces.Sum(piece =>
        Math.Max(0, Math.Min(piece.End, (long)Address + Size) - Math.Max(piece.Address, Address)));
}
