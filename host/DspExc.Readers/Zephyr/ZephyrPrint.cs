using DspExc.Readers.Model;
using DspExc.Readers.Text;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Zephyr;

/// <summary>What was found of one Zephyr crash in a log, and the rules for what still belongs to it.</summary>
internal sealed class ZephyrPrint(long inputLine)
{
    /// <summary>Values are ranked in the order of printing, from this one on.</summary>
    public const int CoreRank = 1;

    /// <summary>The heading, and the rows of the cause, the PC, PS and its fields.</summary>
    private const int HeadRows = 5;

    private static readonly string[] ArNames = [.. Enumerable.Range(0, 16).Select(n => n == 1 ? "SP" : $"A{n}")];
    private static readonly string[] SpecialNames = ["SAR", "LBEG", "LEND", "LCOUNT", "DEPC", "THREADPTR"];

    private readonly Dictionary<string, uint> _values = [];
    private int _lastRank;
    private Heading _heading;
    private CrashKind? _headingKind;
    private Source _source;
    private int _ends;
    private long _endLine;
    private uint? _reason;
    private uint? _endCore;

    /// <summary>The names that an unfinished print had when this one began. Its other rows may still come.</summary>
    private string[] _rivalNames = [];

    /// <summary>What the firmware was reporting.</summary>
    public enum Occasion
    {
        FatalError,
        Assertion,

        /// <summary>Old versions print the registers at each system call, and carry on.</summary>
        SystemCall,

        /// <summary>Old versions print no fatal error after it.</summary>
        SpuriousInterrupt,
    }

    private enum Heading
    {
        NotSeen,

        /// <summary>Without stars, as in SOF's debug stream.</summary>
        Plain,
        Starred,
    }

    /// <summary>Whose rows these are.</summary>
    private enum Source
    {
        OneCore,

        /// <summary>Another print was unfinished when this one began, but no row of it has come since.</summary>
        Contested,

        /// <summary>Two cores printed at once, and their rows cannot be told apart.</summary>
        Interleaved,
    }

    public Occasion About { get; set; }

    /// <summary>Set when the rows are not an Xtensa processor's.</summary>
    public string? OtherProcessor { get; set; }

    public ReasonLine? LineAbove { get; init; }

    public string? Condition { get; set; }

    public string? Message { get; set; }

    public (string File, int? Line)? Location { get; set; }

    public uint? ThreadId { get; set; }

    public string? ThreadName { get; set; }

    public PrintedBacktrace Backtrace { get; private set; } = new();

    public CoredumpLines? Coredump { get; set; }

    public bool HasStars => _heading == Heading.Starred;

    public bool IsInterleaved => _source == Source.Interleaved;

    public bool IsAssertion => About == Occasion.Assertion;

    public bool AwaitsException => IsAssertion && HasNoException;

    public bool IsOnlyBacktrace => HasFrames && !IsAssertion && HasNoException;

    public bool IsUnfinished => _heading != Heading.NotSeen && !HasEnded;

    public bool HasEnded => _ends > 0;

    public bool HasFrames => Backtrace.Frames.Count > 0;

    /// <summary>Whether it has a heading or a register that only Xtensa prints.</summary>
    public bool HasRows => _heading != Heading.NotSeen || _values.Count > 0;

    private bool HasNoException => !HasRows && !HasEnded && Coredump is null && OtherProcessor is null;

    /// <summary>Zephyr goes from PS straight to its last lines when SP is outside a user thread's stack.</summary>
    private bool WithholdsRegisters => HasStars && _source == Source.OneCore && _endLine - inputLine == HeadRows
        && Find("PS") is uint ps && new ProcessorState(ps).Ring != 0 && Find("SAR") is null && Find("A0") is null;

    public void Start(bool hasStars, bool isDouble, ZephyrPrint? unfinished)
    {
        _heading = hasStars ? Heading.Starred : Heading.Plain;
        _headingKind = isDouble ? CrashKind.DoubleException : null;
        if (unfinished is not null)
        {
            // A third core joins two that are already mixed.
            _source = Source.Contested;
            _rivalNames = [.. unfinished._values.Keys
                .Where(name => unfinished._source == Source.OneCore || unfinished._rivalNames.Contains(name))];
        }
    }

    public bool Accepts(string name, int rank) => IsInterleaved || (_source == Source.Contested && !HasEnded)
        ? !_values.ContainsKey(name) || !_rivalNames.Contains(name)
        : !HasEnded && Coredump is null && !_values.ContainsKey(name) && (rank == 0 || rank > _lastRank);

    public void Set(string name, int rank, uint value)
    {
        MarkInterleavedIf(!_values.TryAdd(name, value) || (rank > 0 && rank < _lastRank));
        _lastRank = Math.Max(_lastRank, rank);
    }

    public void AddFrames(IEnumerable<(uint Pc, uint? Sp)> frames, bool goesOn)
    {
        if (goesOn || !HasFrames)
        {
            Backtrace.Frames.AddRange(frames);
        }

        MarkInterleavedIf(_source == Source.Contested && Find("PC") is uint pc && !Backtrace.StartsAt(pc));
    }

    public bool AcceptsEnd(uint? core) => IsInterleaved
        ? _ends < 2
        : !HasEnded && About != Occasion.SystemCall && (_source == Source.Contested || !IsOther(core));

    public void End(uint? reason, uint? core, long line)
    {
        _ends++;
        MarkInterleavedIf(IsOther(core));
        (_reason, _endCore, _endLine) = (reason, core, line);
    }

    /// <summary>Takes over a backtrace that came before this print, if it starts at this PC.</summary>
    public bool Adopt(ZephyrPrint earlier)
    {
        if (HasFrames || !earlier.Backtrace.StartsAt(Find("PC")))
        {
            return false;
        }

        Backtrace = earlier.Backtrace;
        return true;
    }

    public void AddTo(LogFindings findings)
    {
        if (OtherProcessor is not null && !HasRows)
        {
            findings.Unsupported ??= Coredump is null
                ? OtherProcessors.PrintRefusal(OtherProcessor, isZephyr: HasEnded)
                : OtherProcessors.CoredumpRefusal(OtherProcessor);
            return;
        }

        bool isCertain = HasStars || About != Occasion.FatalError || HasEnded || HasFrames || Coredump is not null
            || _values.Count > (_heading == Heading.NotSeen ? 2 : 0) || (Find("EXCCAUSE") ?? Find("VADDR")) is not null;
        if (About == Occasion.SystemCall || !isCertain)
        {
            return;
        }

        List<string> damage = [];
        if (IsInterleaved)
        {
            LeaveOutDisputed(damage);
        }

        ZephyrDump? dump = Coredump?.Decode(damage);
        if (dump?.OtherProcessor is string processor)
        {
            findings.Unsupported ??= OtherProcessors.CoredumpRefusal(processor);
            if (!HasRows)
            {
                return;
            }

            dump = null;
        }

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
                About = Occasion.Assertion,
                Condition = Condition,
                Message = Message,
                Location = Location,
            };
            assertion.AddTo(findings);
            (About, Condition, Message, Location) = (Occasion.FatalError, null, null, null);
        }

        Crash crash = ToCrash(dump);
        if (Missing(crash) is [_, ..] missing)
        {
            damage.Add(CrashWarnings.Missing(missing));
        }

        string format = dump is not null ? ZephyrDump.Format
            : HasRows || HasFrames || About == Occasion.SpuriousInterrupt ? "zephyr-fatal"
            : "panic-line";
        findings.Add(format, crash, damage);
    }

    private uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    private void MarkInterleavedIf(bool isMixed) => _source = isMixed ? Source.Interleaved : _source;

    private bool IsOther(uint? core) => core is not null && (Find("CPU") ?? core) != core;

    private void LeaveOutDisputed(List<string> damage)
    {
        damage.Add("two cores printed at the same time, and the rows that could be either's are left out");
        foreach (string name in _values.Keys.Except(_rivalNames).ToList())
        {
            _values.Remove(name);
        }

        Backtrace = new PrintedBacktrace();
        (_reason, _endCore, ThreadId, ThreadName, Coredump) = (null, null, null, null, null);
    }

    private List<string> Missing(Crash crash)
    {
        // Zephyr saves, and prints, a4 to a15 in fours and only as far as they are in use.
        int arCount = (Array.FindLastIndex(ArNames, _values.ContainsKey) | 3) + 1;
        string[] head = ["CPU", "EXCCAUSE", "PC", "VADDR", "PS"];
        string[] saved = [.. ArNames[..Math.Max(4, arCount)], "SAR"];

        // An oops has no heading, and none of the rows that go with it.
        bool isOops = _heading == Heading.NotSeen && !head.Any(_values.ContainsKey)
            && (crash.PrintedReason == RtosReason.Oops || (IsAssertion && Find("A2") == ZephyrReason.Oops));
        string[] expected = !HasRows ? []
            : _values.ContainsKey("Invalid SP") ? ["CPU", "EXCCAUSE", "VADDR"]
            : WithholdsRegisters ? head
            : isOops ? saved
            : [.. head, .. saved];
        List<string> missing = [.. expected.Except(_values.Keys)];
        if (IsAssertion && Location?.Line is null)
        {
            missing.Add("the assertion's location");
        }

        if (Backtrace.End == PrintedBacktrace.Ending.Cut)
        {
            missing.Add("the end of the backtrace");
        }

        return missing;
    }

    /// <summary>The text goes first: the coredump's registers are less exact.</summary>
    private Crash ToCrash(ZephyrDump? dump)
    {
        Crash? dumped = dump?.ToCrash();
        uint? cause = Find("EXCCAUSE") ?? dumped?.ExcCause;
        int? core = (int?)(Find("CPU") ?? _endCore);
        var crash = new Crash
        {
            Kind = CrashKind.Exception,
            Core = core,
            ExcCause = cause,
            ExcVaddr = Find("VADDR") ?? dumped?.ExcVaddr,
            SpLeftStack = _values.ContainsKey("Invalid SP") || WithholdsRegisters || dumped?.SpLeftStack == true,
            Context = new ThreadContext
            {
                Id = ThreadId,
                Name = ThreadName,
                Core = core,
                Registers = ToRegisters(dumped?.Context.Registers),
                Memory = dumped?.Context.Memory ?? new SparseMemory(),
            },
            RecordedFrames = Backtrace.Restore(Find("PC"), cause),
            RecordedFramesEndAtHandlerEntry = Backtrace.EndsAtHandlerEntry,
            StackWords = dumped?.StackWords,
            InputLine = inputLine,
        };
        uint? implied = About == Occasion.SpuriousInterrupt ? ZephyrReason.UnhandledInterrupt : null;
        crash = ZephyrReason.Apply(crash, _reason ?? dump?.Reason ?? implied);
        string?[] warnings =
        [
            .. crash.Warnings,
            .. _values.ContainsKey("A15") ? [] : dump?.RegisterWarnings ?? [],
            Find("Invalid SP") is uint frame
                ? $"Zephyr saved the registers at 0x{frame:x8}, just below SP and outside the stack, and printed none"
                : null,
            _headingKind == CrashKind.DoubleException && Find("DEPC") is uint second
                ? $"the cause is that of the instruction at DEPC (0x{second:x8}); the PC is the first exception's"
                : null,
            .. Backtrace.Warnings(cause),
        ];
        return crash with
        {
            Kind = _headingKind ?? (IsAssertion ? CrashKind.Assert : crash.Kind),
            Panic = ToPanic(crash),
            ErrorLine = MayHaveLoggedReason(crash) ? LineAbove?.Read() : null,
            Warnings = [.. warnings.OfType<string>().Distinct()],
        };
    }

    /// <summary>Nothing logs its way to a stack check or a CPU exception, and an assertion speaks for itself.</summary>
    private bool MayHaveLoggedReason(Crash crash) => About == Occasion.FatalError && _source == Source.OneCore
        && crash is { Kind: CrashKind.Panic, PrintedReason: not RtosReason.StackCheck };

    private PanicInfo? ToPanic(Crash crash)
    {
        string? message = IsAssertion ? Message : Message ?? crash.Panic?.Message;
        return (message ?? Condition ?? Location?.File) is null ? null : new PanicInfo
        {
            File = Location?.File,
            Line = Location?.Line,
            Condition = Condition,
            Message = message,
        };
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
}
