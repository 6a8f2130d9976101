using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace DspExc.Symbols.Elf;

/// <summary>A section as a loader leaves it.</summary>
/// <param name="Bytes">Its contents.</param>
/// <param name="Unknown">The offsets, ascending, of bytes for which only the loader knew the value.</param>
internal sealed record LoadedBytes(ReadOnlyMemory<byte> Bytes, int[] Unknown)
{
    /// <summary>From <paramref name="offset"/> up to the first unknown byte.</summary>
    public ReadOnlySpan<byte> KnownFrom(long offset)
    {
        if (offset >= Bytes.Length)
        {
            return [];
        }

        int next = Array.BinarySearch(Unknown, (int)offset);
        next = next < 0 ? ~next : next;
        return Bytes.Span[(int)offset..(next < Unknown.Length ? Unknown[next] : Bytes.Length)];
    }
}

/// <summary>Does a loader's work on a copy of a section. A damaged relocation is passed over.</summary>
internal sealed class Relocations(ElfSection[] sections, SymbolTable symbols)
{
    /// <summary>What DWARF gets for a section without an address. 0 and -1 have meanings in its lists.</summary>
    private const uint NoAddress = uint.MaxValue - 1;

    private const int WordSize = 4;
    private const int InstructionSize = 3;

    private enum Kind : byte
    {
        Word = 1,
        LoaderHook,
        GlobalData,
        JumpSlot,
        Relative,
        Plt,
        PcRelativeWord = 14,
        Operand = 20,
    }

    /// <summary>For a relocatable file. Differences between labels are in its bytes already.</summary>
    public LoadedBytes Apply(int index)
    {
        ElfSection section = sections[index];
        byte[]? bytes = null;
        SortedSet<int> unknown = [];
        foreach (ElfSection table in sections.Where(table => table.IsRelocations && table.Target == index))
        {
            bytes ??= section.ReadContents().ToArray();
            foreach (Entry entry in EntriesOf(table))
            {
                Span<byte> field = entry.Offset < bytes.Length ? bytes.AsSpan((int)entry.Offset) : [];
                int lost = Patch(field, entry, section);
                for (int at = 0; at < lost; at++)
                {
                    unknown.Add((int)entry.Offset + at);
                }
            }
        }

        return new LoadedBytes(bytes is null ? section.ReadContents() : bytes, [.. unknown]);
    }

    /// <summary>For a shared object, whose loader fills in words that point at the firmware or at its data.</summary>
    public LoadedBytes LeaveOutDynamic(int index)
    {
        ElfSection section = sections[index];
        SortedSet<int> unknown = [];
        foreach (ElfSection table in sections.Where(table => table.IsRelocations))
        {
            foreach (Entry entry in EntriesOf(table))
            {
                long offset = (long)entry.Offset - section.LinkedAddress;
                if (entry.Kind is >= Kind.Word and <= Kind.Plt && offset >= 0
                    && offset + WordSize <= section.Stored.Length)
                {
                    unknown.UnionWith(Enumerable.Range((int)offset, WordSize));
                }
            }
        }

        return new LoadedBytes(section.Stored, [.. unknown]);
    }

    private static ReadOnlySpan<Entry> EntriesOf(ElfSection table) =>
        MemoryMarshal.Cast<byte, Entry>(table.Stored.Span);

    /// <summary>
    /// Only <c>l32r</c> and calls reach into another section. The assembler has filled in the branches. False when
    /// the target is unknown or out of reach.
    /// </summary>
    private static bool PatchOperand(Span<byte> code, uint pc, uint? target)
    {
        const int LoadLiteral = 1, Call = 5;
        switch (code[0] & 0xF)
        {
            case LoadLiteral when ((long?)target - ((pc + 3L) & ~3)) >> 2 is >= -(1 << 16) and < 0 and long words:
                BinaryPrimitives.WriteUInt16LittleEndian(code[1..], (ushort)words);
                return true;
            case Call when ((long?)target - (pc & ~3L) - 4) >> 2 is >= -(1 << 17) and < 1 << 17 and long words:
                code[0] = (byte)((code[0] & 0x3F) | ((int)words << 6));
                BinaryPrimitives.WriteUInt16LittleEndian(code[1..], (ushort)(words >> 2));
                return true;
            default:
                return (code[0] & 0xF) is not (LoadLiteral or Call);
        }
    }

    /// <summary>Returns how many bytes of the field stay unknown.</summary>
    private int Patch(Span<byte> field, Entry entry, ElfSection section)
    {
        uint? target = symbols.ValueOf(entry.Symbol) + entry.Addend;
        switch (entry.Kind)
        {
            case Kind.Word or Kind.Plt when field.Length >= WordSize:
                uint? word = target + BinaryPrimitives.ReadUInt32LittleEndian(field);
                BinaryPrimitives.WriteUInt32LittleEndian(field, word ?? NoAddress);
                return word is null ? WordSize : 0;
            case Kind.PcRelativeWord when field.Length >= WordSize:
                return WordSize;
            case Kind.Operand when field.Length >= InstructionSize:
                return PatchOperand(field, section.Address + entry.Offset, target) ? 0 : InstructionSize;
            default:
                return 0;
        }
    }

    /// <summary>Read where it lies, because DWARF has one for every few bytes.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Entry(uint Offset, uint Info, uint Addend)
    {
        public Kind Kind => (Kind)Info;

        public int Symbol => (int)(Info >> 8);
    }
}
