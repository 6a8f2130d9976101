using DspExc.Formats.Streams;

namespace DspExc.Driver.Monitoring;

/// <summary>Where <c>read_ptr</c> stood at one moment, and the first words there.</summary>
internal sealed record FifoFront(uint ReadPointer, uint WritePointer, uint[] Words)
{
    public const int MarkerWords = 5, CountWord = 4;

    private const int MaxAttempts = 8;

    /// <summary>A core that discards entries leaves one here, over the last of them.</summary>
    public bool IsMarker => FileId == StreamItem.DroppedFileId;

    private uint FileId => ReadPointer == WritePointer ? 0 : (Words[0] >> 16) & 0x1FFF;

    /// <summary>Null when a pointer is wild, or <c>read_ptr</c> never stands still.</summary>
    public static async ValueTask<FifoFront?> ReadAsync(FifoRing ring, CancellationToken cancellationToken)
    {
        uint[] words = new uint[MarkerWords];
        (uint read, uint write) = await ring.ReadPointersAsync(cancellationToken).ConfigureAwait(false);
        for (int attempt = 0; attempt < MaxAttempts && ring.IsPointer(read) && ring.IsPointer(write); attempt++)
        {
            var front = new FifoFront(read, write, words);
            await ring.CopyAsync(read, words, cancellationToken).ConfigureAwait(false);
            (read, write) = await ring.ReadPointersAsync(cancellationToken).ConfigureAwait(false);
            if (read == front.ReadPointer)
            {
                // The later write_ptr is of the same lap as the words, unless there were none.
                bool wasEmpty = read == front.WritePointer;
                return wasEmpty || !ring.IsPointer(write) ? front : front with { WritePointer = write };
            }
        }

        return null;
    }

    /// <summary>An entry holds its time, so the same words at the same place show that nothing was discarded.</summary>
    public bool IsSameAs(FifoFront other) => ReadPointer == other.ReadPointer && Words.SequenceEqual(other.Words);

    public bool IsEntryOf(int core) => FileId != 0 && Words[0] >> 29 == (core & 3);

    /// <summary>Where the bytes begin that are still as they were first written.</summary>
    public uint IntactFrom(FifoRing ring) => ring.Advance(ReadPointer, IsMarker ? 4u * MarkerWords : 0);
}
