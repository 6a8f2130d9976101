using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Readers.Sof;
using Kaitai;

namespace DspExc.Readers.Cavs;

/// <summary>Reads the dumps of Linux's AVS driver and of the vendor Skylake driver.</summary>
internal static class AvsReader
{
    private const int RegistersSize = WindowLayout.FwRegistersSize;
    private const int MaxFileSize = RegistersSize + ushort.MaxValue;
    private const uint FirmwareEntered = 5;
    private const int VendorHeaderSize = 4;

    /// <summary>There is no magic: go by the size, and the separator or the status of running firmware.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head.Length <= MaxFileSize
        && (IntelRecords.AreIn(head[..Math.Min(head.Length, RegistersSize)])
            || (head.Length >= RegistersSize && Parse(head) is var registers && registers.Body.Count(b => b == 0) > 1024
                && (registers.State == FirmwareEntered || SofPanic.ReasonOf(registers.LastError) is not null)));

    public static bool RecognisesVendorDump(ReadOnlySpan<byte> head) => head is [0, 0, 6, 0, 1, 0, 0, 0, ..];

    public static CrashData Read(ReadOnlyMemory<byte> file) =>
        Read(file.Span, file.Length > RegistersSize ? "avs-devcoredump" : "avs-fw-regs");

    public static CrashData ReadVendorDump(ReadOnlyMemory<byte> file)
    {
        for (ReadOnlySpan<byte> rest = file.Span; rest.Length >= VendorHeaderSize + 8;)
        {
            var block = new AvsFwRegs.VendorBlock(new KaitaiStream(rest[..VendorHeaderSize].ToArray()));
            rest = rest[VendorHeaderSize..];
            if (block.Kind == 2)
            {
                return Read(rest, "skylake-devcoredump");
            }

            rest = rest[Math.Min(rest.Length, 4 * block.NumWords)..];
        }

        throw new DspExcException("this Skylake devcoredump ends before its FW registers; copy all of it again");
    }

    private static AvsFwRegs Parse(ReadOnlySpan<byte> file) =>
        new(new KaitaiStream(file[..Math.Min(file.Length, RegistersSize)].ToArray()));

    private static CrashData Read(ReadOnlySpan<byte> file, string format)
    {
        if (file.Length < 8)
        {
            throw new DspExcException("these FW registers end after their first word; copy all 4096 bytes again");
        }

        AvsFwRegs registers = Parse(file);
        CrashData data = IntelRecords.Read(file[..Math.Min(file.Length, RegistersSize)], format);
        data.Notes.Add($"firmware status 0x{registers.Status:x8}, last error 0x{registers.LastError:x8}");
        if (file.Length < RegistersSize)
        {
            data.MarkIncomplete($"only {file.Length} of the {RegistersSize} bytes of FW registers are there");
        }
        else if (file.Length > RegistersSize)
        {
            data.Warnings.Add($"the {file.Length - RegistersSize} bytes after the registers are a stack in a framing "
                + "that is not public and not confirmed, so they are not used");
        }

        if (data.Crashes.Count == 0 && SofPanic.ReasonOf(registers.LastError) is uint reason)
        {
            data.Crashes.Add(new Crash
            {
                Kind = SofPanic.Kind(reason, cause: null, hasRecord: false),
                Panic = SofPanic.Describe(reason, file: null, line: null),
                Context = new ThreadContext(),
            });
            data.Notes.Add("the last error is a SOF panic code; its registers are in /sys/kernel/debug/sof/exception");
        }
        else if (data.Crashes.Count == 0)
        {
            data.Notes.Add("no exception record is filled in. The driver also dumps after an IPC time-out, and where "
                + "each firmware keeps its records is not confirmed: try /sys/kernel/debug/asoc/avs/debug_window");
        }

        return data;
    }
}
