using System.IO.Compression;
using SharpCompress.Compressors.BZip2;
using ZstdSharp;

namespace DspExc.Readers.Containers;

/// <summary>Tells packed files by their first bytes, and opens those that hold one stream of data.</summary>
internal static class Compression
{
    /// <summary>The name of a compression that <see cref="Open"/> reads, or null.</summary>
    public static string? Of(ReadOnlySpan<byte> head) => head switch
    {
        [0x1F, 0x8B, 8, ..] => "gzip",
        [0x28, 0xB5, 0x2F, 0xFD, ..] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18, ..] => "zstd",
        [0xFD, 0x37, 0x7A, 0x58, 0x5A, 0, ..] => "xz",
        [0x42, 0x5A, 0x68, >= 0x31 and <= 0x39, 0x31 or 0x17, 0x41 or 0x72, ..] => "bzip2",
        _ => null,
    };

    /// <summary>The name of a packing that is not read, or null. Searching its bytes could blend its members.</summary>
    public static string? UnsupportedOf(ReadOnlySpan<byte> head) =>
        head is [0x37, 0x7A, 0xBC, 0xAF, 0x27, 0x1C, ..] ? "7z"
        : head is [0x04, 0x22, 0x4D, 0x18, ..] ? "LZ4"
        : head is [0x5D, 0, 0, _, _, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, ..] ? "LZMA"
        : head is [0x1F, 0x9D, 0x90, ..] ? "compress (.Z)"
        : head.StartsWith("Rar!\x1A\a"u8) ? "RAR"
        : head.StartsWith("LZIP\x01"u8) ? "lzip"
        : head.StartsWith("MSCF\0\0\0\0"u8) ? "cabinet"
        : head.StartsWith("!<arch>\n"u8) ? "ar"
        : head.StartsWith("07070"u8) && head.Length > 110 && head[5] is (byte)'1' or (byte)'2' or (byte)'7' ? "cpio"
        : null;

    public static bool IsSlow(string? compression) => compression is "xz" or "bzip2";

    /// <summary>Each reads on through files that were joined by cat.</summary>
    public static Stream Open(string compression, PackedStream packed) => compression switch
    {
        "gzip" => new GZipStream(packed, CompressionMode.Decompress),
        "zstd" => OpenZstd(packed),
        "xz" => new XzStreams(packed),
        _ => OpenBzip2(packed),
    };

    // In methods of their own, so that a library is loaded only for its format.
    private static DecompressionStream OpenZstd(Stream packed) => new(packed);

    private static BZip2Stream OpenBzip2(Stream packed) =>
        BZip2Stream.Create(packed, SharpCompress.Compressors.CompressionMode.Decompress, decompressConcatenated: true);
}
