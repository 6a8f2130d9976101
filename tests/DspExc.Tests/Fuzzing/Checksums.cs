using System.IO.Hashing;
using System.Text;
using DspExc.Formats.Storage;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Fuzzing;

/// <summary>Makes the CRCs of changed bytes hold again, so that the change reaches the code behind the check.</summary>
internal static class Checksums
{
    private const int Tag = StreamItem.TagSize, Record = CoreRecord.RecordSize, Extension = CoreRecord.ExtensionSize;

    public static byte[] MendStream(byte[] stream)
    {
        for (int at = 0; at + Tag <= stream.Length; at += 4)
        {
            long size = 4L * BitConverter.ToUInt32(stream, at + Tag - 4);
            var tag = (UnitTag)BitConverter.ToUInt32(stream, at + Tag - 8);
            if ((BitConverter.ToUInt32(stream, at) & 0x1FFF_FFFF) != 0x1FFF_0005
                || tag is UnitTag.Check or UnitTag.EndOfDump || at + size + (2 * Tag) + 12 > stream.Length)
            {
                continue;
            }

            Span<byte> payload = stream.AsSpan(at + Tag, (int)size), check = stream.AsSpan(at + (int)size + (2 * Tag));
            MendDescriptor(payload);
            if (tag == UnitTag.Record && size >= Record + Extension)
            {
                MendRecord(payload, payload[Record..]);
            }

            Crc32.Hash([.. stream.AsSpan(at + Tag - 8, 8), .. payload, .. check[..8]], check[8..]);
        }

        return stream;
    }

    public static byte[] MendRegisters(byte[] image)
    {
        Span<byte> descriptor = image.AsSpan(Math.Min(image.Length, WindowLayout.DescriptorOffset));
        MendDescriptor(descriptor);
        WindowLayout? layout = WindowLayout.Parse(descriptor, out _, out _);
        for (int core = 0; core < layout?.Cores && layout.UsedFwRegistersSize <= image.Length; core++)
        {
            MendRecord(image.AsSpan(layout.RecordOffset(core)), image.AsSpan(layout.ExtensionOffset(core)));
        }

        return image;
    }

    /// <summary>The slots of a history, retained records, and the headers of a blackbox.</summary>
    public static byte[] MendStorage(byte[] image)
    {
        for (int at = 0; at < image.Length; at++)
        {
            Span<byte> rest = image.AsSpan(at);
            if (rest.StartsWith("DXCH"u8) && rest.Length >= BootRecord.Size)
            {
                Seal(rest[..56]);
                Seal(rest[56..268]);
                for (int cell = 272; cell < BootRecord.Size; cell += 16)
                {
                    Seal(rest.Slice(cell, 16));
                }
            }
            else if (rest.StartsWith("DXCR"u8) && rest.Length >= StoredCrash.RetainedSize)
            {
                Seal(rest[20..StoredCrash.RetainedSize]);
            }
            else if (BlockHeader.Parse(rest) is { } header)
            {
                int data = at - (at % StorageFixture.BlockSize) + StorageFixture.MetadataSize;
                if (data + header.DataSize <= image.Length)
                {
                    uint crc = Crc32.HashToUInt32([.. image.AsSpan(data, (int)header.DataSize), .. rest[..34], 10]);
                    Encoding.ASCII.GetBytes($"{crc:x8}", rest[34..]);
                }
            }
        }

        return image;
    }

    public static void Seal(Span<byte> piece)
    {
        if (!StoredCrash.IsBlank(piece))
        {
            Crc32.Hash(piece[..^4], piece[^4..]);
        }
    }

    private static void MendDescriptor(Span<byte> bytes)
    {
        if (bytes.Length >= WindowLayout.DescriptorSize && bytes.StartsWith(WindowLayout.Magic))
        {
            Seal(bytes[4..WindowLayout.DescriptorSize]);
        }
    }

    private static void MendRecord(Span<byte> record, Span<byte> extension)
    {
        byte[] both = [.. record[..Record], .. extension[..(Extension - 4)]];
        both.AsSpan(CoreRecord.StateOffset, 4).Clear();
        Crc32.Hash(both, extension[(Extension - 4)..]);
    }
}
