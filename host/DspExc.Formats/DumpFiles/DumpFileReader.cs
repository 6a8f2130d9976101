using System.Buffers.Binary;
using System.IO.Hashing;
using DspExc.Formats.Generated;
using Kaitai;
using static DspExc.Formats.DumpFiles.DumpFormat;

namespace DspExc.Formats.DumpFiles;

internal enum FrameHealth
{
    Good,

    /// <summary>Its head is damaged; its tail proves the label and the payload.</summary>
    Mended,

    /// <summary>The label is good and the payload fails its check: trust only what has a check of its own.</summary>
    BadPayload,

    /// <summary>The file ends inside it. The payload is what there is, unchecked.</summary>
    Cut,

    /// <summary>Bytes that are no frame. Only the offset and the size mean anything.</summary>
    Unreadable,
}

/// <summary>A frame, or a stretch of damage. Its offset and size are in the file.</summary>
internal readonly record struct FileFrame(
    int Offset, int Size, FrameHealth Health, FrameType Type, int Core, uint Position, ReadOnlyMemory<byte> Payload)
{
    public bool IsTrusted => Health is FrameHealth.Good or FrameHealth.Mended;

    /// <summary>The payload as one of the host's notes; null when it is too short.</summary>
    public DumpNote? ReadNote() => Payload.Length < NoteHeadSize ? null : new(new KaitaiStream(Payload.ToArray()));
}

/// <summary>Finds the frames of a dump file, whatever has happened to it.</summary>
internal static class DumpFileReader
{
    /// <summary>True when the first bytes have the magic, end inside it or, where it is damaged, have a frame.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.StartsWith(Magic) || (!head.IsEmpty && Magic.StartsWith(head)) || FindHead(head, 0) < head.Length;

    /// <summary>Every byte after a good header is in exactly one of the results. A bad header is unreadable.</summary>
    /// <exception cref="DspExcException">The file has a major version that is not known.</exception>
    public static IEnumerable<FileFrame> Read(ReadOnlyMemory<byte> file)
    {
        for (int at = HasHeader(file.Span) ? HeaderSize : 0; at < file.Length;)
        {
            if (IsHead(file.Span[at..]))
            {
                FileFrame frame = ReadFrame(file, at);
                yield return frame;
                at += frame.Size;
                continue;
            }

            int next = FindHead(file.Span, at + 1);
            FileFrame? mended = ReadBackwards(file, at, next);
            int unreadable = (mended?.Offset ?? next) - at;
            if (unreadable > 0)
            {
                yield return new FileFrame(at, unreadable, FrameHealth.Unreadable, 0, 0, 0, default);
            }

            if (mended is not null)
            {
                yield return mended.Value;
            }

            at = next;
        }
    }

    /// <summary>The dumps that were joined into this file. The last of <paramref name="most"/> has the rest.</summary>
    public static List<ReadOnlyMemory<byte>> Split(ReadOnlyMemory<byte> file, int most)
    {
        List<ReadOnlyMemory<byte>> dumps = [];
        ReadOnlySpan<byte> bytes = file.Span;
        int start = 0, end = 0;
        bool hasBegun = false;
        for (int at = 0; at < bytes.Length && dumps.Count < most - 1;)
        {
            // A magic inside a sound frame is the DSP's data. Frames after a closing note have lost their header.
            bool isHeader = IsHeader(bytes[at..]);
            int size = IsHead(bytes[at..]) ? FrameSize(bytes[(at + Sync.Length)..]) : 0;
            bool isFrame = size > 0 && size <= bytes.Length - at && EndsInCrc(bytes[(at + FrameHeadSize)..(at + size)]);
            if ((isHeader && hasBegun) || (isFrame && end > start))
            {
                int next = isHeader ? at : end;
                dumps.Add(file[start..next]);
                start = next;
            }

            hasBegun |= isHeader || isFrame;
            end = isFrame && (FrameType)bytes[at + Sync.Length] == FrameType.End ? at + size : end;
            at = isFrame ? at + size
                : bytes[(at + 1)..].IndexOfAny(Magic[0], Sync[0]) is int skip and >= 0 ? at + 1 + skip
                : bytes.Length;
        }

        dumps.Add(file[start..]);
        return dumps;
    }

    private static bool IsHeader(ReadOnlySpan<byte> data) =>
        data.Length >= HeaderSize && data.StartsWith(Magic) && EndsInCrc(data[..HeaderSize]);

    private static bool HasHeader(ReadOnlySpan<byte> file)
    {
        if (!IsHeader(file))
        {
            return false;
        }

        var header = new DumpHeader(new KaitaiStream(file[..HeaderSize].ToArray()));
        return header.Major == MajorVersion ? true : throw new DspExcException(
            $"the dump has format version {header.Major}.{header.Minor}, and this dspexc reads {MajorVersion}.x; "
            + "use a newer dspexc");
    }

    private static FileFrame ReadFrame(ReadOnlyMemory<byte> file, int at)
    {
        ReadOnlySpan<byte> rest = file.Span[at..];
        int whole = FrameSize(rest[Sync.Length..]);
        int size = Math.Min(whole, rest.Length);
        FrameHealth health = size < whole ? FrameHealth.Cut
            : EndsInCrc(rest[FrameHeadSize..size]) ? FrameHealth.Good
            : FrameHealth.BadPayload;

        // If the next frame starts earlier than this one's length says, bytes were lost from inside this one.
        if (health != FrameHealth.Good && !IsHead(rest[size..]))
        {
            int next = FindHead(rest[..Math.Min(rest.Length, size + FrameHeadSize)], FrameHeadSize);
            (size, health) = next < size ? (next, FrameHealth.BadPayload) : (size, health);
        }

        return Describe(file, at, size, health, rest[Sync.Length..]);
    }

    /// <summary>The frame that ends at <paramref name="end"/>, by its second label.</summary>
    private static FileFrame? ReadBackwards(ReadOnlyMemory<byte> file, int start, int end)
    {
        if (end - start < FrameHeadSize + FrameTailSize)
        {
            return null;
        }

        ReadOnlySpan<byte> label = file.Span[(end - FrameTailSize)..];
        int size = FrameSize(label);
        return size <= end - start && EndsInCrc(file.Span[(end - size + FrameHeadSize)..end])
            ? Describe(file, end - size, size, FrameHealth.Mended, label)
            : null;
    }

    private static FileFrame Describe(
        ReadOnlyMemory<byte> file, int at, int size, FrameHealth health, ReadOnlySpan<byte> labelBytes)
    {
        var label = new DumpLabel(new KaitaiStream(labelBytes[..LabelSize].ToArray()));
        ReadOnlyMemory<byte> payload = file.Slice(at + FrameHeadSize, Math.Min(label.Length, size - FrameHeadSize));
        return new FileFrame(at, size, health, (FrameType)label.FrameType, label.Core, label.Position, payload);
    }

    private static int FrameSize(ReadOnlySpan<byte> label) =>
        FrameHeadSize + BinaryPrimitives.ReadUInt16LittleEndian(label[2..]) + FrameTailSize;

    private static bool IsHead(ReadOnlySpan<byte> data) =>
        data.Length >= FrameHeadSize && data.StartsWith(Sync) && EndsInCrc(data[Sync.Length..FrameHeadSize])
        && FrameSize(data[Sync.Length..]) <= FrameHeadSize + MaxPayloadSize + FrameTailSize;

    /// <summary>The offset of the next good head, or the length.</summary>
    private static int FindHead(ReadOnlySpan<byte> data, int from)
    {
        for (int at = from; data[at..].IndexOf(Sync) is >= 0 and int skip; at++)
        {
            at += skip;
            if (IsHead(data[at..]))
            {
                return at;
            }
        }

        return data.Length;
    }

    private static bool EndsInCrc(ReadOnlySpan<byte> data) =>
        Crc32.HashToUInt32(data[..^4]) == BinaryPrimitives.ReadUInt32LittleEndian(data[^4..]);
}
