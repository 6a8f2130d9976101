using DspExc.Readers.Model;
using DspExc.Readers.Text;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Zephyr;

/// <summary>What was found of one Zephyr crash in a log, and the rules for what still belongs to it.</summary>
internal sealed class ZephyrPrint(long inputLine)
{
    /// <summary>Values are ranked in the order of printing, from this one on.</summary>
    public const int CoreRank = 1;

    private const uint CallLength = 3;
    private const uint RegionBits = 0xC0000000;
    private const uint FetchProhibited = 20;

    private static readonly string[] ArNames = [.. Enumerable.Range(0, 16).Select(n => n == 1 ? "SP" : $"A{n}")];
    private static readonly string[] SpecialNames = ["SAR", "LBEG", "LEND", "LCOUNT", "DEPC", "THREADPTR"];

    private readonly Dictionary<string, uint> _values = [];
    private int _lastRank;
    private bool _hasHeading;
    private bool _isDouble;
    private int _ends;
    private uint? _reason;
    private uint? _endCore;

    /// <summary>The names that an unfinished print had when this one began. Its other rows may still come.</summary>
    private string[]? _rivalNames;

    public bool HasStars { get; private set; }

    /// <summary>Two cores printed at once, and their rows cannot be told apart.</summary>
    public bool IsInterleaved { get; private set; }

    /// <summary>Old versions print the registers at each system call.</summary>
    public bool IsHarmless { get; set; }

    public bool IsAssertion { get; set; }

    public string? Condition { get; set; }

    public string? Message { get; set; }

    public (string File, int? Line)? Location { get; set; }

    public uint? ThreadId { get; set; }

    public string? ThreadName { get; set; }

    public List<(uint Pc, uint? Sp)> Frames { get; } = [];

    public string? BacktraceEnd { get; set; }

    public bool IsBacktraceCut { get; set; }

    public CoredumpLines? Coredump { get; set; }

    public bool AwaitsException => IsAssertion && HasNoException;

    public bool IsOnlyBacktrace => Frames.Count > 0 && !IsAssertion && HasNoException;

    public bool IsUnfinished => _hasHeading && _ends == 0;

    public bool HasEnded => _ends > 0;

    private bool HasNoException => !_hasHeading && _values.Count == 0 && _ends == 0 && Coredump is null;

    public void Start(bool hasStars, bool isDouble, ZephyrPrint? unfinished)
    {
        (_hasHeading, HasStars, _isDouble) = (true, hasStars, isDouble);

        // A third core joins two that are already mixed.
        _rivalNames = unfinished is null ? null
            : [.. unfinished._values.Keys.Where(name => unfinished._rivalNames?.Contains(name) != false)];
    }

    public bool Accepts(string name, int rank) => _rivalNames is not null && (_ends == 0 || IsInterleaved)
        ? !_values.ContainsKey(name) || !_rivalNames.Contains(name)
        : _ends == 0 && Coredump is null && !_values.ContainsKey(name) && (rank == 0 || rank > _lastRank);

    public void Set(string name, int rank, uint value)
    {
        IsInterleaved |= !_values.TryAdd(name, value) || (rank > 0 && rank < _lastRank);
        _lastRank = Math.Max(_lastRank, rank);
    }

    public void AddFrames(IEnumerable<(uint Pc, uint? Sp)> frames, bool goesOn)
    {
        if (goesOn || Frames.Count == 0)
        {
            Frames.AddRange(frames);
        }

        IsInterleaved |= _rivalNames is not null && Find("PC") is not null && !IsPc(Frames[0].Pc);
    }

    public bool AcceptsEnd(uint? core) =>
        IsInterleaved ? _ends < 2 : _ends == 0 && !IsHarmless && (_rivalNames is not null || !IsOther(core));

    public void End(uint? reason, uint? core)
    {
        _ends++;
        IsInterleaved |= IsOther(core);
        (_reason, _endCore) = (reason, core);
    }

    /// <summary>Takes over a backtrace that came before this print, if it starts at this PC.</summary>
    public bool Adopt(ZephyrPrint earlier)
    {
        if (Frames.Count > 0 || !IsPc(earlier.Frames[0].Pc))
        {
            return false;
        }

        Frames.AddRange(earlier.Frames);
        (BacktraceEnd, IsBacktraceCut) = (earlier.BacktraceEnd, earlier.IsBacktraceCut);
        return true;
    }

    public void AddTo(LogFindings findings)
    {
        bool isCertain = HasStars || IsAssertion || _ends > 0 || Frames.Count > 0 || Coredump is not null
            || _values.Count > (_hasHeading ? 0 : 2) || (Find("EXCCAUSE") ?? Find("VADDR")) is not null;
        if (IsHarmless || !isCertain)
        {
            return;
        }

        List<string> damage = [];
        if (IsInterleaved)
        {
            LeaveOutDisputed(damage);
        }

        ZephyrDump? dump = Coredump?.Decode(damage);
        if (dump?.Pc is uint pc && (Find("PC") ?? pc) != pc)
        {
            findings.Add(ZephyrDump.Format, dump.ToCrash() with { InputLine = inputLine }, [.. damage]);
            damage.Clear();
            dump = null;
        }

        // An assertion ends in cause 63 or 64, or in an illegal instruction. Any other fault is a crash of its own.
        if (IsAssertion && Find("EXCCAUSE") is not (null or 0 or ExceptionCause.SoftwarePanic or ZephyrReason.OopsCause))
        {
            var assertion = new ZephyrPrint(inputLine)
            {
                IsAssertion = true,
                Condition = Condition,
                Message = Message,
                Location = Location,
            };
            assertion.AddTo(findings);
            (IsAssertion, Condition, Message, Location) = (false, null, null, null);
        }

        bool hasException = _hasHeading || _values.Count > 0;
        Crash crash = ToCrash(dump?.ToCrash());
        if (Missing(hasException) is [_, ..] missing)
        {
            damage.Add(CrashWarnings.Missing(missing));
        }

        string format = dump is not null ? ZephyrDump.Format
            : hasException || Frames.Count > 0 ? "zephyr-fatal"
            : "panic-line";
        findings.Add(format, crash, damage);
    }

    private uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    /// <summary>After a prohibited fetch, Zephyr replaces the top bits of the first frame too.</summary>
    private bool IsPc(uint printed) => (((printed + CallLength) ^ Find("PC")) & ~RegionBits) == 0;

    private bool IsOther(uint? core) => core is not null && (Find("CPU") ?? core) != core;

    private void LeaveOutDisputed(List<string> damage)
    {
        damage.Add("two cores printed at the same time, and the rows that could be either's are left out");
        foreach (string name in _values.Keys.Except(_rivalNames ?? []).ToList())
        {
            _values.Remove(name);
        }

        Frames.Clear();
        (_reason, _endCore, ThreadId, ThreadName, Coredump) = (null, null, null, null, null);
    }

    private List<string> Missing(bool hasException)
    {
        // Zephyr saves, and prints, a4 to a15 in fours and only as far as they are in use.
        int arCount = (Array.FindLastIndex(ArNames, _values.ContainsKey) | 3) + 1;
        string[] expected = !hasException ? []
            : _values.ContainsKey("Invalid SP") ? ["CPU", "EXCCAUSE", "VADDR"]
            : ["CPU", "EXCCAUSE", "PC", "VADDR", "PS", .. ArNames[..Math.Max(4, arCount)], "SAR"];
        List<string> missing = [.. expected.Except(_values.Keys)];
        if (IsAssertion && Location?.Line is null)
        {
            missing.Add("the assertion's location");
        }

        if (IsBacktraceCut)
        {
            missing.Add("the end of the backtrace");
        }

        return missing;
    }

    /// <summary>The text goes first: the coredump's registers are less exact.</summary>
    private Crash ToCrash(Crash? dumped)
    {
        uint? cause = Find("EXCCAUSE") ?? dumped?.ExcCause;
        int? core = (int?)(Find("CPU") ?? _endCore);
        CrashKind kind = _isDouble ? CrashKind.DoubleException
            : IsAssertion ? CrashKind.Assert
            : _reason is null && dumped is not null && cause != ExceptionCause.SoftwarePanic ? dumped.Kind
            : ZephyrReason.Kind(_reason, cause);
        string? message = IsAssertion ? Message : ZephyrReason.Describe(_reason) ?? dumped?.Panic?.Message;
        var crash = new Crash
        {
            Kind = kind,
            Core = core,
            ExcCause = cause,
            ExcVaddr = Find("VADDR") ?? dumped?.ExcVaddr,
            Context = new ThreadContext
            {
                Id = ThreadId,
                Name = ThreadName,
                Core = core,
                Registers = ToRegisters(dumped?.Context.Registers),
                Memory = dumped?.Context.Memory ?? new SparseMemory(),
            },
            RecordedFrames = [.. Frames.Select((frame, index) => Restore(frame.Pc, frame.Sp, index, cause))],
            Panic = (message ?? Condition ?? Location?.File) is null ? null : new PanicInfo
            {
                File = Location?.File,
                Line = Location?.Line,
                Condition = Condition,
                Message = message,
            },
            StackWords = dumped?.StackWords,
            InputLine = inputLine,
        };
        string?[] warnings =
        [
            .. CrashWarnings.OfCause(crash),
            .. _values.ContainsKey("A15") ? [] : dumped?.Warnings ?? [],
            Find("Invalid SP") is uint sp ? $"SP (0x{sp:x8}) was outside the stack, so there are no registers" : null,
            _isDouble && Find("DEPC") is uint second
                ? $"the cause is that of the instruction at DEPC (0x{second:x8}); the PC is the first exception's"
                : null,
            Frames.Count > 0 ? "Zephyr subtracts 3 from each backtrace address; the frames have it added back" : null,
            BacktraceEnd,
        ];
        return crash with { Warnings = [.. warnings.OfType<string>().Distinct()] };
    }

    private Registers? ToRegisters(Registers? dumped)
    {
        var registers = new Registers
        {
            Pc = Find("PC") ?? dumped?.Pc,
            Ps = Find("PS") ?? dumped?.Ps,
            Ar = [.. ArNames.Select((name, index) => Find(name) ?? dumped?.A(index))],
            Special =
            [
                .. SpecialNames.Where(_values.ContainsKey)
                    .Select(name => KeyValuePair.Create(name.ToLowerInvariant(), _values[name]))
                    .UnionBy(dumped?.Special ?? [], register => register.Key),
            ],
        };
        bool isEmpty = (registers.Pc ?? registers.Ps) is null && registers.Special.Count == 0
            && registers.Ar.All(value => value is null);
        return isEmpty ? null : registers;
    }

    private RecordedFrame Restore(uint printed, uint? sp, int index, uint? cause)
    {
        // Zephyr takes the call size out of a return address only when bit 31 is set, so it misses call4.
        uint pc = index == 0 && IsPc(printed) ? _values["PC"] : printed + CallLength;
        bool keepsCallSize = index > 0 && pc >> 30 == 1 && cause != FetchProhibited;
        uint region = (Frames[0].Pc + CallLength) & RegionBits;
        return new RecordedFrame(keepsCallSize ? region | (pc & ~RegionBits) : pc, sp, printed);
    }
}
