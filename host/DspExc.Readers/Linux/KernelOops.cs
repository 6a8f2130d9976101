using System.Runtime.InteropServices;
using DspExc.Readers.Model;
using DspExc.Readers.Sof;
using DspExc.Readers.Text;
using DspExc.Readers.Zephyr;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Linux;

/// <summary>What was found of one oops in a kernel log, and how much of it can be believed.</summary>
internal sealed class KernelOops(long inputLine)
{
    public const string Ipc3Format = "sof-oops-ipc3";
    public const string Ipc4Format = "sof-oops-ipc4";

    /// <summary>As printed, four to a row.</summary>
    public static readonly string[] RegisterNames =
    [
        "EXCCAUSE", "EXCVADDR", "PS", "SAR", "EPC1", "EPC2", "EPC3", "EPC4", "EPC5", "EPC6", "EPC7", "DEPC",
        "EPS2", "EPS3", "EPS4", "EPS5", "EPS6", "EPS7", "INTENABL", "INTERRU",
    ];

    private const int FirstPlaceholder = 5;
    private const int PrintedStackWords = 32;
    private const int PrintedArWords = 16;
    private const uint MaxStackLabel = 4096;

    private readonly List<(uint Label, List<uint> Words)> _stackRows = [];
    private uint? _stackPointer;
    private bool _hasStack;
    private bool _wordsHavePrefix;
    private uint?[]? _ar;

    public bool IsIpc4 { get; set; }

    public uint? Reason { get; set; }

    public (string File, int? Line)? Location { get; set; }

    public uint? NamedCause { get; set; }

    public Dictionary<string, uint> Registers { get; } = [];

    public int? ArWords => _ar?.Count(word => word is not null);

    private int StackWords => _stackRows.Sum(row => row.Words.Count);

    public void StartStack(uint? address)
    {
        _hasStack = true;
        _stackPointer = address;
        IsIpc4 |= address == 0 && Reason is null && Location is null;
    }

    public bool IsNextStackRow(uint label) => _stackRows.Count == 0
        ? _stackPointer is null || label - _stackPointer < (_stackPointer == 0 ? 1 : MaxStackLabel)
        : label > _stackRows[^1].Label && label - _stackRows[0].Label < MaxStackLabel;

    public void AddStackRow(uint label, List<uint> words, bool prefixed)
    {
        _stackRows.Add((label, words));
        _wordsHavePrefix |= prefixed && words.Count > 0;
    }

    public void StartAr()
    {
        _ar = new uint?[64];

        // Only IPC3 prints a reason and stack rows.
        IsIpc4 |= Reason is null && _stackRows.Count == 0;
    }

    public void AddArRow(int first, List<uint> words)
    {
        for (int index = 0; index < words.Count; index++)
        {
            _ar![first + index] ??= words[index];
        }
    }

    public void AddTo(LogFindings findings)
    {
        // With its first and last lines cut off, an IPC4 oops still shows in its zeros.
        uint[] placeholders = [.. RegisterNames[FirstPlaceholder..].Select(Find).OfType<uint>()];
        bool mayBeIpc4 = Reason is null && Location is null && _stackRows.Count == 0
            && placeholders.All(value => value == 0);
        IsIpc4 |= mayBeIpc4 && placeholders.Length > 6;
        uint? cause = Find("EXCCAUSE") ?? NamedCause;
        bool hasRecord = cause is not null || Registers.Count > 0 || _hasStack || _ar is not null;

        // With IPC4 the driver says "panic" for every Exception Caught, whatever caused it.
        CrashKind kind = SofPanic.Kind(Reason, cause, (hasRecord || IsIpc4) && Location is null);
        bool pcIsStale = !IsIpc4 && kind != CrashKind.Exception && Find("EPC1") is not null;
        List<string> warnings = [];
        var crash = new Crash
        {
            Kind = kind,
            ExcCause = cause,
            ExcVaddr = Find("EXCVADDR"),
            PcIsStale = pcIsStale,

            // Firmware that speaks IPC4 runs on Zephyr.
            PcIsInPanicRoutine = IsIpc4 && cause == ExceptionCause.SoftwarePanic,
            Panic = SofPanic.Describe(Reason, Location?.File, Location?.Line),
            Context = new ThreadContext
            {
                Registers = ReadRegisters(IsIpc4 || mayBeIpc4 ? FirstPlaceholder : RegisterNames.Length, warnings),
                Memory = ReadStack(warnings),
            },
            StackWords = _hasStack ? StackWords : null,
            ArWords = ArWords,
            InputLine = inputLine,
        };
        if (kind == CrashKind.Exception && Location is not null)
        {
            warnings.Add(SofPanic.StaleLocationWarning);
        }
        else if (!IsIpc4 && Location is { Line: > 0 })
        {
            findings.Note(SofPanic.HeaderLineNote);
        }

        findings.Note(IsIpc4
            ? "the stack is in /sys/kernel/debug/sof/exception, and a backtrace in the firmware's log (mtrace)"
            : "for a backtrace, give dspexc /sys/kernel/debug/sof/exception, copied before the DSP restarts");
        findings.AddRepeatable(
            IsIpc4 ? Ipc4Format : hasRecord || Location is null ? Ipc3Format : "panic-line",
            crash with { Warnings = [.. CrashWarnings.OfCause(crash), .. warnings] },
            Damage());
    }

    private uint? Find(string name) => Registers.TryGetValue(name, out uint value) ? value : null;

    private List<string> Damage()
    {
        List<string> missing = Registers.Count == 0
            ? ["the registers"]
            : [.. RegisterNames[..(IsIpc4 ? FirstPlaceholder : ^0)].Except(Registers.Keys)];
        if (IsIpc4 ? ArWords is not >= PrintedArWords : StackWords < PrintedStackWords)
        {
            string part = IsIpc4 ? "a0 to a15" : "the stack";
            missing.Add((IsIpc4 ? ArWords : StackWords) > 0 ? "part of " + part : part);
        }

        return missing.Count == 0 ? [] : [CrashWarnings.Missing(missing)];
    }

    private Registers? ReadRegisters(int realCount, List<string> warnings)
    {
        if (Registers.Count == 0 && ArWords is not > 0)
        {
            return null;
        }

        if (IsIpc4)
        {
            warnings.Add("with IPC4 the kernel prints placeholder zeros for EPC2 to EPC7, EPS2 to EPS7, DEPC, "
                + "INTENABLE and INTERRUPT; they are left out");
        }
        else
        {
            warnings.Add(SofPanic.DumpRoutineWarning);
            if (ArWords > 0)
            {
                warnings.Add("with IPC3 the kernel may print AR registers that it never fetched; they are left out");
            }
        }

        return new Registers
        {
            Pc = Find("EPC1"),
            Ps = Find("PS"),
            Ar = IsIpc4 && _ar is not null ? ZephyrDump.WithoutCopiedQuad(_ar[..PrintedArWords], warnings) : [],
            Special =
            [
                .. RegisterNames[3..realCount].Where(Registers.ContainsKey).Select(name => KeyValuePair.Create(
                    name switch { "INTENABL" => "intenable", "INTERRU" => "interrupt", _ => name.ToLowerInvariant() },
                    Registers[name])),
            ],
        };
    }

    private SparseMemory ReadStack(List<string> warnings)
    {
        // Until 2021 the labels counted words. The rows with bare words also read four times too far, so
        // that only the first two lie in the kernel's 128-byte copy of the stack.
        var memory = new SparseMemory();
        bool labelsCountWords = _stackRows.Any(row => (row.Label - (_stackPointer ?? _stackRows[0].Label)) % 16 != 0);
        uint scale = !labelsCountWords ? 1u : _wordsHavePrefix ? 4u : 16u;
        if (labelsCountWords)
        {
            warnings.Add(_wordsHavePrefix
                ? "this old kernel labels each 16-byte stack row 4 bytes on; the addresses were corrected"
                : "this old kernel prints host memory as stack: only rows 1 and 2 are the DSP's (from offsets 0 "
                    + "and 64), and the others are left out");
        }

        foreach ((uint label, List<uint> words) in _stackRows)
        {
            if (_stackPointer is uint start && (label - start) * scale is uint offset
                && (scale == 1 || offset < 4 * PrintedStackWords))
            {
                memory.Add(start + offset, MemoryMarshal.AsBytes<uint>([.. words]).ToArray());
            }
        }

        return memory;
    }
}
