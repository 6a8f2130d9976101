using System.Buffers.Binary;
using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;
using Kaitai;

namespace DspExc.Readers.Sof;

/// <summary>Reads the <c>exception</c> file of SOF's IPC3 firmware.</summary>
internal static class Ipc3OopsReader
{
    /// <summary>The most that any platform gives the region, and its offset in cAVS's debug window.</summary>
    public const int RegionSize = 0x800;

    private const int Epc1Offset = 0x28;
    private const int ArOffset = 0x7C;
    private const int PanicInfoSize = 44;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= 8 && BinaryPrimitives.ReadUInt32LittleEndian(head) == 1
        && BinaryPrimitives.ReadUInt32LittleEndian(head[4..]) is ArOffset + (4 * 32) or ArOffset + (4 * 64);

    public static bool RecognisesWindow(ReadOnlySpan<byte> head) =>
        head.Length > RegionSize && Recognises(head[RegionSize..]);

    public static CrashData ReadWindow(ReadOnlyMemory<byte> window) =>
        Read(window[RegionSize..Math.Min(window.Length, 2 * RegionSize)]);

    public static CrashData Read(ReadOnlyMemory<byte> file)
    {
        if (file.Length < Epc1Offset + 4)
        {
            throw new DspExcException(
                $"this SOF exception file ends after {file.Length} bytes, before the PC; copy all of it again");
        }

        // The parser needs every field; those that the padding supplies are not used.
        byte[] padded = new byte[RegionSize];
        file[..Math.Min(file.Length, RegionSize)].CopyTo(padded);
        var oops = new SofIpc3Oops(new KaitaiStream(padded));
        var data = new CrashData { Format = "sof-ipc3-exception" };
        long stackOffset = oops.TotalSize + PanicInfoSize;
        var memory = new SparseMemory();
        if (file.Length <= stackOffset)
        {
            data.MarkIncomplete(file.Length < oops.TotalSize
                ? $"the file ends at byte {file.Length}, inside the registers"
                : "the file ends before the stack, as it always does on Bay Trail and Haswell");
        }
        else if (oops.StackOffset != stackOffset || oops.NumAregs != oops.Ar.Count)
        {
            data.MarkIncomplete("the sizes in the header do not agree, so the stack is left out");
        }
        else
        {
            memory.Add(oops.StackPtr, file[(int)stackOffset..]);
            data.Notes.Add("SOF does not record the stack's length: its end may be left from an earlier crash");
        }

        bool isPanic = oops.Exccause == ExceptionCause.SoftwarePanic;
        bool hasPanicInfo = isPanic && file.Length >= stackOffset;
        var crash = new Crash
        {
            Kind = SofPanic.Kind(hasPanicInfo ? SofPanic.ReasonOf(oops.PanicCode) : null, oops.Exccause, true),
            ExcCause = oops.Exccause,
            ExcVaddr = oops.Excvaddr,
            PcIsStale = isPanic,
            FaultPc = isPanic ? null : oops.Epc[0],
            Panic = hasPanicInfo ? ReadPanic(oops) : null,
            Context = new ThreadContext { Registers = ReadRegisters(oops, file.Length, data), Memory = memory },
            StackWords = memory.Pieces.Sum(piece => piece.Bytes.Length) / 4,
        };
        data.Threads.Add(crash.Context);
        data.Crashes.Add(crash with
        {
            Warnings = [.. CrashWarnings.OfCause(crash), "a0 to a15 are the dump routine's", SofPanic.DumpRoutineWarning],
        });
        return data;
    }

    private static PanicInfo? ReadPanic(SofIpc3Oops oops)
    {
        bool hasFile = oops.PanicFile.Length > 0;
        return SofPanic.Describe(
            SofPanic.ReasonOf(oops.PanicCode),
            hasFile ? Encoding.UTF8.GetString(oops.PanicFile) : null,
            hasFile && oops.PanicLine is > 0 and <= int.MaxValue ? (int)oops.PanicLine : null);
    }

    private static Registers ReadRegisters(SofIpc3Oops oops, int length, CrashData data)
    {
        KeyValuePair<string, uint>[] special =
        [
            .. oops.Epc.Select((value, index) => KeyValuePair.Create($"epc{index + 1}", value)),
            .. oops.Eps.Select((value, index) => KeyValuePair.Create($"eps{index + 2}", value)),
            new("depc", oops.Depc), new("intenable", oops.Intenable), new("interrupt", oops.Interrupt),
            new("sar", oops.Sar), new("debugcause", oops.Debugcause),
        ];
        var registers = new Registers
        {
            Pc = oops.Epc[0],
            Ps = oops.Ps,
            Special = [.. special.Take((length - Epc1Offset) / 4)],
        };
        int count = oops.Ar.Count;
        if (length < ArOffset)
        {
            return registers;
        }

        registers = registers with { Special = [.. special, new("excsave1", oops.Excsave1)] };
        if (oops.Windowbase >= count / 4 || oops.Windowstart >> (count / 4) != 0)
        {
            data.MarkIncomplete("WINDOWBASE or WINDOWSTART is impossible, so the address registers are left out");
            return registers;
        }

        uint?[] physical = new uint?[count];
        for (int index = 0; index < Math.Min(count, (length - ArOffset) / 4); index++)
        {
            physical[(index + (4 * oops.Windowbase)) % count] = oops.Ar[index];
        }

        return registers with { Ar = physical, WindowBase = oops.Windowbase, WindowStart = oops.Windowstart };
    }
}
