using DspExc.Analysis.Diagnosis;
using DspExc.Analysis.Matching;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols.Origins;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Reports;

/// <summary>One crash, explained.</summary>
internal sealed record CrashReport
{
    /// <summary>What the input recorded.</summary>
    public required Crash Crash { get; init; }

    /// <summary>
    /// The class of bug, free of addresses, values and cores, such as null-read, unaligned-write, divide-by-zero,
    /// bad-jump, stack-overflow or deadlock.
    /// </summary>
    public required string Cause { get; init; }

    /// <summary>The diagnosis in one sentence.</summary>
    public required string Summary { get; init; }

    /// <summary>The diagnosis without values read from the DSP's memory or text from its source.</summary>
    public required string RedactedSummary { get; init; }

    /// <summary>The code that explained it. The crashes of a log need not be of one build.</summary>
    public CodeMatch? Code { get; init; }

    /// <summary>The name of EXCCAUSE, such as LoadProhibited.</summary>
    public string? CauseName { get; init; }

    /// <summary>When it happened, on the DSP's clock.</summary>
    public double? Seconds { get; init; }

    /// <summary>Null when it is stale.</summary>
    public uint? Pc { get; init; }

    /// <summary>Whether the PC is a word of data, not a place in the code.</summary>
    public bool JumpedAway => Cause is "bad-jump" or "bad-return"
        || (Crash is { Kind: not CrashKind.Hang, ExcCause: uint cause } && ExceptionCause.IsFetch(cause));

    /// <summary>EXCVADDR, when the cause sets it.</summary>
    public uint? FaultAddress { get; init; }

    public string? Component { get; init; }

    public string? Thread { get; init; }

    /// <summary>With its text filled in from the ELF.</summary>
    public PanicInfo? Panic { get; init; }

    public Backtrace Backtrace { get; init; } = Backtrace.None;

    /// <summary>The faulting instruction, or its bytes.</summary>
    public string? Instruction { get; init; }

    /// <summary>What its load or store adds to the register, when it has just one.</summary>
    public int? FieldOffset { get; init; }

    /// <summary>The register that held the bad value.</summary>
    public RegisterValue? BadRegister { get; init; }

    /// <summary>The fault in the source's terms.</summary>
    public Culprit? Culprit { get; init; }

    /// <summary>Where the bad value came from, in one sentence.</summary>
    public string? Origin { get; init; }

    /// <summary>The instructions around the fault, when they were asked for.</summary>
    public IReadOnlyList<ListedInstruction> Listing { get; init; } = [];

    /// <summary>Findings besides the cause. They hold no value from the DSP's memory.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<RegisterValue> Registers { get; init; } = [];

    public IReadOnlyList<CoprocessorReport> Coprocessors { get; init; } = [];

    /// <summary>The stack from just below SP, when it was asked for.</summary>
    public IReadOnlyList<StackWord> Stack { get; init; } = [];
}

/// <summary><paramref name="Meaning"/> is the saved register that it is, or the symbol that it points into.</summary>
internal readonly record struct StackWord(uint Address, uint Value, string? Meaning);
