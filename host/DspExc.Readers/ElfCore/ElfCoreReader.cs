using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols.Elf;

namespace DspExc.Readers.ElfCore;

/// <summary>Reads Xtensa ELF cores: ours, and any other that GDB reads.</summary>
internal static class ElfCoreReader
{
    /// <summary>True for any ELF, so that <see cref="Read"/> can say why one is no Xtensa core.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith(ElfFile.Magic);

    public static CrashData Read(ReadOnlyMemory<byte> file)
    {
        (List<CoreNotes.Status> statuses, List<ElfNote> notes, SparseMemory memory, List<string> damage) =
            CoreFile.Parse(file);
        var data = new CrashData { Format = "elf-core" };
        damage.ForEach(data.MarkIncomplete);
        if (!ExportedCore.TryFill(data, statuses, notes, memory))
        {
            FillFromStatuses(data, statuses, memory);
        }

        return data;
    }

    private static void FillFromStatuses(CrashData data, List<CoreNotes.Status> statuses, SparseMemory memory)
    {
        data.Threads.AddRange(statuses.Select(status => new ThreadContext
        {
            Name = $"thread {status.ThreadId}",
            Registers = CoreFile.RegistersOf(status),
            Memory = memory,
        }));

        // By convention the thread that took the signal comes first.
        data.Crashes.Add(new Crash { Kind = CrashKind.Exception, Context = data.Threads[0] });
        data.Notes.Add($"this core does not record the exception's cause; its signal is {statuses[0].Signal}");
    }
}
