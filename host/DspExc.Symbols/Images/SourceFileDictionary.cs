using System.Text;
using DspExc.Formats;
using DspExc.Formats.Generated;
using DspExc.Symbols.Elf;

namespace DspExc.Symbols.Images;

/// <summary>
/// The source files in an IPC3 firmware's <c>.ldc</c> dictionary. A log call loads the address of its entry. The lines
/// are left alone: the file is the one that was compiled, but the line may be a header's.
/// </summary>
internal sealed class SourceFileDictionary
{
    private const int HeaderSize = 16;
    private const int EntrySize = 24;
    private const int MaxFileName = 256;

    private readonly uint _address;
    private readonly ReadOnlyMemory<byte> _entries;

    private SourceFileDictionary(string path, uint address, ReadOnlyMemory<byte> entries) =>
        (Path, _address, _entries) = (path, address, entries);

    public string Path { get; }

    /// <summary>Those of the image's name, version and source hash, beside the image or one directory up.</summary>
    public static IEnumerable<SourceFileDictionary> EnumerateBeside(FirmwareImage image) =>
        from path in image.Ipc3Version is null ? [] : (string[])[image.Path, FirmwareFile.Resolve(image.Path)]
        let name = System.IO.Path.ChangeExtension(FirmwareFile.NameOf(path), ".ldc")
        from folder in (string[])["", "../"]
        from suffix in (string[])["", ".zst", ".xz"]
        let place = folder + name + suffix
        let candidate = System.IO.Path.GetFullPath(System.IO.Path.Join(System.IO.Path.GetDirectoryName(path), place))
        where File.Exists(candidate)
        let dictionary = TryOpen(candidate, image.Ipc3Version)
        where dictionary is not null
        select dictionary;

    /// <summary>
    /// Whether it belongs to the code that loads these values. The source hash cannot tell: it is the same for every
    /// platform and configuration of a release.
    /// </summary>
    public bool Fits(IEnumerable<uint> loadedValues)
    {
        // The rest are constants that happen to lie in the dictionary's range.
        const double LeastShareOfEntries = 0.9;
        uint[] inRange = [.. loadedValues.Where(Spans).Distinct()];
        return inRange.Count(value => FileAt(value) is not null) > LeastShareOfEntries * inRange.Length;
    }

    /// <summary>Null unless an entry starts at <paramref name="address"/>.</summary>
    public string? FileAt(uint address) =>
        Spans(address) ? ReadFile(address, hasIdsWord: false) ?? ReadFile(address, hasIdsWord: true) : null;

    private static SourceFileDictionary? TryOpen(string path, Ipc3Version? version)
    {
        ReadOnlyMemory<byte> file;
        try
        {
            file = FirmwareFile.Read(path);
        }
        catch (DspExcException)
        {
            // Nobody asked for this file, and the image is of use without it.
            return null;
        }

        if (file.Length < HeaderSize || !file.Span.StartsWith("Logs"u8)
            || Ipc3Version.Read(file[HeaderSize..]) != version)
        {
            return null;
        }

        var header = new LdcSection(ElfFile.Stream(file[..HeaderSize]));
        return (long)header.DataOffset + header.DataLength <= file.Length
            ? new SourceFileDictionary(
                path, header.BaseAddress, file.Slice((int)header.DataOffset, (int)header.DataLength))
            : null;
    }

    /// <summary>
    /// The first entry is left out: its address, 0x20000000, is also the bit that selects a cache alias.
    /// </summary>
    private bool Spans(uint address) => address != _address && address - _address < (uint)_entries.Length;

    private string? ReadFile(uint address, bool hasIdsWord)
    {
        ReadOnlyMemory<byte> rest = _entries[(int)(address - _address)..];
        int size = EntrySize + (hasIdsWord ? 4 : 0);
        if (address % 4 != 0 || rest.Length < size)
        {
            return null;
        }

        var entry = new LdcEntry(hasIdsWord, ElfFile.Stream(rest[..size]));
        ReadOnlySpan<byte> strings = rest.Span[size..];
        return entry is { Level: >= 1 and <= 4, ArgumentCount: <= 4, FileLength: > 1 and <= MaxFileName }
            && strings.IndexOf((byte)0) == entry.FileLength - 1
            ? SafeText.Line(Encoding.UTF8.GetString(strings[..((int)entry.FileLength - 1)]))
            : null;
    }
}
