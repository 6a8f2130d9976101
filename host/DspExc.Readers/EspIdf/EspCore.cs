using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.ElfCore;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Elf;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.EspIdf;

/// <summary>What ESP-IDF adds to a core: the cause in notes of its own, and task names in FreeRTOS's memory.</summary>
internal static class EspCore
{
    public const string Format = "esp-idf-core";

    private const uint FirstPseudoCause = 64;
    private const int MaxMessageLength = 256;
    private const uint MaxStackSize = 1 << 20;
    private const int TaskSize = 52;

    /// <summary>A start marker later than this is in a console log, which may hold other crashes too.</summary>
    private const int WrappingSize = 256;

    // ESP-IDF makes up a frame at this address for a task whose stack it cannot trust.
    private const uint MadeUpPc = 0x20000000;

    /// <summary>Any ELF may be one: its notes tell.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        ReadOnlySpan<byte> start = head[..Math.Min(head.Length, WrappingSize)];
        return head.StartsWith(ElfFile.Magic) || (EspWrapping.Recognises(start) && head.IndexOf("Backtrace:"u8) < 0);
    }

    /// <summary>The dump's crash for a log of several, where it has to bring the other tasks along.</summary>
    public static Crash AsOneOfMany(CrashData dump) => dump.Crashes[0] with
    {
        OtherCores = [.. dump.Threads.Where(task => !ReferenceEquals(task, dump.Crashes[0].Context))],
    };

    /// <summary>Null for a core that another program wrote.</summary>
    public static CrashData? Read(ReadOnlyMemory<byte> file)
    {
        List<string> damage = [];
        bool wrapped = !file.Span.StartsWith(ElfFile.Magic);
        var core = CoreFile.Parse(wrapped ? EspWrapping.Unwrap(file, damage) : file);
        if (!wrapped && !core.Notes.Exists(note => note.Type is CoreNote.EspInfo or CoreNote.EspExtraInfo))
        {
            return null;
        }

        var data = new CrashData { Format = Format };
        damage.AddRange(core.Damage);
        damage.ForEach(data.MarkIncomplete);
        Fill(data, core.Statuses, core.Notes, core.Memory);
        return data;
    }

    private static void Fill(CrashData data, List<CoreNotes.Status> statuses, List<ElfNote> notes, SparseMemory memory)
    {
        ReadOnlyMemory<byte> Body(uint type) => notes.Find(note => note.Type == type).Body;

        // A build that does not fill the hash in leaves zeros.
        if (Body(CoreNote.EspInfo) is { Length: > 4 } info
            && new CoreNotes.EspInfo(ElfFile.Stream(info)).ElfSha256 is { Length: >= BuildIds.MinLength } hash
            && hash.All(char.IsAsciiHexDigitLower) && hash.Any(digit => digit != '0'))
        {
            data.BuildId = hash;
        }

        CoreNotes.EspExtraInfo? extra =
            Body(CoreNote.EspExtraInfo) is { Length: >= 4 } body ? new(ElfFile.Stream(body)) : null;
        List<CoreNotes.EspRegister> registers = extra?.Registers ?? [];
        data.Threads.AddRange(statuses.Select(status => ReadTask(status, memory)));
        int crashed = statuses.FindIndex(status => status.ThreadId == extra?.CrashedTask);
        if (crashed < 0)
        {
            data.MarkIncomplete(
                "the core does not say which task crashed; ESP-IDF puts that one first, so it is taken");
            crashed = 0;
        }

        ThreadContext task = data.Threads[crashed];
        data.Threads[crashed] = task = task with
        {
            State = RunState.Running,
            Registers = task.Registers is { } own
                ? own with { Special = [.. own.Special, .. NameLevels(registers)] }
                : null,
        };
        string details = Encoding.UTF8.GetString(ElfFile.NameAt(Body(CoreNote.EspPanicDetails).Span, 0)).Trim();
        data.Crashes.Add(ReadCrash(task, registers, details));
        data.Threads[crashed] = data.Crashes[0].Context;
    }

    private static Crash ReadCrash(ThreadContext task, List<CoreNotes.EspRegister> registers, string details)
    {
        // The firmware gives special register numbers, and its converter 0 and 1. Unused pairs at the end are 0.
        uint? cause = registers.Find(register => register.Number is 232 or 0)?.Value;
        uint? address = registers.Find(register => register.Number is 238 or 1)?.Value;
        bool mayBeDeliberate =
            (cause, address) is (ExceptionCause.StoreProhibited, 0) or (ExceptionCause.IllegalInstruction, _);
        EspStop? stop = details.Length > 0 ? EspStop.OfMessage(details) ?? EspStop.Saying(details)
            : mayBeDeliberate ? FindAbortMessage(task)
            : EspStop.OfOwnCause(cause - FirstPseudoCause);
        var crash = new Crash { Kind = CrashKind.Exception, Context = task };
        return stop?.ApplyTo(crash)
            ?? (cause < FirstPseudoCause ? crash with { ExcCause = cause, ExcVaddr = address } : crash);
    }

    /// <summary>Before it had a note, the message is only where <c>panic_abort</c>'s argument points.</summary>
    private static EspStop? FindAbortMessage(ThreadContext task)
    {
        byte[] text = new byte[MaxMessageLength];
        int length = task.Registers?.A(2) is uint address ? task.Memory.Read(address, text) : 0;
        return EspStop.OfMessage(Encoding.UTF8.GetString(ElfFile.NameAt(text.AsSpan(0, length), 0)).Trim());
    }

    private static IEnumerable<KeyValuePair<string, uint>> NameLevels(List<CoreNotes.EspRegister> all) => all
        .Where(register => register.Number is (>= 177 and <= 183) or (>= 194 and <= 199))
        .DistinctBy(register => register.Number)
        .OrderBy(register => register.Number)
        .Select(register => KeyValuePair.Create(
            register.Number < 192 ? $"epc{register.Number - 176}" : $"eps{register.Number - 192}", register.Value));

    private static ThreadContext ReadTask(CoreNotes.Status status, SparseMemory memory)
    {
        CoreNotes.EspTask? block = FindControlBlock(status.ThreadId, memory);
        bool madeUp = status.Pc == MadeUpPc;
        return new ThreadContext
        {
            Id = status.ThreadId,
            Name = block?.Name is { Length: > 0 } name ? name : $"task 0x{status.ThreadId:x8}",
            Registers = madeUp ? null : CoreFile.RegistersOf(status),
            Note = madeUp ? "ESP-IDF found its stack corrupt and left it out" : null,
            Memory = memory,
            Stack = madeUp || block is null ? null : FindStack(status.Ar[1], block.StackLimit, memory),
        };
    }

    /// <summary>Options move the fields, but both list items always point back at the block.</summary>
    private static CoreNotes.EspTask? FindControlBlock(uint address, SparseMemory memory)
    {
        byte[] bytes = new byte[TaskSize];
        for (uint offset = 16; offset <= 32; offset += 4)
        {
            if (memory.Read(address + offset, bytes) == TaskSize
                && new CoreNotes.EspTask(ElfFile.Stream(bytes)) is var task
                && task.StateOwner == address && task.EventOwner == address)
            {
                return task;
            }
        }

        return null;
    }

    /// <summary>A stack's segment runs up to its base.</summary>
    private static StackBounds? FindStack(uint sp, uint limit, SparseMemory memory)
    {
        long end = memory.Pieces.FirstOrDefault(piece => piece.Address <= sp && sp < piece.End).End;
        return sp >= limit && end > limit && end - limit < MaxStackSize
            ? new StackBounds((uint)end, (uint)(end - limit))
            : null;
    }
}
