using System.Buffers.Binary;

namespace DspExc.Symbols;

/// <summary>The DSP's memory, as far as it is known. Missing memory is an ordinary answer.</summary>
internal interface ITargetMemory
{
    /// <summary>Fills <paramref name="buffer"/> from its start up to the first missing byte, and returns that count.</summary>
    int Read(uint address, Span<byte> buffer);
}

internal static class TargetMemoryExtensions
{
    public static uint? ReadWord(this ITargetMemory memory, uint address)
    {
        Span<byte> word = stackalloc byte[4];
        return memory.Read(address, word) == 4 ? BinaryPrimitives.ReadUInt32LittleEndian(word) : null;
    }
}
