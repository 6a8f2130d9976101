using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Variables;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>A crash's registers and stack words, each with what it means.</summary>
internal static class MachineState
{
    private const int MaxStackWords = 4096;

    public static List<RegisterValue> Registers(Evidence evidence, AddressNames names)
    {
        Crash crash = evidence.Crash;
        Registers registers = crash.Context.Registers ?? new Registers();
        List<RegisterValue> values = [];
        uint? pc = crash.FaultPc ?? registers.Pc;
        Add("pc", pc, crash.PcIsStale ? "stale" : Name(pc));
        Add("ps", registers.Ps, new ProcessorState(registers.Ps ?? 0).ToString());
        if (crash.Kind != CrashKind.Hang)
        {
            Add("exccause", crash.ExcCause, ExceptionCause.Name(crash.ExcCause ?? 0));
        }

        Add("excvaddr", evidence.FaultAddress, Name(evidence.FaultAddress));
        for (int index = 0; index < 16; index++)
        {
            uint? value = evidence.A(index);
            Add($"a{index}", value, ReturnsTo(evidence, value) ?? Name(value));
        }

        Add("windowbase", registers.WindowBase, null);
        Add("windowstart", registers.WindowStart, null);
        foreach ((string name, uint value) in registers.Special)
        {
            Add(name, value, Name(value));
        }

        return values;

        string? Name(uint? value) => value is uint address ? names.Find(address) : null;

        void Add(string name, uint? value, string? meaning)
        {
            if (value is not null && !values.Exists(known => known.Name == name))
            {
                values.Add(new RegisterValue(name, value.Value, meaning));
            }
        }
    }

    public static List<StackWord> Stack(Evidence evidence, AddressNames names)
    {
        Dictionary<uint, string> saved = SaveAreas(evidence);
        List<StackWord> words = [];
        StackBounds? bounds = evidence.Crash.Context.Stack;
        uint? start = evidence.Unwound.Frames.Select(frame => frame.Sp)
            .FirstOrDefault(sp => sp is uint known && evidence.Target.ReadWord(known) is not null);
        if (start is not uint sp)
        {
            return words;
        }

        for (uint address = (sp - 16) & ~3u; words.Count < MaxStackWords && address != bounds?.Base; address += 4)
        {
            if (evidence.Target.ReadWord(address) is uint value)
            {
                string? meaning = ReturnsTo(evidence, value) ?? names.Find(value);
                string? role = saved.GetValueOrDefault(address);
                words.Add(new StackWord(
                    address, value, role is null || meaning is null ? role ?? meaning : $"{role}: {meaning}"));
            }
            else if (address - sp < 1u << 31)
            {
                break;
            }
        }

        return words;
    }

    /// <summary>
    /// The save areas that the unwinder read. That of a frame still in the registers holds stale words.
    /// </summary>
    private static Dictionary<uint, string> SaveAreas(Evidence evidence)
    {
        Dictionary<uint, string> saved = [];
        IReadOnlyList<PhysicalFrame> frames = evidence.Unwound.Frames;
        for (int index = 1; index + 1 < frames.Count && saved.Count < MaxStackWords; index++)
        {
            if (frames[index + 1].Trust == FrameTrust.Spill && frames[index - 1].Sp is uint sp)
            {
                string owner = evidence.Target.Symbols?.FindSymbol(frames[index].LookupPc)?.SourceName
                    ?? $"0x{frames[index].Pc:x8}";
                for (uint register = 0; register < 4; register++)
                {
                    saved[sp - 16 + (4 * register)] = $"a{register} of {owner}";
                }
            }
        }

        return saved;
    }

    private static string? ReturnsTo(Evidence evidence, uint? value)
    {
        uint address = ((evidence.Unwound.Frames.Count > 0 ? evidence.Unwound.Frames[^1].Pc : 0) & 0xC0000000)
            | ((value ?? 0) & 0x3FFFFFFF);
        return value >> 30 is uint size and > 0 && evidence.Target.CallBefore(address, (int)size) is not null
            && evidence.Target.Symbols!.FindSymbol(address - 1) is { } function
            ? $"return to {function.Describe(address)}"
            : null;
    }
}
