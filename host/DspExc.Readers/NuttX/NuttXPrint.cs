using System.Runtime.InteropServices;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.NuttX;

/// <summary>What was found of one NuttX crash in a log.</summary>
internal sealed class NuttXPrint(long inputLine)
{
    /// <summary>In the order of printing.</summary>
    public static readonly string[] RegisterNames =
    [
        "PC", "PS", "A0", "A1", "A2", "A3", "A4", "A5", "A6", "A7", "A8", "A9", "A10", "A11", "A12", "A13", "A14",
        "A15", "SAR", "CAUSE", "VADDR", "LBEG", "LEND", "LCNT",
    ];

    private const int AlwaysPrinted = 21;
    private const int MaxStackWords = 1 << 18;

    private readonly Dictionary<string, uint> _values = [];
    private readonly SparseMemory _memory = new();
    private int _stackWords;
    private StackBounds? _taskStack;
    private bool _isTaskStack;
    private bool _ranOnOtherStack;

    /// <summary>The registers of other cores and tasks follow those of the crash, in the same form.</summary>
    private bool _isPastOwnRegisters;

    /// <summary>Null when the line that tells is missing.</summary>
    public CrashKind? Kind { get; set; }

    public bool IsXtensa { get; set; }

    public string? OtherProcessor { get; set; }

    public bool HasAssertion { get; set; }

    public int? Core { get; set; }

    public uint? Cause { get; set; }

    public string? Task { get; set; }

    public PanicInfo? Panic { get; set; }

    /// <summary>The low end of the stack that is being described.</summary>
    public uint? StackLimit { get; set; }

    public bool AwaitsAssertion => !HasAssertion && _values.Count == 0;

    public void Set(string name, uint value)
    {
        _isPastOwnRegisters = _isPastOwnRegisters || !_values.TryAdd(name, value);
        IsXtensa |= name is "PS" or "SAR";
    }

    public void StartStack(bool isTask) => (_isTaskStack, StackLimit) = (isTask, null);

    public void SetStackSize(uint size)
    {
        if (!_isPastOwnRegisters && StackLimit is uint limit && size > 0 && size <= uint.MaxValue - limit)
        {
            _taskStack ??= _isTaskStack ? new StackBounds(limit + size, size) : null;
            _ranOnOtherStack |= !_isTaskStack && Find("A1") - limit <= size;
        }

        StackLimit = null;
    }

    public void AddStackRow(uint address, List<uint> words)
    {
        if (_stackWords < MaxStackWords)
        {
            _memory.Add(address, MemoryMarshal.AsBytes<uint>([.. words]).ToArray());
            _stackWords += words.Count;
        }
    }

    public void AddTo(LogFindings findings)
    {
        if (!IsXtensa)
        {
            if (HasAssertion || OtherProcessor is not null)
            {
                findings.Unsupported = OtherProcessor is null
                    ? "this log holds a NuttX assertion with no Xtensa registers, and dspexc reads only Xtensa; "
                        + "if the chip is one, include the lines that follow"
                    : $"this log holds a crash of NuttX on {OtherProcessor}, and dspexc reads only Xtensa; use GDB";
            }

            return;
        }

        if (Kind is null && !HasAssertion && _values.Count == 0)
        {
            return;
        }

        // Only an exception writes CAUSE and VADDR; after an assertion they hold whatever was in memory.
        bool isFault = Kind is CrashKind.Exception or CrashKind.DoubleException;
        var crash = new Crash
        {
            Kind = Kind ?? CrashKind.Exception,
            Core = Core,
            ExcCause = Kind == CrashKind.Exception ? Cause ?? Find("CAUSE") : null,
            ExcVaddr = isFault ? Find("VADDR") : null,
            Panic = Panic,
            Context = new ThreadContext
            {
                Name = Task,
                Core = Core,
                Registers = ToRegisters(),
                Memory = _memory,
                Stack = _ranOnOtherStack ? null : _taskStack,
            },
            StackWords = _stackWords > 0 ? _stackWords : null,
            InputLine = inputLine,
        };
        List<string> missing =
        [
            .. Kind is null ? ["the line that says why it stopped"] : Array.Empty<string>(),
            .. _values.Count == 0 ? ["the registers"] : RegisterNames[..AlwaysPrinted].Except(_values.Keys),
        ];
        findings.Add("nuttx-panic", crash, missing.Count == 0 ? [] : [CrashWarnings.Missing(missing)]);
    }

    private uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    /// <summary>An assertion in an interrupt handler may print registers that were never saved, as zeros.</summary>
    private Registers? ToRegisters() => _values.Values.All(value => value == 0) ? null : new Registers
    {
        Pc = Find("PC"),
        Ps = Find("PS"),
        Ar = [.. RegisterNames[2..18].Select(Find)],
        Special =
        [
            .. RegisterNames[18..].Where(name => _values.ContainsKey(name) && name is not ("CAUSE" or "VADDR"))
                .Select(name =>
                    KeyValuePair.Create(name == "LCNT" ? "lcount" : name.ToLowerInvariant(), _values[name])),
        ],
    };
}
