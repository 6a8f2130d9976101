using System.Buffers.Binary;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Unwinding;

/// <summary>
/// Looks for saved return addresses when the chain of frames is broken. What it finds may be left over from a call
/// that has long returned.
/// </summary>
internal static class StackScanner
{
    private const int Reach = 256 << 10;

    /// <summary>The first save area at or above <paramref name="from"/> whose a0 is a return address.</summary>
    public static uint? Next(Target target, uint? from, Func<uint, bool> isReturnAddress)
    {
        StackBounds? stack = target.Context.Stack;
        if (!target.KnowsFirmware || (from ?? stack?.Limit) is not uint start)
        {
            return null;
        }

        long reached = -1;
        foreach (SparseMemory.Piece piece in target.Context.Memory.Pieces)
        {
            long low = CacheAlias.Near(piece.Address, start);
            long high = Math.Min(
                low + Reach, stack is { } bounds ? CacheAlias.Near(piece.Address, bounds.Base) : long.MaxValue);

            // Without bounds, memory beyond a gap may be another thread's stack.
            if (piece.End <= low || (stack is null && piece.Address > Math.Max(low, reached)))
            {
                continue;
            }

            // SP is a multiple of 16, and so is the address of every saved a0.
            reached = piece.End;
            for (long at = (Math.Max(low, piece.Address) + 15) & ~15L; at + 4 <= Math.Min(piece.End, high); at += 16)
            {
                ReadOnlySpan<byte> word = piece.Bytes.Span[(int)(at - piece.Address)..];
                if (isReturnAddress(BinaryPrimitives.ReadUInt32LittleEndian(word)))
                {
                    return (uint)at;
                }
            }
        }

        return null;
    }
}
