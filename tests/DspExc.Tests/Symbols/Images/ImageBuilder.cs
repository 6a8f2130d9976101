using System.Text;
using DspExc.Symbols.Elf;

namespace DspExc.Tests.Symbols.Images;

/// <summary>Packs an ELF as SOF's releases are packed. The ELF is then the truth about the image.</summary>
internal sealed class ImageBuilder(string elf)
{
    private const int Page = 4096;
    private const int ModulesOffset = 0x2000 + 52;

    private readonly ElfSection[] _sections = new ElfFile(File.ReadAllBytes(elf), elf).ReadSections();

    public byte[] Elf { get; } = File.ReadAllBytes(elf);

    private IEnumerable<ElfSection> Loaded => _sections.Where(section => section.IsLoaded && !section.Stored.IsEmpty);

    /// <summary>A <c>.llext</c> file or a bundle of them. Each ELF comes with the names of its modules.</summary>
    public static byte[] Library(string version, params (string[] Names, byte[] Elf)[] files) =>
    [
        .. Ipc4Manifest(),
        .. Adsp(version, isAce: true, [.. files.Select(file => new Part(file.Names, 2, 0, true, file.Elf))]),
    ];

    /// <summary>As from SOF 2.4 on, with a version such as <c>2.11.1.1</c>.</summary>
    public byte[] Ipc4(string version, bool isAce = true) => [.. Ipc4Manifest(), .. Adsp(version, isAce, Pages())];

    /// <summary>For cAVS, with a version such as <c>2:2:0-57864</c>.</summary>
    public byte[] Ipc3(string version, uint sourceHash = 1) =>
        [.. Ipc3Manifest(version, sourceHash), .. Adsp("9.9.9.9", isAce: false, Pages())];

    /// <summary>For cAVS before SOF 1.7, when the version was only among the data.</summary>
    public byte[] OldIpc3(string version)
    {
        byte[] ready = [.. Words(108, 0x70000000, 0, 0, 0, 0), .. VersionRecord(version, 0)];
        return Adsp("9.9.9.9", isAce: false, [.. Pages(), new Part(["READY"], 1, 0x7000_0000, false, ready)]);
    }

    /// <summary>
    /// Each section is a block of <paramref name="memory"/>, at its address less <paramref name="origin"/>.
    /// </summary>
    public byte[] Reef(string version, uint origin, uint memory = 3)
    {
        byte[] blocks = [.. Loaded.SelectMany(section => (byte[])
            [.. Words(memory, (uint)section.Stored.Length, section.Address - origin), .. section.Stored.Span])];
        return
        [
            .. Ipc3Manifest(version, 1), .. "Reef"u8, .. Words((uint)blocks.Length + 12, 1, 1),
            .. Words(0, (uint)blocks.Length, (uint)Loaded.Count()), .. blocks,
        ];
    }

    /// <summary>The <c>.ldc</c> file, from the section <c>.static_log_entries</c>.</summary>
    public byte[] Dictionary(string version, uint sourceHash = 1)
    {
        ElfSection entries = _sections.First(section => section.Name.SequenceEqual(".static_log_entries"u8));
        return
        [
            .. "Logs"u8, .. Words(entries.Address, (uint)entries.Stored.Length, 76),
            .. VersionRecord(version, sourceHash), .. entries.Stored.Span,
        ];
    }

    private static byte[] Words(params uint[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    private static byte[] Text(string text, int size) => Encoding.ASCII.GetBytes(text.PadRight(size, '\0'));

    private static byte[] Numbers(IEnumerable<string> numbers) =>
        [.. numbers.SelectMany(number => BitConverter.GetBytes(ushort.Parse(number, provider: null)))];

    private static byte[] VersionRecord(string version, uint sourceHash)
    {
        string[] parts = version.Split(':', '-');
        return [.. Words(60), .. Numbers(parts[..3]), .. new byte[24], .. Text(parts[3], 6),
            .. Words(0, sourceHash, 0, 0, 0)];
    }

    private static byte[] Ipc4Manifest() => [.. "$AE1"u8, .. Words(20, 0, 0, 0)];

    /// <summary>Another element comes before the version's.</summary>
    private static byte[] Ipc3Manifest(string version, uint sourceHash) =>
        [.. "XMan"u8, .. Words(96, 16, 0), .. Words(5, 12, 0), .. Words(0, 68), .. VersionRecord(version, sourceHash)];

    private static byte[] Adsp(string version, bool isAce, List<Part> parts)
    {
        byte[] head = new byte[0x4000];
        List<byte> records = [];
        List<byte> contents = [];
        foreach (Part part in parts)
        {
            uint pages = (uint)(part.Bytes.Length + Page - 1) / Page;
            uint flags = (pages << 16) | (part.IsCode ? 0x1Fu : 0x12F);
            byte[] segment = Words(flags, part.Address, (uint)(head.Length + contents.Count));
            records.AddRange(part.Names.SelectMany(name => (byte[])
            [
                .. "$AME"u8, .. Text(name, 8), .. new byte[16], .. Words(part.Kind), .. new byte[48],
                .. part.IsCode ? segment : new byte[12], .. part.IsCode ? new byte[12] : segment, .. new byte[12],
            ]));
            contents.AddRange([.. part.Bytes, .. new byte[(pages * Page) - part.Bytes.Length]]);
        }

        byte[] directory =
            [.. "$CPD"u8, .. Words(3), 2, 1, 20, .. new byte[9 + 48], .. Text(isAce ? "ADSP" : "cavs0015", 12)];
        byte[] header =
        [
            .. "$AM1"u8, .. Words(52), .. Text("ADSPFW", 20), .. Numbers(version.Split('.')),
            .. Words((uint)parts.Sum(part => part.Names.Length)),
        ];
        directory.CopyTo(head, 0);
        header.CopyTo(head, 0x2000);
        records.CopyTo(head, ModulesOffset);
        return [.. head, .. contents];
    }

    /// <summary>The container has whole pages, so one with any code on it is code.</summary>
    private List<Part> Pages()
    {
        SortedDictionary<long, (bool IsCode, byte[] Bytes)> pages = [];
        foreach (ElfSection section in Loaded)
        {
            for (int offset = 0; offset < section.Stored.Length; offset++)
            {
                (long number, long within) = Math.DivRem(section.Address + offset, Page);
                (bool isCode, byte[] bytes) = pages.TryGetValue(number, out var page) ? page : (false, new byte[Page]);
                bytes[within] = section.Stored.Span[offset];
                pages[number] = (isCode || section.IsCode, bytes);
            }
        }

        List<Part> parts = [];
        foreach ((long number, (bool isCode, byte[] bytes)) in pages)
        {
            if (parts is [.., var last] && last.IsCode == isCode && last.Address + last.Bytes.Length == number * Page)
            {
                parts[^1] = last with { Bytes = [.. last.Bytes, .. bytes] };
            }
            else
            {
                parts.Add(new Part(["BASEFW"], 1, (uint)(number * Page), isCode, bytes));
            }
        }

        return parts;
    }

    private sealed record Part(string[] Names, uint Kind, uint Address, bool IsCode, byte[] Bytes);
}
