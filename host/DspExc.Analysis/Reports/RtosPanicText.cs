using System.Text;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Analysis.Reports;

/// <summary>Reads the strings that the arguments of an <see cref="RtosPanic"/> point to.</summary>
internal static class RtosPanicText
{
    private const int MaxBytes = 256;

    public static PanicInfo Describe(PanicInfo panic, ITargetMemory memory)
    {
        string? file = Read(panic.Arguments[0], memory);
        return panic with
        {
            File = file,
            Line = file is not null && panic.Arguments[1] is > 0 and <= int.MaxValue and uint line ? (int)line : null,
            Condition = Read(panic.Arguments[2], memory),
            Message = Read(panic.Arguments[3], memory),
        };
    }

    private static string? Read(uint address, ITargetMemory memory)
    {
        Span<byte> bytes = stackalloc byte[MaxBytes];
        bytes = bytes[..(address == 0 ? 0 : memory.Read(address, bytes))];
        int end = bytes.IndexOf((byte)0);
        string text = Encoding.UTF8.GetString(end < 0 ? bytes : bytes[..end]).Trim();
        return text.Length == 0 ? null : end < 0 ? text + "..." : text;
    }
}
