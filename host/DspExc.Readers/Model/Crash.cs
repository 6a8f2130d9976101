namespace DspExc.Readers.Model;

internal enum CrashKind
{
    Exception,
    DoubleException,
    Assert,
    Panic,
    Hang,
}

/// <summary>One failure, as its input recorded it: no symbols and no conclusions.</summary>
internal sealed record Crash
{
    public required CrashKind Kind { get; init; }

    public int? Core { get; init; }

    /// <summary>In ticks of <see cref="CrashData.ClockHz"/>.</summary>
    public ulong? Timestamp { get; init; }

    public uint? ExcCause { get; init; }

    /// <summary>As captured, also when the cause leaves it stale.</summary>
    public uint? ExcVaddr { get; init; }

    /// <summary>What failed, with the registers at the fault.</summary>
    public required ThreadContext Context { get; init; }

    /// <summary>The PC is as the input gave it but says nothing about this crash, as EPC1 in a SOF software panic.</summary>
    public bool PcIsStale { get; init; }

    /// <summary>The PC is in the routine through which an RTOS raises every panic, so its caller counts.</summary>
    public bool PcIsInPanicRoutine { get; init; }

    /// <summary>Zephyr's own handler recorded it, and the registers and frames are as that saves them.</summary>
    public bool FromZephyr { get; init; }

    /// <summary>The input shows that SP was outside its stack, though it may give neither SP nor the bounds.</summary>
    public bool SpLeftStack { get; init; }

    /// <summary>
    /// Set when the registers are those of a dump routine and not of the failed code: the unwinder starts from them
    /// and reports from the frame of this PC on.
    /// </summary>
    public uint? FaultPc { get; init; }

    /// <summary>A backtrace that the firmware printed, innermost first.</summary>
    public IReadOnlyList<RecordedFrame> RecordedFrames { get; init; } = [];

    /// <summary>The last of those frames is the entry of an interrupt or system call, not a thread's start.</summary>
    public bool RecordedFramesEndAtHandlerEntry { get; init; }

    public PanicInfo? Panic { get; init; }

    /// <summary>The error that the firmware logged on its way to a panic that has no message of its own.</summary>
    public string? ErrorLine { get; init; }

    /// <summary>What an RTOS printed as the kind of error that it found.</summary>
    public RtosReason? PrintedReason { get; init; }

    /// <summary>The kind of error that an RTOS found, whether it printed that or told our recorder.</summary>
    public RtosReason? Reason => PrintedReason ?? RtosPanic.Of(Panic)?.Reason;

    /// <summary>What the other cores were running, when a log prints that as part of this crash.</summary>
    public IReadOnlyList<ThreadContext> OtherCores { get; init; } = [];

    /// <summary>What its log says around it.</summary>
    public LogContext? Surroundings { get; init; }

    /// <summary>Values of this crash that cannot be trusted, and why.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Whole words of stack in a foreign input, also those that are not usable and so not in memory.</summary>
    public int? StackWords { get; init; }

    /// <summary>Whole words under the kernel's <c>AR registers:</c> heading.</summary>
    public int? ArWords { get; init; }

    /// <summary>The line of a text log on which it starts.</summary>
    public long? InputLine { get; init; }

    /// <summary>The index of an earlier crash that this one prints again.</summary>
    public int? RepeatOf { get; init; }
}

/// <param name="Pc">The faulting address or a return address, with any adjustment by the firmware undone.</param>
/// <param name="Sp">The frame's stack pointer.</param>
/// <param name="PrintedPc">The address as it was printed.</param>
internal readonly record struct RecordedFrame(uint Pc, uint? Sp, uint PrintedPc);

/// <summary>Where an assertion or panic was raised. Our recorder gives <see cref="Site"/>; other inputs give text.</summary>
internal sealed record PanicInfo
{
    /// <summary>The address of its item in the ELF's string table.</summary>
    public uint? Site { get; init; }

    public IReadOnlyList<uint> Arguments { get; init; } = [];

    public uint? Code { get; init; }

    public string? File { get; init; }

    public int? Line { get; init; }

    public string? Condition { get; init; }

    public string? Message { get; init; }
}
