using System.Buffers.Binary;

namespace DspExc.Symbols.Variables;

/// <summary>Why a value is not known.</summary>
internal static class Missing
{
    public const string OptimizedOut = "optimized out";
    public const string NotInDump = "not in dump";
}

/// <summary>Where a variable's bytes are. Each piece is in memory, at hand, or missing.</summary>
internal sealed class Location(IReadOnlyList<Location.Piece> pieces)
{
    /// <summary>Null unless all of it is in one piece of memory.</summary>
    public uint? Address => pieces is [{ Size: uint.MaxValue } whole] ? whole.Address : null;

    /// <summary>Why it is not known where any of it is.</summary>
    public string? Reason => pieces is [] ? Missing.OptimizedOut : pieces is [var whole] ? whole.Reason : null;

    public static Location Unknown(string reason) => new([Piece.Unknown(reason)]);

    /// <summary>Reads from <paramref name="offset"/> in the variable, or says why it cannot.</summary>
    public string? Read(long offset, Span<byte> buffer, ITargetMemory memory)
    {
        foreach (Piece piece in pieces)
        {
            if (offset >= 0 && offset < piece.Size && !buffer.IsEmpty)
            {
                Span<byte> part = buffer[..(int)Math.Min(buffer.Length, piece.Size - offset)];
                if (piece.Read(offset, part, memory) is string missing)
                {
                    return missing;
                }

                buffer = buffer[part.Length..];
                offset = piece.Size;
            }

            offset -= piece.Size;
        }

        return buffer.IsEmpty ? null : Missing.OptimizedOut;
    }

    internal sealed record Piece(uint? Address, byte[]? Bytes, string? Reason)
    {
        /// <summary>A piece that stands alone is the whole variable.</summary>
        public long Size { get; init; } = uint.MaxValue;

        public static Piece InMemory(uint address) => new(address, null, null);

        public static Piece Of(byte[] bytes) => new(null, bytes, null);

        public static Piece Of(uint word)
        {
            byte[] bytes = new byte[4];
            BinaryPrimitives.WriteUInt32LittleEndian(bytes, word);
            return Of(bytes);
        }

        public static Piece Unknown(string reason) => new(null, null, reason);

        public string? Read(long offset, Span<byte> buffer, ITargetMemory memory)
        {
            if (Address is uint address)
            {
                return memory.Read((uint)(address + offset), buffer) == buffer.Length ? null : Missing.NotInDump;
            }

            if (Bytes is null || offset + buffer.Length > Bytes.Length)
            {
                return Reason ?? Missing.OptimizedOut;
            }

            Bytes.AsSpan((int)offset, buffer.Length).CopyTo(buffer);
            return null;
        }
    }
}
