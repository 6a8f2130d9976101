using System.Buffers;
using DspExc.Readers.Model;
using DspExc.Readers.Text;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Sof;

/// <summary>
/// Reads what sof-coredump-reader.py makes of an IPC3 exception file: a table of <c>name value</c> pairs, and then
/// the same registers and the stack as commands for GDB.
/// </summary>
internal sealed class CoredumpReaderParser(LogFindings findings) : ILogParser
{
    public static readonly string[] Markers = ["xccause"];

    private const int MaxStackWords = 1 << 16;

    private static readonly SearchValues<char> NameParts = SearchValues.Create("abcdefghijklmnopqrstuvwxyz0123456789");

    private static readonly string[] SpecialNames =
    [
        "epc1", "epc2", "epc3", "epc4", "epc5", "epc6", "epc7", "eps2", "eps3", "eps4", "eps5", "eps6", "eps7", "depc",
        "intenable", "interrupt", "sar", "debugcause", "excsave1",
    ];

    private static readonly string[] OtherNames =
        ["arch", "numaregs", "exccause", "excvaddr", "ps", "windowbase", "windowstart"];

    private readonly Dictionary<string, uint> _values = [];
    private readonly List<(uint Address, uint Word)> _stack = [];
    private (string File, int? Line)? _location;
    private long _firstLine;
    private long _lastOffset;

    public bool TryRead(ref Cursor cursor)
    {
        if (cursor.Current is not ('#' or 's'))
        {
            return false;
        }

        if (_values.Count > 0 && cursor.Offset - _lastOffset > LogFindings.MaxDistance)
        {
            Close();
        }

        Cursor at = cursor;
        bool read = at.Take("set $") ? ReadPair(ref at, isCommand: true)
            : at.Take("set *") ? ReadStackWord(ref at)
            : at.Take("# Location:") ? _values.Count > 0 && (_location = at.TakeLocation()) is not null
            : at.Take("#") && ReadPair(ref at, isCommand: false);
        if (read)
        {
            cursor = at;
            _lastOffset = at.Offset;
        }

        return read;
    }

    public void Close()
    {
        if (Find("exccause") is uint cause && (Find("excvaddr") ?? Find("epc1")) is not null)
        {
            Add(cause);
        }

        _values.Clear();
        _stack.Clear();
        _location = null;
    }

    private uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    private bool ReadPair(ref Cursor at, bool isCommand)
    {
        // A wrap may fall inside a name.
        string name = "";
        do
        {
            int length = at.SkipGap() ? at.Rest.IndexOfAnyExcept(NameParts) : 0;
            length = length < 0 ? at.Rest.Length : length;
            name += at.Rest[..length].ToString();
            at.Advance(length);
        }
        while (at.AtLineEnd && !at.AtInputEnd && name.Length is > 0 and < 12 && (!IsKnown(name) || IsDigitNext(at)));

        if (!IsKnown(name) || (isCommand && !at.Take("="))
            || (isCommand ? at.TakeWord() : at.TakeBareWord("#")) is not uint value)
        {
            return false;
        }

        // The commands repeat the table; any other repeat starts another dump.
        if (name is "arch" or "exccause" && Find(name) is uint earlier
            && (!isCommand || _stack.Count > 0 || earlier != value))
        {
            Close();
        }

        _firstLine = _values.Count == 0 ? at.Line.Number : _firstLine;
        _values.TryAdd(name, value);
        return true;
    }

    /// <summary>A single digit is the rest of a name such as ar30, since a value has eight.</summary>
    private static bool IsDigitNext(Cursor at) => at.SkipGap() && at.Rest is [>= '0' and <= '9', ' ' or '=', ..];

    private static bool IsKnown(string name) => SpecialNames.Contains(name) || OtherNames.Contains(name)
        || name is ['a', 'r', >= '0' and <= '9'] or ['a', 'r', >= '1' and <= '6', >= '0' and <= '9'];

    private bool ReadStackWord(ref Cursor at)
    {
        if (_values.Count == 0 || _stack.Count == MaxStackWords
            || at.TakeWord("=") is not uint address || !at.Take("=") || at.TakeWord() is not uint word)
        {
            return false;
        }

        _stack.Add((address, word));
        return true;
    }

    private void Add(uint cause)
    {
        // The script assumes 64 registers unless told otherwise, and then misplaces them and the stack.
        int count = Find("numaregs") == 32 ? 32 : 64;
        bool isMisread = count == 32 && Find("ar32") is not null;
        bool hasWindows = !isMisread && Find("windowbase") < count / 4 && Find("windowstart") >> (count / 4) == 0;
        var memory = new SparseMemory();
        foreach ((uint address, uint word) in isMisread ? [] : _stack)
        {
            memory.Add(address, BitConverter.GetBytes(word));
        }

        // Before panics had a cause of their own, they left it 0, and only then does the script print a location.
        PanicInfo? site =
            !isMisread && _location is ([_, ..] file, var line) ? SofPanic.Describe(null, file, line) : null;
        bool isPanic = cause == ExceptionCause.SoftwarePanic || (cause == 0 && site is not null);
        var registers = new Registers
        {
            Pc = Find("epc1"),
            Ps = Find("ps"),
            Ar = hasWindows ? [.. Enumerable.Range(0, count).Select(index => Find($"ar{index}"))] : [],
            WindowBase = hasWindows ? Find("windowbase") : null,
            WindowStart = hasWindows ? Find("windowstart") : null,
            Special =
                [.. SpecialNames.Where(_values.ContainsKey).Select(name => KeyValuePair.Create(name, _values[name]))],
        };
        var crash = new Crash
        {
            Kind = isPanic ? CrashKind.Panic : CrashKind.Exception,
            ExcCause = isPanic && cause == 0 ? null : cause,
            ExcVaddr = Find("excvaddr"),
            PcIsStale = isPanic,
            FaultPc = isPanic ? null : registers.Pc,
            Panic = isPanic ? site : null,
            Context = new ThreadContext { Registers = registers, Memory = memory },
            StackWords = _stack.Count > 0 ? _stack.Count : null,
            InputLine = _firstLine,
        };
        List<string> warnings = [.. CrashWarnings.OfCause(crash), SofPanic.DumpRoutineWarning];
        List<string> missing = [.. SpecialNames.Except(_values.Keys)];
        if (!hasWindows || registers.Ar.Contains(null))
        {
            missing.Add("address registers" + (isMisread ? " and the stack (run the script with -a LE32bit)" : ""));
        }

        if (registers.A(0) is not null)
        {
            warnings.Add("a0 to a15 are the dump routine's");
        }

        string[] damage = missing.Count == 0 ? [] : [CrashWarnings.Missing(missing)];
        findings.Add("sof-oops-ipc3", crash with { Warnings = warnings }, damage);
    }
}
