using DspExc.Formats.Generated;
using DspExc.Readers.Model;
using DspExc.Symbols.Elf;

namespace DspExc.Readers.ElfCore;

/// <summary>The parts of an Xtensa ELF core, whoever wrote it.</summary>
/// <param name="Statuses">The registers of each thread.</param>
/// <param name="Notes">All notes, the writer's own among them.</param>
/// <param name="Memory">The loadable segments.</param>
/// <param name="Damage">What is missing, in words.</param>
internal sealed record CoreFile(
    List<CoreNotes.Status> Statuses, List<ElfNote> Notes, SparseMemory Memory, List<string> Damage)
{
    public const int MaxSegments = 8192;

    private const int MaxNotes = 16384;
    private const int MaxNoteSize = 1 << 16;

    /// <exception cref="DspExcException">It is another kind of ELF, or holds no registers.</exception>
    public static CoreFile Parse(ReadOnlyMemory<byte> file)
    {
        List<string> damage = [];
        var elf = new ElfFile(file, "the input");
        if (elf.Header.FileType != ElfFile.CoreType)
        {
            throw new DspExcException("the input is a program, not a crash; name a dump, and give this with --elf");
        }

        (SparseMemory memory, List<ElfNote> notes) = ReadSegments(elf, damage);
        List<CoreNotes.Status> statuses =
        [
            .. notes
                .Where(note => note is { Name: CoreNote.StatusName, Type: CoreNote.Status })
                .Where(note => note.Body.Length >= CoreNote.StatusSize)
                .Select(note => new CoreNotes.Status(ElfFile.Stream(note.Body))),
        ];
        if (statuses.Count == 0)
        {
            throw new DspExcException("the core holds no registers: it is cut short or damaged; copy it again");
        }

        return new CoreFile(statuses, notes, memory, damage);
    }

    /// <summary>What a status note says by itself.</summary>
    public static Registers RegistersOf(CoreNotes.Status status)
    {
        bool windowed = status.WindowStart != 0;

        // The note does not say how many registers the processor has.
        bool has64 = status.WindowStart > 0xFF || status.WindowBase > 7 || status.Ar.Skip(32).Any(value => value != 0);
        return new Registers
        {
            Pc = status.Pc,
            Ps = status.Ps,
            Ar = [.. status.Ar.Take(!windowed ? 16 : has64 ? 64 : 32).Select(value => (uint?)value)],
            WindowBase = windowed ? status.WindowBase : null,
            WindowStart = windowed ? status.WindowStart : null,
            Special =
            [
                new("sar", status.Sar),
                new("lbeg", status.Lbeg),
                new("lend", status.Lend),
                new("lcount", status.Lcount),
            ],
        };
    }

    private static (SparseMemory Memory, List<ElfNote> Notes) ReadSegments(ElfFile elf, List<string> damage)
    {
        if (elf.Header.SegmentCount > MaxSegments)
        {
            throw new DspExcException($"the core has over {MaxSegments} segments, the limit; check it for damage");
        }

        var memory = new SparseMemory();
        List<ElfNote> notes = [];
        long missing = 0;
        foreach (Elf32.Segment segment in elf.ReadSegments())
        {
            ReadOnlyMemory<byte> bytes = elf.Slice(segment.Offset, segment.FileSize);
            missing += segment.FileSize - bytes.Length;
            if (segment.Kind == ElfFile.LoadSegment && (segment.Flags & ElfFile.PaddingFlag) == 0)
            {
                memory.Add(segment.Address, bytes);
            }
            else if (segment.Kind == ElfFile.NoteSegment)
            {
                notes.AddRange(ElfFile.EnumerateNotes(bytes).Take(MaxNotes + 1));
            }

            if (notes.Count > MaxNotes)
            {
                throw new DspExcException($"the core has over {MaxNotes} notes, the limit; check it for damage");
            }
        }

        if (missing > 0)
        {
            damage.Add($"the core is cut short: {missing} bytes are missing");
        }

        notes.RemoveAll(note => note.Body.Length > MaxNoteSize);
        return (memory, notes);
    }
}
