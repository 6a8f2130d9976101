using System.Buffers.Binary;
using System.IO.Hashing;
using System.Security.Cryptography;
using System.Text;
using DspExc.Formats.Generated;
using DspExc.Symbols.Elf;

namespace DspExc.Readers.EspIdf;

/// <summary>ESP-IDF puts a header and a checksum around a core in flash, and prints that in base64.</summary>
internal static class EspWrapping
{
    private const string StartMarker = "= CORE DUMP START =";
    private const string EndMarker = "= CORE DUMP END =";
    private const int LongestHeader = 24;

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        if (ReadHeader(head) is not null)
        {
            return true;
        }

        string text = TextOf(head);
        return text.Contains(StartMarker, StringComparison.Ordinal)
            || DecodeBase64(text.AsSpan(0, Math.Min(text.Length, 256)).TrimStart(), out _, 64) is var start
            && (start.AsSpan().StartsWith(ElfFile.Magic) || ReadHeader(start) is not null);
    }

    /// <summary>The ELF inside.</summary>
    public static ReadOnlyMemory<byte> Unwrap(ReadOnlyMemory<byte> file, List<string> damage)
    {
        int firstGap = -1;
        if (ReadHeader(file.Span) is null)
        {
            file = DecodeBase64(FindDump(TextOf(file.Span), damage), out firstGap);
            if (file.Span.StartsWith(ElfFile.Magic))
            {
                return firstGap < 0 ? file : file[..firstGap];
            }
        }

        CoreNotes.EspFlashHeader header = ReadHeader(file.Span)
            ?? throw new DspExcException("the start of the ESP-IDF core dump is missing or damaged; copy it again");
        if (header.Major == 0)
        {
            throw new DspExcException(
                "this ESP-IDF dump is in the binary format; convert it with esp-coredump info_corefile --save-core");
        }

        int start = HeaderSize(header);
        if (file.Length < header.TotalSize)
        {
            // Whatever follows a lost line would land at the wrong offset.
            file = firstGap >= start ? file[..firstGap] : file;
            damage.Add($"only {file.Length} of the core dump's {header.TotalSize} bytes could be read");
            return file[start..];
        }

        ReadOnlySpan<byte> whole = file.Span[..(int)header.TotalSize];
        bool intact = header.Minor is 0 or 2
            ? Crc32.HashToUInt32(whole[..^4]) == BinaryPrimitives.ReadUInt32LittleEndian(whole[^4..])
            : whole[^32..].SequenceEqual(SHA256.HashData(whole[..^32]));
        if (!intact)
        {
            damage.Add("the core dump's checksum is wrong, so any value in it may be");
        }

        return file[start..whole.Length];
    }

    private static CoreNotes.EspFlashHeader? ReadHeader(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < LongestHeader + ElfFile.Magic.Length)
        {
            return null;
        }

        var header = new CoreNotes.EspFlashHeader(ElfFile.Stream(bytes[..LongestHeader].ToArray()));
        bool fits = header switch
        {
            { TotalSize: < 128 or > 1 << 26 } or { Chip: > 255 } => false,
            { Major: 1 } => bytes[HeaderSize(header)..].StartsWith(ElfFile.Magic),

            // The binary format has no magic: go by its counts of tasks and of bytes in a control block.
            { Major: 0, Minor: >= 1 and <= 3 } => BinaryPrimitives.ReadUInt32LittleEndian(bytes[8..]) is > 0 and < 1024
                && BinaryPrimitives.ReadUInt32LittleEndian(bytes[12..]) is > 64 and < 4096,
            _ => false,
        };
        return fits ? header : null;
    }

    private static int HeaderSize(CoreNotes.EspFlashHeader header) => header.Minor switch
    {
        0 or 1 => 20,
        2 or 3 => LongestHeader,
        _ => 12,
    };

    private static string TextOf(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [0xFF, 0xFE, ..] => Encoding.Unicode.GetString(bytes[2..]),
        [0xFE, 0xFF, ..] => Encoding.BigEndianUnicode.GetString(bytes[2..]),
        [0xEF, 0xBB, 0xBF, ..] => Encoding.Latin1.GetString(bytes[3..]),
        _ => Encoding.Latin1.GetString(bytes),
    };

    /// <summary>The lines between the first pair of markers in a console log, or all of a file without them.</summary>
    private static ReadOnlySpan<char> FindDump(ReadOnlySpan<char> text, List<string> damage)
    {
        if (text.IndexOf(StartMarker) is int start and >= 0)
        {
            text = text[(start + StartMarker.Length)..].TrimStart('=');
        }

        if (text.IndexOf(StartMarker) is int next and >= 0)
        {
            damage.Add("the log holds more core dumps, and only the first was read; cut the log to read another");
            text = text[..next];
        }

        return text.IndexOf(EndMarker) is int end and >= 0 ? text[..end].TrimEnd('=') : text;
    }

    /// <summary>Each line stands alone. <paramref name="firstGap"/> is where other text first came between.</summary>
    private static byte[] DecodeBase64(ReadOnlySpan<char> text, out int firstGap, int longestLine = int.MaxValue)
    {
        byte[] bytes = new byte[(text.Length / 4 * 3) + 3];
        int length = 0;
        firstGap = -1;
        foreach (ReadOnlySpan<char> line in text.EnumerateLines())
        {
            ReadOnlySpan<char> digits = line.Trim();
            digits = digits[..Math.Min(digits.Length, longestLine)];
            if (!digits.Contains(' ') && Convert.TryFromBase64Chars(digits, bytes.AsSpan(length), out int count))
            {
                length += count;
            }
            else if (firstGap < 0 && length > 0)
            {
                firstGap = length;
            }
        }

        return bytes[..length];
    }
}
