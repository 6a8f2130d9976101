using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols.Elf;
using Kaitai;

namespace DspExc.Readers.ElfCore;

/// <summary>Reads the notes that <c>dspexc export</c> adds to what GDB needs.</summary>
internal static class ExportedCore
{
    private const int MaxInterruptDepth = 16;

    /// <summary>False when the notes are absent or damaged; only a warning has then been added.</summary>
    public static bool TryFill(
        CrashData data, List<CoreNotes.Status> statuses, List<ElfNote> notes, SparseMemory memory)
    {
        List<T> Parse<T>(uint type, Func<KaitaiStream, T> parse) =>
        [
            .. notes.Where(note => note.Name == CoreNote.OurName && note.Type == type)
                .Select(note => parse(ElfFile.Stream(note.Body))),
        ];

        try
        {
            if (Parse(CoreNote.Summary, stream => new CoreNotes.Summary(stream)) is not [var summary, ..])
            {
                return false;
            }

            List<CoreNotes.Thread> threads = Parse(CoreNote.Thread, stream => new CoreNotes.Thread(stream));
            List<CoreNotes.HeldLock> locks = Parse(CoreNote.Lock, stream => new CoreNotes.HeldLock(stream));
            ThreadContext[] contexts = ReadContexts(threads, statuses, memory);
            List<Crash> crashes = Parse(CoreNote.Crash, stream => ReadCrash(new CoreNotes.Crash(stream), contexts));

            data.Complete &= summary.Complete != 0;
            data.OneIncident = summary.OneIncident != 0;
            data.BuildId = Text(summary.BuildId);
            data.Warnings.AddRange(summary.Warnings);
            data.Threads.AddRange(contexts.Where((_, index) => threads[index].Listed != 0));
            data.Crashes.AddRange(crashes);
            data.Locks.AddRange(locks.Select(held => new LockState(held.Id, Text(held.Name), held.Owner.Value)));
            return true;
        }
        catch (Exception error) when (error is EndOfStreamException or InvalidDataException)
        {
            data.MarkIncomplete("the core's notes on threads and causes are damaged");
            return false;
        }
    }

    private static ThreadContext[] ReadContexts(
        List<CoreNotes.Thread> threads, List<CoreNotes.Status> statuses, SparseMemory memory)
    {
        if (statuses.Exists(status => status.ThreadId - 1 >= threads.Count))
        {
            throw new InvalidDataException();
        }

        ILookup<uint, CoreNotes.Status> statusOf = statuses.ToLookup(status => status.ThreadId);
        var contexts = new ThreadContext?[threads.Count];
        ThreadContext Read(uint number, int depth)
        {
            if (number - 1 >= threads.Count || depth > MaxInterruptDepth)
            {
                throw new InvalidDataException();
            }

            CoreNotes.Thread thread = threads[(int)number - 1];
            return contexts[number - 1] ??= new ThreadContext
            {
                Id = thread.Id.Value,
                Name = Text(thread.Name),
                Note = Text(thread.Remark),
                Core = (int?)thread.Core.Value,
                State = thread.State <= (int)RunState.Ended ? (RunState)thread.State : RunState.Unknown,
                Component = thread.Component.Value,
                Registers = statusOf[number].FirstOrDefault() is { } status ? ReadRegisters(thread, status) : null,
                Memory = memory,
                Stack = (thread.StackBase.Value, thread.StackSize.Value) is (uint stackBase, uint size)
                    ? new StackBounds(stackBase, size, thread.StackUnused.Value)
                    : null,
                WaitsFor = thread.WaitsFor.Value,
                Interrupted = thread.Interrupted.Value is uint other ? Read(other, depth + 1) : null,
            };
        }

        return [.. threads.Select((_, index) => Read((uint)index + 1, 0))];
    }

    private static Registers ReadRegisters(CoreNotes.Thread thread, CoreNotes.Status status)
    {
        uint? IfKnown(uint value, int index) => ((thread.ArKnown >> index) & 1) != 0 ? value : null;

        if (thread.WindowBase.Value is not null && thread.ArCount is not (32 or 64))
        {
            throw new InvalidDataException();
        }

        return new Registers
        {
            Pc = status.Pc,
            Ps = thread.Ps.Value,
            Ar = [.. status.Ar.Take(thread.ArCount).Select(IfKnown)],
            WindowBase = thread.WindowBase.Value,
            WindowStart = thread.WindowStart.Value,
            Special = [.. thread.Special.Select(register => KeyValuePair.Create(register.Name, register.Value))],
        };
    }

    private static Crash ReadCrash(CoreNotes.Crash crash, ThreadContext[] contexts)
    {
        var kind = (CrashKind)(crash.Kind - 1);
        if (crash.ThreadNumber - 1 >= contexts.Length || !Enum.IsDefined(kind))
        {
            throw new InvalidDataException();
        }

        return new Crash
        {
            Kind = kind,
            Context = contexts[crash.ThreadNumber - 1],
            Core = (int?)crash.Core.Value,
            ExcCause = crash.Exccause.Value,
            ExcVaddr = crash.Excvaddr.Value,
            PcIsStale = crash.PcIsStale != 0,
            FaultPc = crash.FaultPc.Value,
            Panic = crash.Panic is not { } panic ? null : new PanicInfo
            {
                Site = panic.Site.Value,
                Code = panic.Code.Value,
                Line = (int?)panic.Line.Value,
                File = Text(panic.File),
                Condition = Text(panic.Condition),
                Message = Text(panic.Message),
                Arguments = panic.Arguments,
            },
        };
    }

    private static string? Text(string text) => text.Length == 0 ? null : text;
}
