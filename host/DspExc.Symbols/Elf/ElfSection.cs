using System.Buffers.Binary;
using System.IO.Compression;
using System.Numerics;
using DspExc.Formats.Generated;
using ZstdSharp;

namespace DspExc.Symbols.Elf;

/// <param name="header">Its entry in the section table.</param>
/// <param name="names">The table of section names.</param>
/// <param name="stored">Its bytes in the file.</param>
internal sealed class ElfSection(Elf32.Section header, ReadOnlyMemory<byte> names, ReadOnlyMemory<byte> stored)
{
    private const int MaxUncompressedSize = 256 << 20;

    // Deflate cannot do better, so a header that claims more is damaged.
    private const int MaxRatio = 1032;
    private const int CompressionHeaderSize = 12;
    private const uint Zstd = 2;

    private readonly Lock _decompressing = new();
    private byte[]? _uncompressed;

    public ReadOnlySpan<byte> Name => ElfFile.NameAt(names.Span, header.NameOffset);

    /// <summary>Where it lies while the firmware runs.</summary>
    public uint Address { get; private set; } = header.Address;

    public uint LinkedAddress => header.Address;

    /// <summary>It is loaded, but to an address that is not known.</summary>
    public bool IsUnplaced { get; private set; }

    public uint FileOffset => header.Offset;

    public uint Size => header.Size;

    public uint Alignment => BitOperations.IsPow2(header.Alignment) ? header.Alignment : 1;

    public long End => (long)Address + header.Size;

    /// <summary>The section that a table of relocations applies to.</summary>
    public uint Target => header.Info;

    public uint Link => header.Link;

    public bool IsSymbolTable => header.Kind == 2;

    public bool IsDynamicSymbolTable => header.Kind == 11;

    public bool IsRelocations => header.Kind == 4;

    public bool IsNotes => header.Kind == 7;

    public bool IsExecutable => (header.Flags & 4) != 0;

    public bool IsCode => IsLoaded && IsExecutable;

    public bool IsLoaded => (header.Flags & 2) != 0 && !IsUnplaced;

    public bool IsWritable => (header.Flags & 1) != 0;

    /// <summary>Linker scripts often leave constants marked as writable; ESP-IDF's do.</summary>
    public bool IsConstant => IsLoaded && (IsCode || !IsWritable || Name.EndsWith("rodata"u8));

    /// <summary>As in the file, compressed or not.</summary>
    public ReadOnlyMemory<byte> Stored => header.Kind == 8 ? default : stored;

    public bool Holds(uint address) => IsLoaded && Address <= address && address < End;

    /// <summary>Only for <see cref="SectionLayout"/>, before anything else reads the section.</summary>
    public void Place(uint? address) => (Address, IsUnplaced) = (address ?? 0, address is null);

    /// <summary>Uncompressed; empty when that fails.</summary>
    public ReadOnlyMemory<byte> ReadContents()
    {
        bool gnuStyle = Name.StartsWith(".zdebug"u8) && Stored.Span.StartsWith("ZLIB"u8);
        if (!gnuStyle && (header.Flags & 0x800) == 0)
        {
            return Stored;
        }

        lock (_decompressing)
        {
            return _uncompressed ??= Stored.Length > CompressionHeaderSize ? Decompress(gnuStyle) : [];
        }
    }

    private byte[] Decompress(bool gnuStyle)
    {
        var compression = new Elf32.CompressionHeader(ElfFile.Stream(Stored[..CompressionHeaderSize]));
        ulong size = gnuStyle ? BinaryPrimitives.ReadUInt64BigEndian(Stored.Span[4..]) : compression.Size;
        if (size > (ulong)Math.Min(MaxUncompressedSize, (long)MaxRatio * Stored.Length))
        {
            return [];
        }

        try
        {
            var input = new MemoryStream(Stored[CompressionHeaderSize..].ToArray());
            using Stream stream = compression.Method == Zstd
                ? new DecompressionStream(input)
                : new ZLibStream(input, CompressionMode.Decompress);
            byte[] contents = GC.AllocateUninitializedArray<byte>((int)size);
            stream.ReadExactly(contents);
            return contents;
        }
        catch (Exception error) when (error is InvalidDataException or IOException or ZstdException)
        {
            return [];
        }
    }
}
