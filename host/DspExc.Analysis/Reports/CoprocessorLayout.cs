using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols;
using Kaitai;

namespace DspExc.Analysis.Reports;

/// <param name="Number">Its bit in CPENABLE.</param>
/// <param name="Name">As the core's makers call it, when the ELF says.</param>
/// <param name="Enabled">One that was off has no registers here.</param>
/// <param name="Registers">Each that was captured, with its value in hex.</param>
internal sealed record CoprocessorReport(
    int Number, string? Name, bool Enabled, IReadOnlyList<(string Name, string Value)> Registers)
{
    public string Title => Name is null ? $"coprocessor {Number}" : $"coprocessor {Number}, {Name}";
}

/// <summary>Cuts a coprocessor's save area into registers, by the layout that the firmware left in its ELF.</summary>
internal static class CoprocessorLayout
{
    private const string SectionName = ".dspexc.coprocessors";
    private const int RowSize = 32;
    private const int MaxRows = 4096;

    public static CoprocessorReport Describe(CoprocessorState state, ISymbols? symbols)
    {
        List<CoprocessorRegister> rows = [.. ReadRows(symbols).Where(row => row.Coprocessor == state.Number)];
        List<Place> places = Lay(rows.Where(row => row.Size > 0));
        if (places.Count == 0 || places[^1].Offset + places[^1].Size > state.Size)
        {
            places = [.. Enumerable.Range(0, state.Size / 4).Select(word => new Place($"word{word}", 4 * word, 4))];
        }

        List<(string, string)> registers = [];
        foreach (Place place in places)
        {
            byte[] bytes = new byte[place.Size];
            if (state.Area.Read(state.Address + (uint)place.Offset, bytes) == bytes.Length)
            {
                Array.Reverse(bytes);
                registers.Add((place.Name, "0x" + Convert.ToHexStringLower(bytes)));
            }
        }

        string? name = rows.Find(row => row.Size == 0) is { } title ? NameOf(title) : null;
        return new CoprocessorReport(state.Number, name, state.Size > 0, registers);
    }

    private static IEnumerable<CoprocessorRegister> ReadRows(ISymbols? symbols)
    {
        ReadOnlyMemory<byte> section = symbols?.FindSection(SectionName)?.Bytes ?? default;
        for (int row = 0; row < Math.Min(section.Length / RowSize, MaxRows); row++)
        {
            yield return new CoprocessorRegister(new KaitaiStream(section.Slice(row * RowSize, RowSize).ToArray()));
        }
    }

    private static List<Place> Lay(IEnumerable<CoprocessorRegister> registers)
    {
        List<Place> places = [];
        int offset = 0;
        foreach (CoprocessorRegister register in registers)
        {
            int alignment = Math.Max(1, (int)Math.Max(register.GroupAlignment, register.Alignment));
            offset = (offset + alignment - 1) / alignment * alignment;
            places.Add(new Place(NameOf(register), offset, register.Size));
            offset += register.Size;
        }

        return [.. places.DistinctBy(place => place.Name)];
    }

    private static string NameOf(CoprocessorRegister row) => Encoding.UTF8.GetString(row.Name);

    private readonly record struct Place(string Name, int Offset, int Size);
}
