namespace DspExc.Readers.Model;

/// <summary>The one crash model: everything that an input holds, whatever its format.</summary>
internal sealed class CrashData
{
    /// <summary>The name of the input format in reports, such as <c>dspdump</c>.</summary>
    public required string Format { get; set; }

    /// <summary>Whether all arrived undamaged. When it did not, <see cref="Warnings"/> says what.</summary>
    public bool Complete { get; set; } = true;

    public List<string> Warnings { get; } = [];

    /// <summary>Facts and advice that are no damage, such as where to look after a time-out.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Lower-case hex.</summary>
    public string? BuildId { get; set; }

    public uint? ClockHz { get; set; }

    /// <summary>The host's time of capture.</summary>
    public DateTimeOffset? CapturedAt { get; set; }

    /// <summary>What made the host capture, in words.</summary>
    public string? Trigger { get; set; }

    /// <summary>The primary one first.</summary>
    public List<Crash> Crashes { get; } = [];

    /// <summary>Each time that the host gave up waiting, earliest first.</summary>
    public List<HostTimeout> Timeouts { get; } = [];

    /// <summary>What was running at the first crash or time-out, or at the end of a log with neither.</summary>
    public FirmwareIdentity? Firmware { get; set; }

    /// <summary>True when the crashes belong to one incident, so that later ones are secondary; false for a log of separate ones.</summary>
    public bool OneIncident { get; set; } = true;

    /// <summary>Every thread. One that crashed is the same object as its <see cref="Crash.Context"/>.</summary>
    public List<ThreadContext> Threads { get; } = [];

    public List<CoreState> Cores { get; } = [];

    /// <summary>The cores whose state is from before the crash, and so may be out of date.</summary>
    public List<int> EarlierSnapshots { get; } = [];

    public List<LockState> Locks { get; } = [];

    public List<MemoryRegion> Regions { get; } = [];

    /// <summary>Those of the first core that crashed come first.</summary>
    public List<AudioBuffer> Audio { get; } = [];

    public List<LoadedModule> Modules { get; } = [];

    /// <summary>The log before the crash, all cores merged by time.</summary>
    public List<LogRecord> Log { get; } = [];

    /// <summary>Moments of the capture, for a timeline.</summary>
    public List<CaptureEvent> Events { get; } = [];

    /// <summary>The device's boots, when the crash was found after a reset.</summary>
    public StoredBoots? History { get; set; }

    public static string DescribeEarlierSnapshot(int core) => $"the snapshot of core {core} is from before the crash";

    /// <summary>Each context once, and a handler before what it interrupted.</summary>
    public List<ThreadContext> ListContexts()
    {
        List<ThreadContext> roots =
        [
            .. Crashes.Select(crash => crash.Context),
            .. Threads,
            .. Cores.Select(core => core.Context).OfType<ThreadContext>(),
        ];
        var seen = new HashSet<ThreadContext>(ReferenceEqualityComparer.Instance);
        var contexts = new List<ThreadContext>();
        foreach (ThreadContext root in roots)
        {
            for (ThreadContext? next = root; next is not null && seen.Add(next); next = next.Interrupted)
            {
                contexts.Add(next);
            }
        }

        return contexts;
    }

    /// <summary>One address space. Where copies differ, that of the earlier context wins.</summary>
    public SparseMemory MergeMemory()
    {
        var merged = new SparseMemory();
        IEnumerable<SparseMemory> memories =
            ListContexts().Select(context => context.Memory).Concat(Regions.Select(region => region.Memory)).Distinct();
        foreach (SparseMemory.Piece piece in memories.SelectMany(memory => memory.Pieces))
        {
            merged.Add(piece.Address, piece.Bytes);
        }

        return merged;
    }

    public void MarkIncomplete(string warning)
    {
        Complete = false;
        Warnings.Add(warning);
    }
}

internal enum CoreStatus
{
    Running,
    Crashed,
    Hung,
    NoAnswer,
}

/// <param name="Core">Its number.</param>
/// <param name="Status">What the host found.</param>
/// <param name="Context">What it was running, when it recorded itself.</param>
/// <param name="DroppedLogEntries">Entries lost to a full FIFO.</param>
internal sealed record CoreState(int Core, CoreStatus Status, ThreadContext? Context = null, uint DroppedLogEntries = 0);

/// <param name="Id">Its address.</param>
/// <param name="Name">Its name, if it has one.</param>
/// <param name="Owner">The <see cref="ThreadContext.Id"/> of its holder; null when it is free.</param>
internal sealed record LockState(uint Id, string? Name, uint? Owner);

/// <summary>Memory that the integrator registered. <paramref name="Memory"/> holds what arrived of it.</summary>
internal sealed record MemoryRegion(string Name, uint Address, uint Size, SparseMemory Memory);

/// <summary>A log entry, not yet formatted. When <paramref name="Dropped"/> is not 0 it stands for that many lost ones.</summary>
internal sealed record LogRecord(
    int Core, ulong Timestamp, uint Component, int FileId, int Line, IReadOnlyList<uint> Arguments, uint Dropped = 0);

internal enum CaptureEventKind
{
    Fault,
    Notification,
    Snapshot,
    EndOfDump,
}

/// <summary><paramref name="Timestamp"/> is in ticks of <see cref="CrashData.ClockHz"/>.</summary>
internal sealed record CaptureEvent(CaptureEventKind Kind, int Core, ulong Timestamp);
