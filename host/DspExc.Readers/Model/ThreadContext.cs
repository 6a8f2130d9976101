namespace DspExc.Readers.Model;

internal enum RunState
{
    Unknown,
    Running,
    Ready,
    Sleeping,
    Blocked,
    Ended,
}

/// <summary>A thread or an interrupt handler.</summary>
internal sealed record ThreadContext
{
    /// <summary>The address of its control block. Locks name their owners by it.</summary>
    public uint? Id { get; init; }

    public string? Name { get; init; }

    public int? Core { get; init; }

    public RunState State { get; init; }

    /// <summary>Module &lt;&lt; 16 | instance.</summary>
    public uint? Component { get; init; }

    /// <summary>Null when none were captured, as for a thread that ran on a core that did not answer.</summary>
    public Registers? Registers { get; init; }

    /// <summary>The captured memory that goes with these registers.</summary>
    public SparseMemory Memory { get; init; } = new();

    public StackBounds? Stack { get; init; }

    /// <summary>A backtrace that the firmware printed of a thread that did not crash, innermost first.</summary>
    public IReadOnlyList<RecordedFrame> RecordedFrames { get; init; } = [];

    /// <summary>The <see cref="LockState.Id"/> of the lock that it waits for.</summary>
    public uint? WaitsFor { get; init; }

    /// <summary>For an interrupt handler, what it interrupted. For a system call, the code that made it.</summary>
    public ThreadContext? Interrupted { get; init; }

    /// <summary>Whether this is a thread's kernel half, and <see cref="Interrupted"/> the same thread.</summary>
    public bool IsSystemCall => Id is not null && Interrupted?.Id == Id;

    /// <summary>The other thread or handler that this one interrupted.</summary>
    public ThreadContext? Preempted => IsSystemCall ? Interrupted!.Interrupted : Interrupted;

    /// <summary>The thread below all interrupts.</summary>
    public ThreadContext FindOutermost() => Interrupted?.FindOutermost() ?? this;

    /// <summary>Of a context that was running on its core.</summary>
    public IReadOnlyList<CoprocessorState> Coprocessors { get; init; } = [];

    /// <summary>Why its registers or stack are missing or doubtful.</summary>
    public string? Note { get; init; }
}

/// <param name="Base">The high end: the stack occupies the <paramref name="Size"/> bytes below it.</param>
/// <param name="Size">In bytes.</param>
/// <param name="Unused">Bytes at the low end that were never written, when the stack was painted.</param>
internal readonly record struct StackBounds(uint Base, uint Size, uint? Unused = null)
{
    public uint Limit => Base - Size;
}

/// <param name="Number">Its bit in CPENABLE.</param>
/// <param name="Address">Where its registers were saved.</param>
/// <param name="Size">Of that area; 0 when the coprocessor was off.</param>
/// <param name="Area">As much of the area as was captured.</param>
internal sealed record CoprocessorState(int Number, uint Address, int Size, SparseMemory Area);
