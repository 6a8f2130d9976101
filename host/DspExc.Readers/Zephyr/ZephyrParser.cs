using DspExc.Readers.EspIdf;
using DspExc.Readers.Text;

namespace DspExc.Readers.Zephyr;

/// <summary>Reads what Zephyr prints after a crash, also in SOF's debug-stream form.</summary>
internal sealed class ZephyrParser(Findings findings) : ILogParser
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

    private ZephyrPrint? print;
    private ZephyrPrint? loneBacktrace;
    private long lastOffset;
    private long coredumpBytes;

    /// <summary>Where k_panic or k_oops was called, on a port that prints it.</summary>
    private (string File, int? Line, long Offset)? caller;

    public bool TryRead(ref Cursor cursor)
    {
        if (print is not null && cursor.Offset - lastOffset > Findings.MaxDistance)
        {
            Close();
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
            lastOffset = at.Offset;
        }

        return read;
    }

    public void Close()
    {
        // With deferred logging the backtrace, which bypasses the log, comes out before its exception.
        if (loneBacktrace is not null && print?.Adopt(loneBacktrace) != true)
        {
            loneBacktrace.AddTo(findings);
        }

        print?.AddTo(findings);
        (print, loneBacktrace) = (null, null);
    }

    private static bool FollowsStars(in Cursor at) => at.Before.TrimEnd(' ') is [.., '*'];

    private ZephyrPrint Open(in Cursor at, bool anew)
    {
        if (anew && print is { IsOnlyBacktrace: true } && loneBacktrace is null)
        {
            (loneBacktrace, print) = (print, null);
        }
        else if (anew)
        {
            Close();
        }

        return print ??= new ZephyrPrint(at.Line.Number);
    }

    private bool ReadMessage(ref Cursor at, in Cursor start)
    {
        switch (at.TakeAny(
            "FATAL EXCEPTION", "ASSERTION FAIL", "ZEPHYR FATAL ERROR", "Current thread", "SYSCALL PS", "CPU",
            "EXCCAUSE", "Backtrace:", "BT", EspCoreParser.Marker))
        {
            // Android's Java crashes have the same heading, with a colon.
            case 0 when at.Current != ':':
                ZephyrPrint? unfinished = print is { IsUnfinished: true } ? print : null;
                ZephyrPrint open = Open(start, anew: print is not { AwaitsException: true });
                open.Start(FollowsStars(start), isDouble: at.Take("(DOUBLE)"), unfinished);
                return true;
            case 1 when at.Precedes("[", "@"):
                ReadAssertion(ref at, Open(start, anew: true));
                return true;
            case 2:
                ReadFatalError(ref at, start);
                return true;
            case 3 when print is not null && ((print.HasEnded && at.Take(":")) || at.Take("ID =")):
                ReadThread(ref at, print);
                return true;
            case 4:
                Open(start, anew: true).IsHarmless = true;
                return true;
            case 5 when at.TakeDecimal(mayEndRow: false, "EXCCAUSE") is uint core:
                Set("CPU", ZephyrPrint.CoreRank, core, start);
                _ = at.Take("EXCCAUSE") && ReadCause(ref at, start);
                return true;
            case 6:
                return !at.Precedes("0x") && ReadCause(ref at, start);
            case 7 when print is not null || at.Current is '0' or '\n':
                return ReadBacktrace(ref at, start, goesOn: false);
            case 8 when print is not null && start.AtWordStart:
                return ReadBacktrace(ref at, start, goesOn: true);

            // ESP-IDF 4.4 prints a backtrace as Zephyr does, and its core dump says more.
            case 9 when print is { IsOnlyBacktrace: true }:
                print = null;
                return false;
            default:
                return false;
        }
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
        Open(at, anew: print?.Accepts(name, rank) == false).Set(name, rank, value);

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
                // In 2018 PS came first, so it has no rank.
                Set(name == "A1" ? "SP" : name, name == "PS" ? 0 : ZephyrPrint.CoreRank + 2 + index, value, cursor);
                cursor = at;
                return index;
            }
        }

        return null;
    }

    /// <summary>Only the debug stream leaves the stars out, but a wrap can leave them on the line before.</summary>
    private bool StartsRow(in Cursor at, string name, in Cursor end) => print is not null
        && (!at.Before.ContainsAnyExcept(' ', '>')
            || (!print.HasStars && (name is "PS" or "DEPC" or "SAR" or "THREADPTR" || end.AtInputEnd)));

    private static void ReadAssertion(ref Cursor at, ZephyrPrint open)
    {
        open.IsAssertion = true;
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
        if (at.AtLineEnd && at.Excerpt[at.Row + 1] is { Ended: true } next
            && next.Text.TrimStart('>').StartsWith(TextLine.Tab, StringComparison.Ordinal))
        {
            open.Message = next.Unquoted.ToString();
        }
    }

    private bool ReadCaller(ref Cursor at)
    {
        if (at.Before.TrimEnd(' ') is not ([] or [.., '>' or ':' or ']']) || at.Rest is not ['@', ' ', ..]
            || !at.Take("@") || at.TakeLocation() is not (string file, int line))
        {
            return false;
        }

        caller = file.EndsWith("lib/os/assert.c", StringComparison.Ordinal) ? null : (file, line, at.Offset);
        return true;
    }

    private void ReadFatalError(ref Cursor at, in Cursor start)
    {
        uint? reason = at.TakeDecimal(mayEndRow: false, ":");
        bool isNamed = at.Take(":") && (at.TakeAny(ZephyrReason.Names) >= 0 || at.Take("Unknown error"));
        uint? core = isNamed && at.Take("on CPU") ? at.TakeDecimal(mayEndRow: true) : null;
        ZephyrPrint open = Open(start, anew: print?.AcceptsEnd(core) == false);
        open.End(reason, core);
        if (caller is (string file, var line, long offset) && start.Offset - offset < Near && !open.IsAssertion)
        {
            open.Location = (file, line);
        }

        caller = null;
    }

    private static void ReadThread(ref Cursor at, ZephyrPrint open)
    {
        open.ThreadId ??= at.TakePointer(mayEndRow: false, "(");
        if (open.ThreadId is not null && at.Take("(") && at.Rest.IndexOf(')') is > 0 and int length)
        {
            open.ThreadName ??= at.Rest[..length] is "unknown" ? null : at.Rest[..length].ToString();
        }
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

        ZephyrPrint open = Open(start, anew: !goesOn && print is { Frames.Count: > 0, IsInterleaved: false });
        open.AddFrames(frames.Take(MaxFrames - open.Frames.Count), goesOn);
        _ = at.Take("|<-");
        open.BacktraceEnd = at.TakeAny("CORRUPTED", "CONTINUES") switch
        {
            0 => "the firmware found the stack corrupted at the last frame of its backtrace",
            1 => "the firmware stopped its backtrace before the outermost frame",
            _ => null,
        };
        open.IsBacktraceCut = open.BacktraceEnd is null
            && (frames[^1].Sp is null || at.Precedes("0x") || !at.Line.Ended);
        return true;
    }

    private bool ReadCoredumpLine(ref Cursor at)
    {
        bool begins = at.Take("BEGIN#");
        ZephyrPrint open = Open(at, anew: print?.Coredump is CoredumpLines lines && (begins || lines.HasEnded));
        open.Coredump ??= new CoredumpLines();
        if (!begins)
        {
            open.Coredump.Read(ref at, ref coredumpBytes);
        }

        return true;
    }
}
