using System.Buffers.Binary;
using DspExc.Formats.Generated;
using Kaitai;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Driver.Links;

/// <summary>What an ELF's symbols say about the machine that it needs. A stripped ELF says nothing.</summary>
internal sealed record FirmwareImage
{
    private const int HeaderSize = 52, SectionSize = 40, SymbolSize = 16, LargestTable = 64 << 20;
    private const uint SymbolTable = 2;
    private const ushort Xtensa = 94;

    /// <summary>The address of <c>dspexc_window</c>.</summary>
    public uint? Window { get; private init; }

    /// <summary>QEMU's name for the core. Zephyr leaves its configuration in the ELF as symbols.</summary>
    public string? Cpu { get; private init; }

    /// <summary>The most cores that Zephyr is configured for.</summary>
    public uint? Cores { get; private init; }

    public static FirmwareImage Read(string path)
    {
        if (!File.Exists(path))
        {
            throw new DspLinkException($"there is no firmware at {path}; check the path, or build it first");
        }

        using SafeFileHandle file = File.OpenHandle(path);
        byte[] start = ReadTable(file, 0, HeaderSize);
        if (!start.AsSpan().StartsWith("\u007fELF"u8)
            || new Elf32(new KaitaiStream(start)) is not { Machine: Xtensa } header)
        {
            throw new DspLinkException($"{path} is not an Xtensa ELF; name firmware built for the emulated board");
        }

        Elf32.Section[] sections =
        [
            .. ReadTable(file, header.SectionsOffset, (uint)header.SectionCount * SectionSize).Chunk(SectionSize)
                .Select(bytes => new Elf32.Section(new KaitaiStream(bytes))),
        ];
        if (Array.Find(sections, section => section.Kind == SymbolTable) is not { } table
            || table.Link >= sections.Length)
        {
            return new();
        }

        byte[] symbols = ReadTable(file, table.Offset, table.Size);
        byte[] names = ReadTable(file, sections[table.Link].Offset, sections[table.Link].Size);
        return new()
        {
            Window = Find(symbols, names, "dspexc_window\0"u8),
            Cpu = Find(symbols, names, "CONFIG_SOC_XTENSA_DC233C\0"u8) is null ? null : "dc233c",
            Cores = Find(symbols, names, "CONFIG_MP_MAX_NUM_CPUS\0"u8),
        };
    }

    /// <summary>Empty when the table is damaged: QEMU needs only the segments, and may still run the file.</summary>
    private static byte[] ReadTable(SafeFileHandle file, uint offset, uint size)
    {
        byte[] bytes = size <= LargestTable ? new byte[size] : [];
        return RandomAccess.Read(file, bytes, offset) == size ? bytes : [];
    }

    private static uint? Find(ReadOnlySpan<byte> symbols, ReadOnlySpan<byte> names, ReadOnlySpan<byte> name)
    {
        // A symbol starts with its name's offset and its value, and ends with its section: 0 when it is undefined.
        for (; symbols.Length >= SymbolSize; symbols = symbols[SymbolSize..])
        {
            uint nameOffset = BinaryPrimitives.ReadUInt32LittleEndian(symbols);
            if (nameOffset < names.Length && names[(int)nameOffset..].StartsWith(name)
                && BinaryPrimitives.ReadUInt16LittleEndian(symbols[(SymbolSize - 2)..]) != 0)
            {
                return BinaryPrimitives.ReadUInt32LittleEndian(symbols[4..]);
            }
        }

        return null;
    }
}
