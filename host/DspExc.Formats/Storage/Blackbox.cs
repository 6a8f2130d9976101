namespace DspExc.Formats.Storage;

/// <summary>A write block that holds something.</summary>
/// <param name="Position">From the start of the blackbox.</param>
/// <param name="Bytes">Headers and data, as they are.</param>
/// <param name="Header">The newest header whose checksum holds.</param>
internal sealed record WriteBlock(int Position, ReadOnlyMemory<byte> Bytes, BlockHeader? Header);

/// <summary>Data that no good header vouches for.</summary>
/// <param name="Position">From the start of the blackbox.</param>
/// <param name="Size">In bytes.</param>
/// <param name="Index">Where it is in <see cref="Blackbox.Data"/>.</param>
internal readonly record struct DamagedRange(int Position, int Size, int Index)
{
    public override string ToString() => $"bytes 0x{Position:x} to 0x{Position + Size - 1:x}";
}

/// <summary>The write blocks of a blackbox, and their data joined up. Damage is listed and read all the same.</summary>
internal sealed class Blackbox
{
    private Blackbox(BlackboxGeometry geometry, ReadOnlyMemory<byte> raw, List<WriteBlock> blocks)
    {
        (Geometry, Blocks) = (geometry, blocks);
        Raw = blocks.Count == 0 ? default : raw[..(blocks[^1].Position + blocks[^1].Bytes.Length)];
        Data = Join(Pieces());
    }

    public BlackboxGeometry Geometry { get; }

    /// <summary>From the start to the end of the last block in use.</summary>
    public ReadOnlyMemory<byte> Raw { get; }

    public IReadOnlyList<WriteBlock> Blocks { get; }

    public List<DamagedRange> Damage { get; } = [];

    /// <summary>In the order of the logical offsets, without the gaps that nothing was written to.</summary>
    public ReadOnlyMemory<byte> Data { get; }

    /// <summary>Null when the image has no header of a write block.</summary>
    public static Blackbox? FromImage(ReadOnlyMemory<byte> image)
    {
        if (BlackboxGeometry.Infer(image.Span) is not { } geometry)
        {
            return null;
        }

        // Other partitions may follow, so only the block after the last header can be ours without having one.
        ReadOnlyMemory<byte> raw = image[geometry.Start..];
        int end = 0;
        for (int at = 0; at < raw.Length; at += geometry.BlockSize)
        {
            ReadOnlySpan<byte> block = raw.Span[at..];
            bool hasHeader = BlockHeader.IsAt(block)
                || (geometry.Headers == 2 && BlockHeader.IsAt(block[Math.Min(block.Length, BlockHeader.Size)..]));
            end = hasHeader ? at + geometry.BlockSize : end;
        }

        return Read(geometry, raw, end);
    }

    /// <param name="geometry">Of the blocks.</param>
    /// <param name="raw">The blackbox from its start: what is in use, and one more block if there is one.</param>
    /// <param name="used">Where the last block that is known to be in use ends.</param>
    public static Blackbox Read(BlackboxGeometry geometry, ReadOnlyMemory<byte> raw, int used)
    {
        List<WriteBlock> blocks = [];
        bool continues = false;
        for (int at = 0; at <= used && at + geometry.MetadataSize < raw.Length; at += geometry.BlockSize)
        {
            ReadOnlyMemory<byte> bytes = raw.Slice(at, Math.Min(geometry.BlockSize, raw.Length - at));
            BlockHeader? header = BestHeader(bytes.Span, geometry);

            // RAM that was never used holds anything. A blank block is a loss only in the middle of a dump.
            bool holdsData = StoredCrash.IsBlank(bytes.Span)
                ? at < used && continues
                : at < used || continues || geometry.Headers == 1;
            if (holdsData)
            {
                blocks.Add(new(at, bytes, header));
            }

            continues = header is null ? holdsData : header.DataSize >= geometry.Capacity;
        }

        return new(geometry, raw, blocks);
    }

    private static BlockHeader? BestHeader(ReadOnlySpan<byte> block, BlackboxGeometry geometry)
    {
        BlockHeader? best = null;
        for (int at = 0; at < geometry.MetadataSize; at += BlockHeader.Size)
        {
            if (BlockHeader.Parse(block[at..]) is { } header && header.Sequence >= (best?.Sequence ?? 0)
                && header.Covers(block[at..], block[geometry.MetadataSize..]))
            {
                best = header;
            }
        }

        return best;
    }

    /// <summary>A block without a good header is taken to go on where the one before it would end when full.</summary>
    private List<Piece> Pieces()
    {
        List<Piece> pieces = [];
        long next = 0;
        foreach (WriteBlock block in Blocks)
        {
            ReadOnlyMemory<byte> data = block.Bytes[Geometry.MetadataSize..];
            int start = block.Position + Geometry.MetadataSize, good = (int)(block.Header?.DataSize ?? 0);
            long offset = block.Header?.Offset ?? next;
            pieces.Add(new(offset, start, data[..good], IsGood: true));

            ReadOnlyMemory<byte> rest = data[good..Math.Clamp(Geometry.Capacity, good, data.Length)];
            if (block.Header is null || !StoredCrash.IsBlank(rest.Span))
            {
                pieces.Add(new(offset + good, start + good, rest, IsGood: false));
            }

            next = offset + Math.Max(good, Geometry.Capacity);
        }

        return [.. pieces.Where(piece => !piece.Bytes.IsEmpty).OrderBy(piece => (piece.Offset, !piece.IsGood))];
    }

    /// <summary>The lower offset wins an overlap, but what is unchecked only ever fills a gap.</summary>
    private ReadOnlyMemory<byte> Join(List<Piece> pieces)
    {
        var data = new MemoryStream();
        long end = 0;
        int nextGood = 0;
        foreach ((int index, Piece piece) in pieces.Index())
        {
            while (nextGood < pieces.Count && (nextGood <= index || !pieces[nextGood].IsGood))
            {
                nextGood++;
            }

            long limit = piece.IsGood || nextGood == pieces.Count ? long.MaxValue : pieces[nextGood].Offset;
            long from = Math.Max(end, piece.Offset), to = Math.Min(limit, piece.Offset + piece.Bytes.Length);
            if (from >= to)
            {
                continue;
            }

            int skip = (int)(from - piece.Offset), size = (int)(to - from);
            if (!piece.IsGood)
            {
                AddDamage(new(piece.Position + skip, size, (int)data.Length));
            }

            data.Write(piece.Bytes.Span.Slice(skip, size));
            end = to;
        }

        return data.GetBuffer().AsMemory(0, (int)data.Length);
    }

    private void AddDamage(DamagedRange range)
    {
        if (Damage is [.., DamagedRange last]
            && range.Position - (last.Position + last.Size) is >= 0 and int gap && gap < Geometry.MetadataSize + 4)
        {
            Damage[^1] = last with { Size = range.Position + range.Size - last.Position };
        }
        else
        {
            Damage.Add(range);
        }
    }

    private readonly record struct Piece(long Offset, int Position, ReadOnlyMemory<byte> Bytes, bool IsGood);
}
