using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Qemu;

/// <summary>Reads the NAME=VALUE list that QEMU prints for <c>info registers</c> or <c>-d cpu</c>.</summary>
internal sealed class QemuListingParser(LogFindings findings) : ILogParser
{
    private const uint ExceptionMode = 1 << 4;

    private static readonly string[] Shown =
    [
        "SAR", "LBEG", "LEND", "LCOUNT", .. Numbered("EPC{0}", 1, 7), .. Numbered("EPS{0}", 2, 6), "DEPC", "EXCSAVE1",
        "THREADPTR", "VECBASE", "INTERRUPT", "INTENABLE", "DEBUGCAUSE", "SCOMPARE1",
    ];

    private static readonly string[] Window = Numbered("A{0:00}", 0, 16);
    private static readonly string[] Physical = Numbered("AR{0:00}", 0, 64);

    /// <summary>MEPC and MEPS are read only so that, when wrapped, their ends are not taken for PC and PS.</summary>
    private static readonly string[] Names =
    [
        "PC", "PS", "EXCCAUSE", "EXCVADDR", "WINDOWBASE", "WINDOWSTART", "MEPC", "MEPS",
        .. Shown, .. Window, .. Physical,
    ];

    private readonly Dictionary<string, uint> _values = [];
    private int? _core;
    private long _firstLine;
    private bool _pcStartsInput;
    private bool _isFromHandler;
    private long _lastOffset;

    public bool TryRead(ref Cursor cursor)
    {
        if (!char.IsAsciiLetterUpper(cursor.Current) || !cursor.AtWordStart)
        {
            return false;
        }

        if (cursor.Offset - _lastOffset > LogFindings.MaxDistance)
        {
            Close();
        }

        Cursor at = cursor;
        if (at.Take("CPU#") && at.TakeDecimal(mayEndRow: true, "PC=") is uint number)
        {
            Close();
            _core = (int)number;
        }
        else if (!ReadPair(ref at, cursor))
        {
            return false;
        }

        cursor = at;
        _lastOffset = at.Offset;
        return true;
    }

    public void Close()
    {
        // QEMU prints EPC1 and EXCCAUSE between PC and DEPC. Without them, this is what a cut left of DEPC.
        if (_pcStartsInput && (Find("EPC1") ?? Find("EXCCAUSE")) is null && Find("EXCVADDR") is not null)
        {
            _values.Remove("PC");
        }

        // Other processors have a PC too.
        if (_values.Count > 1 && (Find("EXCCAUSE") ?? Find("EPC1") ?? Find("WINDOWBASE") ?? Find("A00")) is not null)
        {
            string[] missing = [.. ((string[])["PC", "PS", "EXCCAUSE", "EPC1", .. Window]).Except(_values.Keys)];
            findings.Add("qemu-registers", ToCrash(), missing.Length == 0 ? [] : [CrashWarnings.Missing(missing)]);
        }

        _values.Clear();
        (_core, _pcStartsInput, _isFromHandler) = (null, false, false);
    }

    private static string[] Numbered(string format, int first, int count) =>
        [.. Enumerable.Range(first, count).Select(number => string.Format(null, format, number))];

    private bool ReadPair(ref Cursor at, in Cursor start)
    {
        foreach (string name in Names)
        {
            at = start;
            if (name[0] != at.Current || !at.Take(name) || !at.Take("="))
            {
                continue;
            }

            long row = at.Row;
            bool prefixed = at.Take("0x");
            if (at.TakeDigits(out bool split) is not uint value || !at.EndsWord(repaired: false)
                || ((split || at.Row != row) && !IsBeforeName(at)))
            {
                return false;
            }

            if (_values.ContainsKey(name))
            {
                Close();
            }

            _firstLine = _values.Count == 0 ? start.Line.Number : _firstLine;
            _values[name] = value;
            _pcStartsInput |= name == "PC" && start.Offset == 0;
            _isFromHandler |= name == "EXCCAUSE" && prefixed;
            return true;
        }

        return false;
    }

    private static bool IsBeforeName(in Cursor at) =>
        at.AtLineEndOrPadding || at.Rest.TrimStart(' ') is [(>= 'A' and <= 'Z') or '=' or '<', ..];

    private uint? Find(string name) => _values.TryGetValue(name, out uint value) ? value : null;

    private Crash ToCrash()
    {
        // A listing is a snapshot. A level-1 interrupt (4) and an alloca (5) are routine, and a cause of 0 is also the
        // reset value, which the window handlers leave alone while they write EPC1.
        bool inVector = (Find("PS") & ExceptionMode) > 0;
        bool faulted = Find("EXCCAUSE") is 0 ? inVector && Find("EPC1") > 0 : Find("EXCCAUSE") is not (null or 4 or 5);

        // QEMU writes no 0x. Firmware that prints such a list without EPC1 does so in its exception handler.
        faulted |= _isFromHandler && Find("EPC1") is null;
        bool isDouble = faulted && inVector && Find("DEPC") > 0;
        uint? faultPc = !faulted ? null : Find(isDouble ? "DEPC" : "EPC1");
        int count = Find("AR32") is null ? 32 : 64;
        bool hasAll = Find("WINDOWBASE") < count / 4 && Physical.Take(count).All(_values.ContainsKey)
            && Find("WINDOWSTART") >> (count / 4) == 0
            && Window.Select((name, index) => Find(name) is not uint value
                || value == _values[Physical[((4 * _values["WINDOWBASE"]) + index) % count]]).All(agrees => agrees);
        var crash = new Crash
        {
            Kind = !faulted ? CrashKind.Hang : isDouble ? CrashKind.DoubleException : CrashKind.Exception,
            Core = _core,
            ExcCause = Find("EXCCAUSE"),
            ExcVaddr = Find("EXCVADDR"),
            FaultPc = inVector ? null : faultPc,
            InputLine = _firstLine,
            Context = new ThreadContext
            {
                Core = _core,
                Registers = new Registers
                {
                    Pc = (inVector ? faultPc : null) ?? Find("PC"),
                    Ps = Find("PS"),
                    Ar = [.. (hasAll ? Physical[..count] : Window).Select(Find)],
                    WindowBase = hasAll ? Find("WINDOWBASE") : null,
                    WindowStart = hasAll ? Find("WINDOWSTART") : null,
                    Special =
                    [
                        .. Shown.Where(_values.ContainsKey)
                            .Select(name => KeyValuePair.Create(name.ToLowerInvariant(), _values[name])),
                    ],
                },
            },
        };
        string stopped = Find("PC") is uint pc ? $"the core was stopped at 0x{pc:x8}" : "the core was stopped";
        return crash with
        {
            Warnings =
            [
                faulted
                    ? $"{stopped}, after the fault: a handler may have changed registers since"
                    : $"{stopped} with no sign of a fault: EXCCAUSE and EXCVADDR may be from a routine exception",
            ],
        };
    }
}
