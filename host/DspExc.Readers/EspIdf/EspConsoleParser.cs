using DspExc.Readers.Text;
using DspExc.Symbols;

namespace DspExc.Readers.EspIdf;

/// <summary>Reads what ESP-IDF prints about a crash, and decides which lines belong to one.</summary>
internal sealed class EspConsoleParser(LogFindings findings) : ILogParser
{
    public static readonly string[] Markers =
    [
        "Guru Med", "() was called", "assert failed", "A stack overflow", "Task watchdog got", "ktrace: 0x",
        "ktrace:0x", "EXCCAUSE", "MEPC", "ESP-ROM:", EspCoreParser.Marker,
    ];

    /// <summary>How many characters may lie between a message and the <c>abort()</c> that it leads to.</summary>
    private const int Near = 1024;

    /// <summary>How many lines a monitor may put between a backtrace and the end of its print.</summary>
    private const int DecodedLines = 48;

    private readonly EspCoreParser _dumps = new(findings);
    private EspPrint? _print;
    private (string Text, long Offset)? _heapDamage;
    private long _lastOffset;
    private long? _zephyrOffset;
    private bool _bootedAsRiscV;

    public bool TryRead(ref Cursor cursor)
    {
        if (_print is not null && cursor.Offset - _lastOffset > (_print.IsCertain ? LogFindings.MaxDistance : Near))
        {
            EndPrint();
        }

        Cursor at = cursor;
        bool read = cursor.Current switch
        {
            'a' or 'A' or 'T' when IsQuotedByDebugger(cursor.Before) => false,
            'a' => ReadAbortOrAssertion(ref at, cursor),
            'e' or 'r' or 'E' or 'F' or 'R' when NoticeBoundary(cursor) => false,
            'A' or 'B' or 'C' or 'D' or 'E' or 'G' or 'I' or 'L' or 'M' or 'P' or 'R' or 'S' or 'T' or 'W' =>
                ReadStart(ref at, cursor) || ReadPart(ref at, cursor) || ReadRegister(ref at, cursor),
            _ => false,
        };
        if (read)
        {
            cursor = at;
            _lastOffset = at.Offset;
        }

        return read;
    }

    public void Close()
    {
        EndPrint();
        _dumps.Close();
    }

    /// <summary>A decoded backtrace shows the message again, as an argument of those who passed it on.</summary>
    private static bool IsQuotedByDebugger(ReadOnlySpan<char> before) => before.EndsWith("Panic reason: ")
        || (before.TrimEnd("*ERO ").EndsWith('"') && before.Contains("=0x", StringComparison.Ordinal));

    private void EndPrint()
    {
        if (_print is not null)
        {
            // Messages read the same on every chip, so without registers only the boot tells which it is.
            _print.IsRiscV |= _bootedAsRiscV && _print is { IsCertain: true, HasXtensaRegisters: false };
            _dumps.LogHoldsPrints |= _print.IsCertain;
            _print.AddTo(findings);
            _print = null;
        }
    }

    private EspPrint Begin(in Cursor start, EspStop? stop = null)
    {
        EndPrint();
        _print = new EspPrint(start.Line.Number)
        {
            Stop = stop,
            HeapDamage = _heapDamage is (string text, long offset) && start.Offset - offset < Near ? text : null,
        };
        _heapDamage = null;
        return _print;
    }

    private bool BeginBeforeAbort(in Cursor start, EspStop stop, bool needsProof = false)
    {
        EspPrint print = Begin(start, stop);
        (print.AwaitsAbort, print.NeedsProof) = (true, needsProof);
        return true;
    }

    private bool ReadAbortOrAssertion(ref Cursor at, in Cursor start) =>
        at.Take("abort() was called") ? at.Precedes("at PC") && ReadAbort(ref at, start)
        : at.Take("assert failed:") ? ReadAssertion(ref at, start)
        : at.Take("assert failed!") ? BeginBeforeAbort(start, EspMessages.ReadKernelAssertion(start.Before), true)
        : at.Take("assertion \"") && EspMessages.ReadLibraryAssertion(ref at) is EspStop stop
            && BeginBeforeAbort(start, stop, needsProof: true);

    private bool ReadAssertion(ref Cursor at, in Cursor start)
    {
        EspStop stop = EspMessages.ReadAssertion(ref at);
        Begin(start, stop).NeedsProof = stop.Panic?.File is null;
        return true;
    }

    private bool ReadAbort(ref Cursor at, in Cursor start)
    {
        EspStop abort = EspMessages.ReadAbort(ref at);
        if (_print is { AwaitsAbort: true, IsOnlyMessage: true } print && start.Offset - _lastOffset < Near)
        {
            print.Stop = (print.Stop ?? abort) with { Core = abort.Core };
            (print.AwaitsAbort, print.NeedsProof) = (false, false);
        }
        else
        {
            Begin(start, abort);
        }

        return true;
    }

    private bool ReadStart(ref Cursor at, in Cursor start)
    {
        if (at.Take("Guru Meditation Error"))
        {
            ReadHeading(ref at, start);
        }
        else if (at.Take("A stack overflow in task"))
        {
            string? task = at.TakeBefore(EspMessages.MaxNameLength, "has been detected");
            BeginBeforeAbort(start, EspStop.Overflow(task?.Unwrapped()));
        }
        else if (at.Take("Stack canary watchpoint triggered"))
        {
            EspPrint print = _print is { HasHeading: true, IsOnlyMessage: true } ? _print : Begin(start);
            string? task = at.Take("(") ? at.TakeBefore(EspMessages.MaxNameLength, ")") : null;
            print.Stop = EspStop.Overflow(task?.Unwrapped()) with { Core = print.Stop?.Core };
        }
        else if (at.Take("Stack smashing protect failure"))
        {
            BeginBeforeAbort(start, EspStop.Saying("stack smashing: a function wrote past a local variable"));
        }
        else if (at.Take("ESP_ERROR_CHECK failed"))
        {
            return at.Current == ':' && BeginBeforeAbort(start, EspMessages.ReadErrorCheck(ref at));
        }
        else if (at.Take(EspStop.TaskWatchdog) || (_print?.Watchdog is null && at.Take("Tasks currently running:")))
        {
            Begin(start).Watchdog = new EspWatchdog();
        }
        else if (at.Take("CORRUPT HEAP:"))
        {
            _heapDamage = ($"the heap was found corrupt just before: {at.Rest.Trim(' ')}", at.Offset);
        }
        else
        {
            return false;
        }

        return true;
    }

    private void ReadHeading(ref Cursor at, in Cursor start)
    {
        (int? core, string? reason) = EspMessages.ReadHeading(ref at);
        EspStop? stop = reason is null ? null : EspStop.OfHeading(reason);
        stop = stop is null ? null : stop with { Core = core ?? stop.Core };

        // A handler that crashes before it prints the registers repeats its heading without end.
        if (_print is not { HasHeading: true, IsOnlyMessage: true } || _print.Stop != stop)
        {
            // With the cache off, the handler's own code may be out of reach.
            bool isInHandler = _print is { HasHeading: true, IsOnlyMessage: true } earlier
                && (earlier.IsInHandler || earlier.Stop?.Panic?.Message == EspStop.CacheOff);
            EspPrint print = Begin(start, stop);
            (print.HasHeading, print.IsInHandler) = (true, isInHandler);
            print.IsRiscV = reason is not null && EspMessages.IsRiscVReason(reason);
        }
    }

    private bool ReadPart(ref Cursor at, in Cursor start)
    {
        if (at.Take("Backtrace:"))
        {
            return ReadBacktrace(ref at, start);
        }

        if (at.Take(EspCoreParser.Marker))
        {
            ReadCoreDump(ref at);
            return true;
        }

        Cursor row = at;
        if (row.TakeAny("MEPC :", "MSTATUS :") >= 0 && row.TakeWord() is not null
            && (_print is not null || row.Precedes("RA :", "MTVEC :")))
        {
            at = row;
            (_print ?? Begin(start)).IsRiscV = true;
            return true;
        }

        if (_print is not null && at.Take("Register dump:"))
        {
            StartCpu(null, start);
            return true;
        }

        Cursor title = at;
        if (title.Take("Core") && title.TakeCore() is int core && title.Take("register dump"))
        {
            at = title;
            StartCpu(core, start);
            return true;
        }

        return _print is not null && (ReadWatchdog(ref at, _print) || ReadDetail(ref at, _print));
    }

    private void StartCpu(int? core, in Cursor start)
    {
        EspPrint print = _print is null || (_print.HasPrinted(core) && !_print.IsRiscV) ? Begin(start) : _print;
        print.StartCpu(core ?? print.Stop?.Core);
    }

    private bool ReadWatchdog(ref Cursor cursor, EspPrint print)
    {
        Cursor at = cursor;
        if (print.Watchdog is not EspWatchdog watchdog)
        {
            return false;
        }

        if (at.Take("Aborting."))
        {
            watchdog.Aborts = print.AwaitsAbort = true;
        }
        else if (at.Take("Print CPU") && at.TakeCore() is int core)
        {
            StartCpu(core, cursor);
        }
        else if (!print.IsOnlyMessage || !watchdog.ReadTask(ref at))
        {
            return false;
        }

        cursor = at;
        return true;
    }

    private static bool ReadDetail(ref Cursor at, EspPrint print)
    {
        if (at.Take("ELF file SHA256:"))
        {
            string id = string.Concat(at.Rest.TrimStart(' ').ToString().TakeWhile(char.IsAsciiHexDigitLower));

            // A build that does not fill it in prints zeros.
            print.BuildId = id.Length >= BuildIds.MinLength && id.Any(digit => digit != '0') ? id : null;
            return true;
        }

        if (at.Take("Re-entered core dump"))
        {
            print.IsInHandler = true;
            return true;
        }

        if (print is not { HasHeading: true, IsOnlyMessage: true, Stop.Panic.Message: string message }
            || EspMessages.ReadCloserReason(ref at, message) is not EspStop closer)
        {
            return false;
        }

        print.Stop = closer with { Core = print.Stop.Core };
        return true;
    }

    /// <summary>Ends the print when the chip has restarted, or Zephyr has begun a print of its own.</summary>
    private bool NoticeBoundary(Cursor at)
    {
        if (at.Take("ESP-ROM:esp32"))
        {
            // The C, H and P series are RISC-V.
            _bootedAsRiscV = at.Current is 'c' or 'h' or 'p';
        }
        else if (at.TakeAny("ets Jun", "ets Jul") >= 0)
        {
            // The first ESP32's ROM gives only its date.
            _bootedAsRiscV = false;
        }
        else if (at.Take("FATAL EXCEPTION"))
        {
            _zephyrOffset = at.Offset;
        }
        else if (at.TakeAny("Rebooting...", "rst:0x") < 0)
        {
            return false;
        }

        EndPrint();
        return true;
    }

    private bool ReadRegister(ref Cursor at, in Cursor start)
    {
        at = start;
        if (start.Current is not ('A' or 'E' or 'L' or 'P' or 'S') || !start.AtWordStart
            || EspCpu.TakeRegister(ref at) is not (string name, uint value, bool inRow))
        {
            return false;
        }

        bool continuesPrint = _print is { IsRiscV: true } or { IsOnlyMessage: true }
            || (_print is { AwaitsBacktrace: true } && _print.Cpu.Find(name) is null);
        if (!continuesPrint)
        {
            // Any message may mention a PC, so only a row starts a crash.
            if (!inRow)
            {
                return false;
            }

            Begin(start);
        }

        _print!.Cpu.Set(name, value);
        return true;
    }

    private bool ReadBacktrace(ref Cursor at, in Cursor start)
    {
        bool hasSpace = at.Rest is [' ', '0', ..];
        if (EspCpu.TakeBacktrace(ref at) is not { } backtrace)
        {
            return false;
        }

        if (_print is not { AwaitsBacktrace: true })
        {
            // Zephyr prints the same line without the space, and so does ESP-IDF 4.4.
            bool looksOwn = hasSpace && backtrace.Frames[0].Sp >> 24 == 0x3F
                && (backtrace.Frames.Count > 1 || backtrace.End is not null);
            if (start.Offset - _zephyrOffset < LogFindings.MaxDistance
                || !(looksOwn || at.IsSoonFollowedBy(DecodedLines, "ELF file SHA256", EspCoreParser.Marker)))
            {
                return false;
            }

            Begin(start);
        }

        _print!.Cpu.Set(backtrace);
        return true;
    }

    private void ReadCoreDump(ref Cursor at)
    {
        // The converter's listing has the same title, after the chip's name.
        if (at.Before.Contains("ESP32", StringComparison.Ordinal))
        {
            findings.Unsupported = "this log holds esp-coredump's listing of a core dump, which dspexc does not read; "
                + "give it the dump itself";
            return;
        }

        long line = at.Line.Number;
        string text = EspCoreParser.TakeText(ref at);
        if (_print is { IsCertain: true, Watchdog: null or { Aborts: true } })
        {
            _print.CoreDump = text;
            EndPrint();
        }
        else
        {
            _dumps.Add(text, line);
        }
    }
}
