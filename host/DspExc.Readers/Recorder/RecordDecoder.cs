using DspExc.Formats.Generated;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>Turns exception records into the crash model.</summary>
internal static class RecordDecoder
{
    private const uint SoftwareCause = 63;
    private const uint AllCodeWords = 0xF;
    private const uint ContextValid = 1 << 4;
    private const uint ContextFromPort = 1 << 5;
    private const uint SavedFrame = 1 << 6;

    /// <summary>Reads Intel's 344 bytes alone. They have no PS and no check, and the PC is taken to be EPC1.</summary>
    public static Crash FromBareRecord(ReadOnlySpan<byte> bytes, int? core = null)
    {
        var record = new ExceptionRecord(new KaitaiStream(bytes[..CoreRecord.RecordSize].ToArray()));
        bool panic = record.Exccause == SoftwareCause;
        var context = new ThreadContext
        {
            Core = core,
            State = RunState.Running,
            Component = NonZero(record.ExecCtx),
            Registers = ReadRegisters(record, null, null),
        };
        AddCodeWords(context.Memory, record, record.Epc1, record.MemEpc.Exists(word => word != 0) ? AllCodeWords : 0);
        return new Crash
        {
            Kind = panic ? CrashKind.Panic : CrashKind.Exception,
            Core = core,
            Timestamp = record.Timestamp == 0 ? null : record.Timestamp,
            ExcCause = record.Exccause,
            ExcVaddr = record.Excvaddr,
            PcIsStale = panic,
            Context = context,
        };
    }

    /// <summary>What the core was running, as far as its record tells.</summary>
    public static ThreadContext ToContext(CoreRecord source, int core, int? addressRegisters, SparseMemory memory)
    {
        (ExceptionRecord record, RecordExtension extension, bool intact) = source;
        bool known = intact && (extension.ValidFields & ContextValid) != 0;
        AddCodeWords(memory, record, extension.Pc, intact ? extension.ValidFields : 0);
        return new ThreadContext
        {
            Id = known ? NonZero(extension.Context) ?? extension.Threadptr : null,
            Core = core,
            State = RunState.Running,
            Component = known ? NonZero(record.ExecCtx) : null,
            Registers = IsBlank(source) ? null : ReadRegisters(record, WrittenExtension(source), addressRegisters),
            Memory = memory,
            Stack = known ? new StackBounds(extension.StackBase, extension.StackSize) : null,
        };
    }

    public static Crash ToCrash(CoreRecord source, ThreadContext context)
    {
        (ExceptionRecord record, RecordExtension extension, _) = source;
        CrashKind kind = source.Kind switch
        {
            RecordKind.DoubleException => CrashKind.DoubleException,
            RecordKind.Assertion => CrashKind.Assert,
            RecordKind.Panic => CrashKind.Panic,
            RecordKind.Hang or RecordKind.Snapshot => CrashKind.Hang,
            _ => CrashKind.Exception,
        };
        bool hasCause = kind != CrashKind.Hang && !IsBlank(source);
        return new Crash
        {
            Kind = kind,
            Core = context.Core,
            Timestamp = record.Timestamp == 0 ? null : record.Timestamp,
            ExcCause = hasCause ? record.Exccause : null,
            ExcVaddr = hasCause ? record.Excvaddr : null,
            Context = context,
            Panic = kind is CrashKind.Assert or CrashKind.Panic
                ? new PanicInfo { Site = extension.Site, Code = extension.Code, Arguments = extension.Args }
                : null,
            Warnings = Doubt(source, context) is string doubt ? [doubt] : [],
        };
    }

    private static string? Doubt(CoreRecord source, ThreadContext context) => source switch
    {
        { Intact: false, State: RecordState.Started } =>
            "the core stopped while it wrote its record, so values may be missing or wrong",
        { Intact: false } => "the record fails its CRC, so any of these values may be wrong",
        _ when (source.Extension.ValidFields & ContextValid) != 0 => null,
        _ => WhyNoContext(source.Extension) + (context.Id is null
            ? ", so the thread, component and stack bounds are unknown"
            : "; the thread was found by its stack pointer"),
    };

    private static string WhyNoContext(RecordExtension extension) =>
        (extension.ValidFields & ContextFromPort) != 0 ? "the port could not say what was running"
        : extension.Threadptr == 0 ? "THREADPTR is null"
        : $"THREADPTR is corrupt (0x{extension.Threadptr:x8} is no execution context)";

    // A boot clears the record, so in one that was never finished zeros mean "not written".
    private static bool IsBlank(CoreRecord source) =>
        !source.Intact && source.Record is { Epc1: 0, Windowstart: 0 } && source.Extension.Pc == 0;

    private static RecordExtension? WrittenExtension(CoreRecord source) =>
        source.Intact || source.Extension.Pc != 0 ? source.Extension : null;

    private static uint? NonZero(uint value) => value == 0 ? null : value;

    private static Registers ReadRegisters(ExceptionRecord record, RecordExtension? extension, int? count)
    {
        if ((extension?.ValidFields & SavedFrame) > 0)
        {
            return ReadSavedFrame(record, extension!);
        }

        // Only a double exception needs it: its first vector had put the code's a0 there.
        uint? vectorA0 = extension is { Kind: (uint)RecordKind.DoubleException, VectorA0: not 0 and uint a0 }
            && a0 != record.Excsave ? a0 : null;
        count ??= record.Windowstart < 1 << 8 && record.Ar.Skip(32).All(value => value == 0) ? 32 : 64;
        (string Name, uint? Value)[] special =
        [
            ("sar", extension?.Sar), ("lbeg", extension?.Lbeg), ("lend", extension?.Lend),
            ("lcount", extension?.Lcount), ("epc1", record.Epc1), ("epc2", record.Epc2), ("eps2", record.Eps2),
            ("depc", record.Depc), ("excsave1", record.Excsave), ("threadptr", extension?.Threadptr),
            ("vecbase", extension?.Vecbase), ("interrupt", record.Interrupt), ("intenable", extension?.Intenable),
            ("debugcause", record.Debugcause), ("vector_a0", vectorA0),
        ];

        // The current window's bit is always set, so with none the window state was not saved.
        bool saved = record.Windowstart != 0 || record.Ar.Exists(value => value != 0);
        return new Registers
        {
            Pc = extension?.Pc ?? record.Epc1,
            Ps = extension?.Ps,
            Ar = saved ? [.. record.Ar.Take(count.Value)] : [],
            WindowBase = saved ? record.Windowbase : null,
            WindowStart = saved ? record.Windowstart : null,
            Special = [.. from r in special where r.Value is not null select KeyValuePair.Create(r.Name, r.Value ?? 0)],
        };
    }

    /// <summary>What else the record holds is of the RTOS's fatal handler, and says nothing of the crash.</summary>
    private static Registers ReadSavedFrame(ExceptionRecord record, RecordExtension extension) => new()
    {
        Pc = extension.Pc,
        Ps = extension.Ps,
        Ar = [.. record.Ar.Take(16)],
        Special =
        [
            new("sar", extension.Sar), new("lbeg", extension.Lbeg), new("lend", extension.Lend),
            new("lcount", extension.Lcount), new("vecbase", extension.Vecbase),
        ],
    };

    private static void AddCodeWords(SparseMemory memory, ExceptionRecord record, uint pc, uint valid)
    {
        for (int word = 0; word < record.MemEpc.Count; word++)
        {
            if ((valid & (1 << word)) != 0)
            {
                memory.Add((pc & ~3u) - 4 + (4 * (uint)word), BitConverter.GetBytes(record.MemEpc[word]));
            }
        }
    }
}
