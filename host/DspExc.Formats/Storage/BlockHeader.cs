using System.Buffers;
using System.Globalization;
using System.IO.Hashing;
using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Formats.Storage;

/// <summary>A header that is well formed. Whether it is true is for <see cref="Covers"/> to say.</summary>
internal sealed record BlockHeader(ulong Sequence, string Version, uint Offset, uint DataSize, uint Checksum)
{
    public const int Size = 43;

    private const int ChecksumOffset = 34;
    private const string KnownVersion = "01";

    private static readonly SearchValues<byte> Digits = SearchValues.Create("0123456789abcdef"u8);

    public static bool IsAt(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= Size && bytes[Size - 1] == '\n' && !bytes[..(Size - 1)].ContainsAnyExcept(Digits);

    public static BlockHeader? Parse(ReadOnlySpan<byte> bytes)
    {
        if (!IsAt(bytes))
        {
            return null;
        }

        var header = new BlackboxHeader(new KaitaiStream(bytes[..Size].ToArray()));
        return new(
            Hex(header.SequenceText), header.Version, (uint)Hex(header.OffsetText), (uint)Hex(header.SizeText),
            (uint)Hex(header.ChecksumText));

        static ulong Hex(string text) =>
            ulong.Parse(text, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
    }

    /// <summary>Whether the checksum holds for this header's own text and the start of the data.</summary>
    /// <exception cref="DspExcException">It holds, and the version is not known.</exception>
    public bool Covers(ReadOnlySpan<byte> text, ReadOnlySpan<byte> data)
    {
        if (DataSize > data.Length)
        {
            return false;
        }

        var crc = new Crc32();
        crc.Append(data[..(int)DataSize]);
        crc.Append(text[..ChecksumOffset]);
        crc.Append("\n"u8);
        return crc.GetCurrentHashAsUInt32() == Checksum && (Version == KnownVersion ? true : throw new DspExcException(
            $"the blackbox has version {Version}, and this dspexc reads {KnownVersion}; use a newer dspexc"));
    }
}
