using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>Reads what Zephyr prints after a crash, also in SOF's debug-stream form.</summary>
internal sealed class ZephyrParser(LogFindings findings) : ILogParser
{
    private const int MaxFrames = 256;
    private const int MaxConditionLength = 1024;

    /// <summary>How close a location must be before the fatal error that it belongs to, in characters.</summary>
    private const int Near = 512;

    /// <summary>In the order of printing, each with the names that can follow it in its row.</summary>
    private static readonly (string Name, bool MayEndRow, string[] Next)[] Registers =
    [
        ("PC", false, ["VADDR"]), ("VADDR", true, ["Invalid SP"]), ("Invalid SP", true, []), ("DEPC", true, []),
        ("PS", true, ["PC"]), ("A0", false, ["SP", "A1"]), ("SP", false, ["A2"]), ("A1", false, ["A2"]),
        .. Enumerable.Range(2, 14).Select(n => ($"A{n}", n % 4 == 3, n % 4 == 3 ? [] : new[] { $"A{n + 1}" })),
        ("LBEG", false, ["LEND"]), ("LEND", false, ["LCOUNT"]), ("LCOUNT", true, []), ("SAR", true, []),
        ("THREADPTR", true, []),
    ];

    private ZephyrPrint? _print;
    private ZephyrPrint? _loneBacktrace;
    private long _lastOffset;
    private long _coredumpBytes;
    private bool _sawOtherProcessor;
    private bool _sawXtensa;

    /// <summary>Where k_panic or k_oops was called, on a port that prints it.</summary>
    private (string File, int? Line, long Offset)? _caller;

    public bool TryRead(ref Cursor cursor)
    {
        if (_print is not null && cursor.Offset - _lastOffset > LogFindings.MaxDistance)
        {
            HandOver();
        }

        Cursor at = cursor;
        bool read = cursor.Current switch
        {
            '#' => at.Take("#CD:") && ReadCoredumpLine(ref at),
            '@' => ReadCaller(ref at),
            >= 'A' and <= 'Z' => ReadMessage(ref at, cursor) || ReadRegisters(ref at, cursor),
            _ => false,
        };
        if (read)
        {
            cursor = at;
            _lastOffset = at.Offset;
        }
        else if (OtherProcessors.OfPrint(cursor.Rest) is string processor && cursor.AtWordStart)
        {
            bool isNew = _print is { HasEnded: true } or { HasRows: true } or { HasFrames: true };
            Open(cursor, isNew).OtherProcessor = processor;
            (_lastOffset, _sawOtherProcessor) = (cursor.Offset, true);
        }

        return read;
    }

    public void Close()
    {
        HandOver();

        // An assertion or a fatal error's line reads the same on every processor, so the other prints decide.
        if (_sawOtherProcessor && !_sawXtensa)
        {
            findings.Withdraw(crash => crash is { FromZephyr: true, ExcCause: null, RecordedFrames: [] });
        }
    }

    private void HandOver()
    {
        _sawXtensa |= _print is { HasRows: true };

        // With deferred logging the backtrace, which bypasses the log, comes out before its exception.
        if (_loneBacktrace is not null && _print?.Adopt(_loneBacktrace) != true)
        {
            _loneBacktrace.AddTo(findings);
        }

        _print?.AddTo(findings);
        (_print, _loneBacktrace) = (null, null);
    }

    private static bool FollowsStars(in Cursor at) => at.Before.TrimEnd(' ') is [.., '*'];

    private ZephyrPrint Open(in Cursor at, bool anew)
    {
        if (anew && _print is { IsOnlyBacktrace: true } && _loneBacktrace is null)
        {
            (_loneBacktrace, _print) = (_print, null);
        }
        else if (anew)
        {
            HandOver();
        }

        return _print ??= new ZephyrPrint(at.Line.Number) { LineAbove = ReasonLine.At(at) };
    }

    private bool ReadMessage(ref Cursor at, in Cursor start) =>
        at.Take("FATAL EXCEPTION") ? ReadHeading(ref at, start)
        : at.Take("ASSERTION FAIL") ? ReadAssertion(ref at, start)
        : at.Take("ZEPHYR FATAL ERROR") ? ReadFatalError(ref at, start)
        : at.Take("Stack Check Fail!") ? ReadOldFatalError(at, start, ZephyrReason.StackOverflow)
        : at.Take("Kernel OOPS!") ? ReadOldFatalError(at, start, ZephyrReason.Oops)
        : at.Take("Kernel Panic!") ? ReadOldFatalError(at, start, ZephyrReason.Panic)
        : at.Take("Current thread") ? ReadThread(ref at)
        : at.Take("SYSCALL PS") ? ReadSystemCall(start)
        : at.Take("Spurious INTERRUPT(s)") ? ReadSpuriousInterrupt(start)
        : at.Take("CPU") ? ReadCore(ref at, start)
        : at.Take("EXCCAUSE") ? !at.Precedes("0x") && ReadCause(ref at, start)
        : at.Take("Backtrace:")
            ? (_print is not null || at.Current is '0' or '\n') && ReadBacktrace(ref at, start, goesOn: false)
        : at.Take("BT") && _print is not null && start.AtWordStart && ReadBacktrace(ref at, start, goesOn: true);

    private bool ReadHeading(ref Cursor at, in Cursor start)
    {
        // Android's Java crashes have the same heading, with a colon.
        if (at.Current == ':')
        {
            return false;
        }

        ZephyrPrint? unfinished = _print is { IsUnfinished: true } ? _print : null;
        ZephyrPrint open = Open(start, anew: _print is not { AwaitsException: true });
        open.Start(FollowsStars(start), isDouble: at.Take("(DOUBLE)"), unfinished);
        return true;
    }

    private bool ReadAssertion(ref Cursor at, in Cursor start)
    {
        bool isPrinted = at.Precedes("[", "@");
        if (isPrinted)
        {
            ReadCondition(ref at, Open(start, anew: true));
        }

        return isPrinted;
    }

    private bool ReadSystemCall(in Cursor start)
    {
        Open(start, anew: true).About = ZephyrPrint.Occasion.SystemCall;
        return true;
    }

    private bool ReadSpuriousInterrupt(in Cursor start)
    {
        ZephyrPrint open = Open(start, anew: true);
        open.About = ZephyrPrint.Occasion.SpuriousInterrupt;
        open.Message = start.Line.Ended ? start.Rest.ToString() : null;
        return true;
    }

    private bool ReadCore(ref Cursor at, in Cursor start)
    {
        if (at.TakeDecimal(mayEndRow: false, "EXCCAUSE") is not uint core)
        {
            return false;
        }

        Set("CPU", ZephyrPrint.CoreRank, core, start);
        _ = at.Take("EXCCAUSE") && ReadCause(ref at, start);
        return true;
    }

    private bool ReadCause(ref Cursor at, in Cursor start)
    {
        if (at.TakeDecimal(mayEndRow: false, "(", "PS") is not uint cause)
        {
            return false;
        }

        Set("EXCCAUSE", ZephyrPrint.CoreRank + 1, cause, start);
        return true;
    }

    private void Set(string name, int rank, uint value, in Cursor at) =>
        Open(at, anew: _print?.Accepts(name, rank) == false).Set(name, rank, value);

    private bool ReadRegisters(ref Cursor result, in Cursor start)
    {
        if (!start.AtWordStart)
        {
            return false;
        }

        result = start;
        bool read = false;
        for (string[]? expected = null; expected is not [];)
        {
            if (ReadPair(ref result, expected) is not int index)
            {
                break;
            }

            read = true;
            expected = Registers[index].Next;
        }

        return read;
    }

    /// <summary>Reads a name and its value, and returns the name's index.</summary>
    private int? ReadPair(ref Cursor cursor, string[]? expected)
    {
        // Backwards, so that A10 is tried before A1.
        for (int index = Registers.Length - 1; index >= 0; index--)
        {
            (string name, bool mayEndRow, string[] next) = Registers[index];
            if (expected is null ? name[0] != cursor.Current : !expected.Contains(name))
            {
                continue;
            }

            Cursor at = cursor;
            if (!at.Take(name) || at.TakePointer(mayEndRow, next) is not uint value)
            {
                continue;
            }

            // Any message may mention a PC: the pair must stand in a row, or where a row starts.
            if (expected is not null || at.Precedes(next) || FollowsStars(cursor) || StartsRow(cursor, name, at))
            {
                // A value that comes out of order starts another crash. PS is exempt, by a rank of 0: Zephyr 1.x
                // printed it before the PC, and later versions print it after.
                Set(name == "A1" ? "SP" : name, name == "PS" ? 0 : ZephyrPrint.CoreRank + 2 + index, value, cursor);
                cursor = at;
                return index;
            }
        }

        return null;
    }

    /// <summary>Only the debug stream leaves the stars out, but a wrap can leave them on the line before.</summary>
    private bool StartsRow(in Cursor at, string name, in Cursor end) => _print is not null
        && (!at.Before.ContainsAnyExcept(' ', '>')
            || (!_print.HasStars && (name is "PS" or "DEPC" or "SAR" or "THREADPTR" || end.AtInputEnd)));

    private static void ReadCondition(ref Cursor at, ZephyrPrint open)
    {
        open.About = ZephyrPrint.Occasion.Assertion;
        Cursor start = at;
        if (at.Take("["))
        {
            Cursor first = at;
            for (int length = 0; length < MaxConditionLength && at.SkipGap() && !at.Precedes("] @"); length++)
            {
                // The condition was cut off, and this is the next message.
                if (at.Precedes("**", "ASSERTION FAIL", "FATAL E", "@"))
                {
                    break;
                }

                at.Advance();
            }

            // A line break may or may not stand for a space, so a wrapped condition is left out.
            bool closed = at.Precedes("] @");
            open.Condition = closed && at.Row == first.Row ? first.Rest[..(at.Column - first.Column)].ToString()
                : !closed && first.Line.Ended && first.Rest is [.. var whole, ']'] ? whole.ToString()
                : null;
            _ = at.Take("]");
        }

        long row = at.Row;
        if (!at.Take("@") || at.TakeLocation() is not (string file, var line)
            || (at.Row != row && file.EndsWith("lib/os/assert.c", StringComparison.Ordinal)))
        {
            at = start;
            return;
        }

        open.Location = (file, line);
        open.Message = AssertionMessage.After(at);
    }

    private bool ReadCaller(ref Cursor at)
    {
        if (at.Before.TrimEnd(' ') is not ([] or [.., '>' or ':' or ']']) || at.Rest is not ['@', ' ', ..]
            || !at.Take("@") || at.TakeLocation() is not (string file, int line))
        {
            return false;
        }

        _caller = file.EndsWith("lib/os/assert.c", StringComparison.Ordinal) ? null : (file, line, at.Offset);
        return true;
    }

    private bool ReadFatalError(ref Cursor at, in Cursor start)
    {
        uint? reason = at.TakeDecimal(mayEndRow: false, ":");
        bool isNamed = at.Take(":") && (at.TakeAny(ZephyrReason.Names) >= 0 || at.Take("Unknown error"));
        uint? core = isNamed && at.Take("on CPU") ? at.TakeDecimal(mayEndRow: true) : null;
        End(reason, core, start);
        return true;
    }

    /// <summary>Zephyr 1.x names the error between stars.</summary>
    private bool ReadOldFatalError(in Cursor end, in Cursor start, uint reason)
    {
        bool isStarred = FollowsStars(start) && end.Precedes("***");
        if (isStarred)
        {
            End(reason, null, start);
        }

        return isStarred;
    }

    private void End(uint? reason, uint? core, in Cursor start)
    {
        ZephyrPrint open = Open(start, anew: _print?.AcceptsEnd(core) == false);
        open.End(reason, core, start.Line.Number);
        if (_caller is (string file, var line, long offset) && start.Offset - offset < Near && !open.IsAssertion)
        {
            open.Location = (file, line);
        }

        _caller = null;
    }

    private bool ReadThread(ref Cursor at)
    {
        if (_print is null || !((_print.HasEnded && at.Take(":")) || at.Take("ID =")))
        {
            return false;
        }

        _print.ThreadId ??= at.TakePointer(mayEndRow: false, "(");
        if (_print.ThreadId is not null && at.Take("(") && at.Rest.IndexOf(')') is > 0 and int length)
        {
            _print.ThreadName ??= at.Rest[..length] is "unknown" ? null : at.Rest[..length].ToString();
        }

        return true;
    }

    private bool ReadBacktrace(ref Cursor at, in Cursor start, bool goesOn)
    {
        List<(uint Pc, uint? Sp)> frames = [];
        bool isListed = at.Rest.TrimStart(' ') is not ['0', ..];
        while (frames.Count < MaxFrames && PrintedFrames.TakePc(ref at, isListed) is uint pc)
        {
            _ = at.Take(":");
            frames.Add((pc, at.TakeWord("0x", "|", "CORRUPTED", "CONTINUES")));
            if (frames[^1].Sp is null)
            {
                break;
            }
        }

        if (frames.Count == 0)
        {
            return false;
        }

        ZephyrPrint open = Open(start, anew: !goesOn && _print is { HasFrames: true, IsInterleaved: false });
        open.AddFrames(frames.Take(MaxFrames - open.Backtrace.Frames.Count), goesOn);
        _ = at.Take("|<-");
        open.Backtrace.End = at.Take("CORRUPTED") ? PrintedBacktrace.Ending.Rejected
            : at.Take("CONTINUES") ? PrintedBacktrace.Ending.AtLimit
            : frames[^1].Sp is null || at.Precedes("0x") || !at.Line.Ended ? PrintedBacktrace.Ending.Cut
            : PrintedBacktrace.Ending.Whole;
        return true;
    }

    private bool ReadCoredumpLine(ref Cursor at)
    {
        bool begins = at.Take("BEGIN#");
        ZephyrPrint open = Open(at, anew: _print?.Coredump is CoredumpLines lines && (begins || lines.HasEnded));
        open.Coredump ??= new CoredumpLines();
        if (!begins)
        {
            open.Coredump.Read(ref at, ref _coredumpBytes);
        }

        return true;
    }
}
