using System.Text;
using DspExc.Readers.ElfCore;
using DspExc.Readers.Model;
using DspExc.Symbols.Elf;

namespace DspExc.Analysis.Exports;

/// <summary>Writes an ELF core that an Xtensa GDB opens, with the crashed thread first.</summary>
internal static class ElfCoreWriter
{
    private const uint ExceptionMode = 1 << 4;
    private const uint WindowsEnabled = 1 << 18;
    private const int MaxRegisters = 64;
    private const uint ReadWrite = 6;

    /// <summary><paramref name="output"/> need not seek.</summary>
    public static void Write(CrashData data, Stream output)
    {
        List<ThreadContext> contexts = data.ListContexts();
        if (!contexts.Exists(context => context.Registers?.Pc is not null))
        {
            throw new DspExcException("the input holds no registers, which a core needs; use dspexc show instead");
        }

        byte[] notes = BuildNotes(data, contexts);
        List<Run> runs = ListRuns(data.MergeMemory(), contexts);
        if (runs.Count >= CoreFile.MaxSegments)
        {
            throw new DspExcException($"the memory is in {runs.Count} pieces, too many for a core; use dspexc show");
        }

        using var writer = new BinaryWriter(output, Encoding.UTF8, leaveOpen: true);
        WriteHeader(writer, runs.Count + 1);
        uint offset = (uint)(ElfFile.HeaderSize + ((runs.Count + 1) * ElfFile.SegmentSize));
        writer.WriteWords(ElfFile.NoteSegment, offset, 0, 0, (uint)notes.Length, 0, 0, 4);
        offset += (uint)notes.Length;
        foreach ((List<SparseMemory.Piece> pieces, uint flags) in runs)
        {
            uint address = pieces[0].Address;
            uint size = (uint)(pieces[^1].End - address);
            writer.WriteWords(ElfFile.LoadSegment, offset, address, address, size, size, flags, 1);
            offset += size;
        }

        writer.Write(notes);
        foreach (SparseMemory.Piece piece in runs.SelectMany(run => run.Pieces))
        {
            writer.Write(piece.Bytes.Span);
        }
    }

    private static List<Run> ListRuns(SparseMemory merged, List<ThreadContext> contexts)
    {
        List<Run> runs = [];
        foreach (SparseMemory.Piece piece in merged.Pieces)
        {
            if (runs.Count == 0 || runs[^1].End != piece.Address)
            {
                runs.Add(new Run([], ReadWrite));
            }

            runs[^1].Pieces.Add(piece);
        }

        return PadStacks(runs, [.. contexts.Select(context => context.Registers?.A(1)).OfType<uint>()]);
    }

    /// <summary>
    /// GDB reads a stack in lines of 64 bytes, and takes a line that starts outside the core wholly from the
    /// program's .bss. It would see zeros for the innermost frame.
    /// </summary>
    private static List<Run> PadStacks(List<Run> runs, List<uint> stackPointers)
    {
        List<Run> padded = [];
        foreach (Run run in runs)
        {
            uint start = run.Pieces[0].Address;
            uint line = (uint)Math.Max(start & ~63u, padded.Count > 0 ? padded[^1].End : 0);
            if (line < start && stackPointers.Exists(sp => start <= sp && sp <= run.End))
            {
                padded.Add(new Run([new(line, new byte[start - line])], ReadWrite | ElfFile.PaddingFlag));
            }

            padded.Add(run);
        }

        return padded;
    }

    private static void WriteHeader(BinaryWriter writer, int segments)
    {
        writer.Write(ElfFile.Magic);
        writer.WriteWords(0x010101, 0, 0); // 32 bits, little-endian, version 1
        writer.Write(ElfFile.CoreType);
        writer.Write(ElfFile.XtensaMachine);
        writer.WriteWords(1, 0, ElfFile.HeaderSize, 0, 0);
        foreach (int field in (ReadOnlySpan<int>)[ElfFile.HeaderSize, ElfFile.SegmentSize, segments, 0, 0, 0])
        {
            writer.Write((ushort)field);
        }
    }

    private static byte[] BuildNotes(CrashData data, List<ThreadContext> contexts)
    {
        var numbers = new Dictionary<ThreadContext, uint>(ReferenceEqualityComparer.Instance);
        contexts.ForEach(context => numbers[context] = (uint)numbers.Count + 1);
        var listed = new HashSet<ThreadContext>(data.Threads, ReferenceEqualityComparer.Instance);

        using var notes = new MemoryStream();
        using var writer = new BinaryWriter(notes);
        foreach (ThreadContext context in contexts.Where(context => context.Registers?.Pc is not null))
        {
            Crash? crash = data.Crashes.Find(crash => ReferenceEquals(crash.Context, context));
            writer.WriteNote(CoreNote.StatusName, CoreNote.Status, body =>
                WriteStatus(body, numbers[context], SignalFor(crash), context.Registers!));
        }

        writer.WriteNote(CoreNote.OurName, CoreNote.Summary, body => WriteSummary(body, data));
        foreach (ThreadContext context in contexts)
        {
            uint? interrupted = context.Interrupted is null ? null : numbers[context.Interrupted];
            writer.WriteNote(CoreNote.OurName, CoreNote.Thread, body =>
                WriteThread(body, context, listed.Contains(context), interrupted));
        }

        foreach (Crash crash in data.Crashes)
        {
            writer.WriteNote(CoreNote.OurName, CoreNote.Crash, body => WriteCrash(body, crash, numbers[crash.Context]));
        }

        foreach (LockState held in data.Locks)
        {
            writer.WriteNote(CoreNote.OurName, CoreNote.Lock, body =>
            {
                body.Write(held.Id);
                body.WriteOptional(held.Owner);
                body.WriteText(held.Name);
            });
        }

        return notes.ToArray();
    }

    /// <summary>The Linux signal that is nearest, which GDB names when it opens the core.</summary>
    private static uint SignalFor(Crash? crash) => crash switch
    {
        null => 0,
        { Kind: CrashKind.Assert or CrashKind.Panic } => 6, // SIGABRT
        { Kind: CrashKind.Hang } => 14, // SIGALRM
        { ExcCause: 0 or 8 } => 4, // SIGILL
        { ExcCause: 6 } => 8, // SIGFPE
        { ExcCause: 9 } => 7, // SIGBUS
        _ => 11, // SIGSEGV
    };

    private static void WriteStatus(BinaryWriter body, uint number, uint signal, Registers registers)
    {
        body.WriteWords(signal, 0, 0, signal, 0, 0, number);
        body.Write(new byte[44]);

        // GDB follows register windows only outside exception mode.
        body.WriteWords(registers.Pc ?? 0, (registers.Ps ?? WindowsEnabled) & ~ExceptionMode);
        foreach (string name in (ReadOnlySpan<string>)["lbeg", "lend", "lcount", "sar"])
        {
            body.Write(registers.Find(name) ?? 0);
        }

        uint windowBase = registers.WindowBase ?? 0;
        body.WriteWords(registers.WindowStart ?? (1u << (int)windowBase), windowBase, registers.Find("threadptr") ?? 0);
        body.Write(new byte[220]);
        for (int index = 0; index < MaxRegisters; index++)
        {
            body.Write(registers.Ar.ElementAtOrDefault(index) ?? 0);
        }

        body.Write(0); // GDB expects one word after the registers.
    }

    private static void WriteSummary(BinaryWriter body, CrashData data)
    {
        body.Write(data.Complete);
        body.Write(data.OneIncident);
        body.WriteText(data.BuildId);
        body.WriteList(data.Warnings, body.WriteText);
    }

    private static void WriteThread(BinaryWriter body, ThreadContext context, bool listed, uint? interrupted)
    {
        Registers registers = context.Registers ?? new Registers();
        body.WriteText(context.Name);
        body.WriteText(context.Note);
        body.Write(listed);
        body.Write((byte)context.State);
        body.WriteOptional(context.Id, (uint?)context.Core, context.Component);
        body.WriteOptional(context.Stack?.Base, context.Stack?.Size, context.Stack?.Unused);
        body.WriteOptional(context.WaitsFor, interrupted, registers.Ps, registers.WindowBase, registers.WindowStart);

        int count = Math.Min(registers.Ar.Count, MaxRegisters);
        ulong known = 0;
        for (int index = 0; index < count; index++)
        {
            known |= registers.Ar[index] is null ? 0 : 1UL << index;
        }

        body.Write((byte)count);
        body.Write(known);
        body.WriteList(registers.Special, register =>
        {
            body.WriteText(register.Key);
            body.Write(register.Value);
        });
    }

    private static void WriteCrash(BinaryWriter body, Crash crash, uint threadNumber)
    {
        body.Write(threadNumber);
        body.Write((byte)(crash.Kind + 1));
        body.Write(crash.PcIsStale);
        body.WriteOptional((uint?)crash.Core, crash.ExcCause, crash.ExcVaddr, crash.FaultPc);
        body.Write(crash.Panic is not null);
        if (crash.Panic is PanicInfo panic)
        {
            body.WriteOptional(panic.Site, panic.Code, (uint?)panic.Line);
            body.WriteText(panic.File);
            body.WriteText(panic.Condition);
            body.WriteText(panic.Message);
            body.WriteList(panic.Arguments, body.Write);
        }
    }

    private static void WriteNote(this BinaryWriter writer, string name, uint type, Action<BinaryWriter> writeBody)
    {
        using var body = new MemoryStream();
        using var bodyWriter = new BinaryWriter(body);
        writeBody(bodyWriter);
        writer.WriteWords((uint)name.Length + 1, (uint)body.Length, type);
        foreach (byte[] part in (byte[][])[Encoding.ASCII.GetBytes(name + '\0'), body.ToArray()])
        {
            writer.Write(part);
            writer.Write(new byte[ElfFile.Padded(part.Length) - part.Length]);
        }
    }

    private static void WriteWords(this BinaryWriter writer, params ReadOnlySpan<uint> words)
    {
        foreach (uint word in words)
        {
            writer.Write(word);
        }
    }

    private static void WriteOptional(this BinaryWriter writer, params ReadOnlySpan<uint?> values)
    {
        foreach (uint? value in values)
        {
            writer.Write(value is not null);
            if (value is uint known)
            {
                writer.Write(known);
            }
        }
    }

    private static void WriteText(this BinaryWriter writer, string? text) =>
        writer.Write(Encoding.UTF8.GetBytes(text?.Replace('\0', ' ') + '\0'));

    private static void WriteList<T>(this BinaryWriter writer, IReadOnlyList<T> items, Action<T> write)
    {
        byte count = (byte)Math.Min(items.Count, byte.MaxValue);
        writer.Write(count);
        for (int index = 0; index < count; index++)
        {
            write(items[index]);
        }
    }

    /// <summary>Adjacent pieces of memory: one segment.</summary>
    private sealed record Run(List<SparseMemory.Piece> Pieces, uint Flags)
    {
        public long End => Pieces[^1].End;
    }
}
