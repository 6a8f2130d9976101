using System.Text;
using DspExc.Formats.Generated;
using Kaitai;

namespace DspExc.Symbols.Elf;

internal readonly record struct ElfNote(string Name, uint Type, ReadOnlyMemory<byte> Body);

/// <summary>The tables of a little-endian Xtensa ELF32 file. What lies past the end of the file is left out.</summary>
internal sealed class ElfFile
{
    public const int HeaderSize = 52;
    public const int SegmentSize = 32;
    public const ushort XtensaMachine = 94;
    public const ushort ObjectType = 1;
    public const ushort ProgramType = 2;
    public const ushort SharedType = 3;
    public const ushort CoreType = 4;
    public const uint LoadSegment = 1;
    public const uint NoteSegment = 4;

    /// <summary>A segment flag of ours, in the range left to systems: these bytes were not captured.</summary>
    public const uint PaddingFlag = 0x0010_0000;

    private const int SectionSize = 40;
    private const int NoteHeaderSize = 12;
    private const int MaxSections = 1 << 16;
    private const int MaxNameLength = 4096;

    private readonly ReadOnlyMemory<byte> _bytes;

    /// <param name="bytes">The whole file.</param>
    /// <param name="name">What an error calls it.</param>
    public ElfFile(ReadOnlyMemory<byte> bytes, string name)
    {
        _bytes = bytes;
        if (!bytes.Span.StartsWith(Magic) || bytes.Length < HeaderSize)
        {
            throw new DspExcException($"{name} is not an ELF file; give the file that the linker wrote");
        }

        Header = new Elf32(Stream(bytes[..HeaderSize]));
        if (Header is not { WordSize: 1, ByteOrder: 1, Machine: XtensaMachine })
        {
            throw new DspExcException(
                $"{name} is not for a 32-bit little-endian Xtensa; use the tools of its own processor");
        }
    }

    public static ReadOnlySpan<byte> Magic => "\u007fELF"u8;

    public Elf32 Header { get; }

    /// <summary>A quick look at a file's first <see cref="HeaderSize"/> bytes.</summary>
    public static bool IsXtensaProgram(ReadOnlySpan<byte> header, bool orObject = false) =>
        header.StartsWith(Magic)
        && new Elf32(new KaitaiStream(header.ToArray())) is { Machine: XtensaMachine, FileType: not CoreType } file
        && (orObject || file.FileType != ObjectType);

    public static KaitaiStream Stream(ReadOnlyMemory<byte> record) => new(record.ToArray());

    /// <summary>The bytes of a string that ends in NUL; none when the offset is outside the table.</summary>
    public static ReadOnlySpan<byte> NameAt(ReadOnlySpan<byte> table, ulong offset)
    {
        ReadOnlySpan<byte> rest = offset < (ulong)table.Length ? table[(int)offset..] : [];
        rest = rest[..Math.Min(rest.Length, MaxNameLength)];
        return rest.IndexOf((byte)0) is int end and >= 0 ? rest[..end] : rest;
    }

    /// <summary>The notes up to the first that is cut short.</summary>
    public static IEnumerable<ElfNote> EnumerateNotes(ReadOnlyMemory<byte> notes)
    {
        while (notes.Length >= NoteHeaderSize)
        {
            var header = new Elf32.NoteHeader(Stream(notes[..NoteHeaderSize]));
            long body = NoteHeaderSize + Padded(header.NameSize);
            if (body + header.BodySize > notes.Length)
            {
                yield break;
            }

            string name = Encoding.UTF8.GetString(NameAt(notes.Span[NoteHeaderSize..(int)body], 0));
            yield return new ElfNote(name, header.Kind, notes.Slice((int)body, (int)header.BodySize));
            notes = notes[(int)Math.Min(notes.Length, body + Padded(header.BodySize))..];
        }
    }

    public static long Padded(long size) => (size + 3) & ~3L;

    /// <summary>As much of the range as the file holds.</summary>
    public ReadOnlyMemory<byte> Slice(long offset, long size) =>
        offset < _bytes.Length ? _bytes.Slice((int)offset, (int)Math.Min(size, _bytes.Length - offset)) : default;

    public List<Elf32.Segment> ReadSegments() =>
        ReadTable(Header.SegmentsOffset, Header.SegmentCount, SegmentSize, stream => new Elf32.Segment(stream));

    public ElfSection[] ReadSections()
    {
        List<Elf32.Section> Read(long count) => ReadTable(
            Header.SectionsOffset, Math.Min(count, MaxSections), SectionSize, stream => new Elf32.Section(stream));

        if (Read(1) is not [Elf32.Section first])
        {
            return [];
        }

        List<Elf32.Section> headers = Read(Header.SectionCount == 0 ? first.Size : Header.SectionCount);
        uint index = Header.NamesSection == ushort.MaxValue ? first.Link : Header.NamesSection;
        ReadOnlyMemory<byte> names =
            index < headers.Count ? Slice(headers[(int)index].Offset, headers[(int)index].Size) : default;
        return [.. headers.Select(header => new ElfSection(header, names, Slice(header.Offset, header.Size)))];
    }

    private List<T> ReadTable<T>(uint offset, long count, int size, Func<KaitaiStream, T> read)
    {
        using KaitaiStream stream = Stream(offset == 0 ? default : Slice(offset, count * size));
        var records = new List<T>();
        for (long left = stream.Size / size; left > 0; left--)
        {
            records.Add(read(stream));
        }

        return records;
    }
}
