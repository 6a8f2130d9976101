using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Reports;

namespace DspExc.Analysis.Views;

/// <summary>A crash's registers and stack words: those that mean something in a list, the rest in grids.</summary>
internal static class TextMachineState
{
    /// <summary>With a source line to read, registers come only on request. Without one they are the evidence.</summary>
    public static bool IsLeftOut(CrashReport crash) =>
        crash.Registers.Count > 0 && crash.Backtrace.Frames.Take(2).Any(frame => frame.Line is not null);

    public static void Write(CrashReport crash, string whose, TextPage page, bool everything)
    {
        if (!everything && IsLeftOut(crash))
        {
            return;
        }

        IReadOnlyList<RegisterValue> registers = crash.Registers;
        if (registers.Count > 0)
        {
            page.Heading($"registers{whose}");
            page.Table(registers.Where(IsListed).Select(Row), Style.Plain, Style.Plain, Style.Dim);
            WriteGrid(registers.Where(register => !IsListed(register) && IsAddressRegister(register)), 4, page);
            WriteGrid(registers.Where(register => !IsListed(register) && !IsAddressRegister(register)), 3, page);
        }

        foreach (CoprocessorReport coprocessor in crash.Coprocessors.Where(each => each.Enabled || everything))
        {
            page.Heading(coprocessor.Title + whose + (coprocessor.Enabled ? "" : " was off"));
            WriteGrid(coprocessor.Registers, coprocessor.Registers.Any(each => each.Value.Length > 18) ? 2 : 3, page);
        }

        if (everything)
        {
            page.Section($"stack{whose}", crash.Stack.Select(Row), Style.Dim, Style.Plain, Style.Cyan);
        }
    }

    private static bool IsAddressRegister(RegisterValue register) => register.Name is ['a', >= '0' and <= '9', ..];

    private static bool IsListed(RegisterValue register) =>
        register.Meaning is not null || register.Name is "pc" or "exccause" or "excvaddr";

    private static string?[] Row(RegisterValue register) => [register.Name, $"0x{register.Value:x8}", register.Meaning];

    private static string?[] Row(StackWord word) => [$"0x{word.Address:x8}", $"0x{word.Value:x8}", word.Meaning];

    private static void WriteGrid(IEnumerable<RegisterValue> registers, int columns, TextPage page)
    {
        page.Gap();
        WriteGrid(registers.Select(register => (register.Name, $"0x{register.Value:x8}")), columns, page);
    }

    private static void WriteGrid(IEnumerable<(string Name, string Value)> registers, int columns, TextPage page)
    {
        page.Table(registers.Chunk(columns).Select(row => row.SelectMany(Cells).ToArray()), new Style[2 * columns]);

        static string[] Cells((string Name, string Value) register, int column) =>
            [(column > 0 ? "  " : "") + register.Name, register.Value];
    }
}
