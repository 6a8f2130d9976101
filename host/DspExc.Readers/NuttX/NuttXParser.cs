using System.Globalization;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.NuttX;

/// <summary>Reads what NuttX prints after an exception or an assertion on Xtensa.</summary>
internal sealed class NuttXParser(LogFindings findings) : ILogParser
{
    private const int MaxTextLength = 1024;
    private const int MaxRowLength = 96;
    private const int StackRowWords = 8;

    private NuttXPrint? _print;
    private long _lastOffset;

    public bool TryRead(ref Cursor cursor)
    {
        if (_print is not null && cursor.Offset - _lastOffset > LogFindings.MaxDistance)
        {
            Close();
        }

        Cursor at = cursor;
        bool read = cursor.Current switch
        {
            'U' when at.Take("User Exception: EXCCAUSE=") => ReadException(ref at, cursor),
            'x' when at.Take("xtensa_panic: Unhandled Exception") => ReadUnhandled(ref at, cursor),
            'C' when at.Take("Current Version: NuttX") => ReadVersion(ref at, cursor),
            'A' when at.Take("Assertion failed") => ReadAssertion(ref at, cursor),
            'P' or 'A' or 'S' or 'C' or 'V' or 'L' when _print is not null || IsRegisterRow(cursor) =>
                ReadRegister(ref at, cursor) || ReadStackTitle(ref at, cursor),
            'E' or 'R' or 'x' when IsRegisterRow(cursor) && at.TakeAny("EPC:", "R0:", "x0:") >= 0 =>
                ReadOtherProcessor(cursor),
            'b' or 's' or 'x' or 'u' when _print is not null => ReadStack(ref at, _print),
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
        _print?.AddTo(findings);
        _print = null;
    }

    /// <summary>Linux on Xtensa and other programs print the same names, so the printing function must tell.</summary>
    private static bool IsRegisterRow(in Cursor at)
    {
        ReadOnlySpan<char> before = at.Before[Math.Max(0, at.Column - MaxRowLength)..];
        return before.Contains("up_dump_register:", StringComparison.Ordinal)
            || before.Contains("_registerdump:", StringComparison.Ordinal);
    }

    private bool ReadOtherProcessor(in Cursor start)
    {
        (_print ?? Begin(start)).OtherProcessor ??= start.Current == 'E' ? "risc-v" : "arm";
        return true;
    }

    private NuttXPrint Begin(in Cursor start)
    {
        Close();
        int tag = start.Before.LastIndexOf("[CPU");
        ReadOnlySpan<char> afterTag = tag < 0 ? [] : start.Before[(tag + 4)..];
        return _print = new NuttXPrint(start.Line.Number)
        {
            Core = afterTag is [>= '0' and <= '9' and var digit, ']', ..] ? digit - '0' : null,
        };
    }

    private NuttXPrint ContinueOrBegin(in Cursor start) => _print is { AwaitsAssertion: true } ? _print : Begin(start);

    private bool ReadException(ref Cursor at, in Cursor start)
    {
        NuttXPrint print = Begin(start);
        (print.IsXtensa, print.Kind) = (true, CrashKind.Exception);
        if (at.Rest.Length >= 4 && uint.TryParse(at.Rest[..4], NumberStyles.AllowHexSpecifier, null, out uint cause))
        {
            print.Cause = cause;
            at.Advance(4);
            ReadTask(ref at, print);
        }

        return true;
    }

    private bool ReadUnhandled(ref Cursor at, in Cursor start)
    {
        const uint DoubleException = 2;
        NuttXPrint print = Begin(start);
        uint? code = at.TakeDecimal(mayEndRow: true, "task");
        (print.IsXtensa, print.Kind) = (true, code == DoubleException ? CrashKind.DoubleException : CrashKind.Panic);
        print.Panic = code == DoubleException ? null : new PanicInfo
        {
            Message = code switch
            {
                0 => "unhandled non-maskable interrupt",
                1 => "unhandled debug exception",
                3 => "unhandled kernel exception",
                4 => "coprocessor exception",
                >= 5 and <= 9 => $"unhandled interrupt of level {code - 3}",
                _ => "unhandled exception",
            },
        };
        ReadTask(ref at, print);
        return true;
    }

    private bool ReadVersion(ref Cursor at, in Cursor start)
    {
        NuttXPrint print = ContinueOrBegin(start);
        string processor = at.Rest[(at.Rest.LastIndexOf(' ') + 1)..].ToString();
        print.IsXtensa |= processor == "xtensa";
        print.OtherProcessor = processor is "arm" or "arm64" or "risc-v" or "sim" or "x86_64" ? processor : null;
        return true;
    }

    /// <summary><c>CONDITION: at file: FILE:LINE</c>, or before NuttX 12 <c>at file:FILE line: LINE</c>.</summary>
    private bool ReadAssertion(ref Cursor at, in Cursor start)
    {
        bool isOwn = _print is not null || start.Before.Contains("assert", StringComparison.Ordinal);
        if (!isOwn || at.TakeBefore(MaxTextLength, "at file:") is not string condition || !at.Take("at file:"))
        {
            return false;
        }

        NuttXPrint print = ContinueOrBegin(start);
        print.HasAssertion = true;
        string? file = at.TakeBefore(MaxTextLength, "line:", ":");
        int? line = at.TakeAny("line:", ":") >= 0 ? (int?)at.TakeDecimal(mayEndRow: true, "task") : null;

        // After an exception the assertion is the handler's own, and says nothing of the fault.
        print.Kind ??= condition == "user panic:" ? CrashKind.Exception : null;
        if (print.Kind is null && condition != "panic:")
        {
            print.Kind = CrashKind.Assert;
            print.Panic = new PanicInfo
            {
                Condition = condition is [_, .., ':'] && !condition.Contains('\n') ? condition[..^1] : null,
            };
        }

        if (print.Kind == CrashKind.Assert || (print.Kind is null && condition == "panic:"))
        {
            bool isHandler = file?.EndsWith("xtensa_assert.c", StringComparison.Ordinal) == true;
            print.Kind = isHandler ? null : print.Kind ?? CrashKind.Panic;
            if (file is [_, ..] && !isHandler)
            {
                print.Panic = (print.Panic ?? new()) with { File = file.Unwrapped(), Line = line };
            }
        }

        ReadTask(ref at, print);
        return true;
    }

    private static void ReadTask(ref Cursor at, NuttXPrint print)
    {
        if (!at.Take("task"))
        {
            return;
        }

        print.Core = (at.Take("(CPU") ? (int?)at.TakeDecimal(mayEndRow: false, ")") : null) ?? print.Core;
        if (at.TakeAny("):", ":") >= 0 && at.Line.Ended)
        {
            ReadOnlySpan<char> rest = at.Rest;
            int end = rest.IndexOf(" process:") is int process and >= 0 ? process : rest.IndexOf(" 0x");
            print.Task ??= (end < 0 ? rest : rest[..end]).Trim(' ') is [_, ..] name ? name.ToString() : null;
        }
    }

    private bool ReadRegister(ref Cursor cursor, in Cursor start)
    {
        string[] names = NuttXPrint.RegisterNames;
        for (int index = 0; index < names.Length && start.AtWordStart; index++)
        {
            Cursor at = start;
            string[] next = index + 1 < names.Length ? [names[index + 1] + ":"] : [];
            if (!at.Take(names[index]) || !at.Take(":") || at.TakeBareWord(next) is not uint value)
            {
                continue;
            }

            if (_print is null && !at.Precedes(next))
            {
                return false;
            }

            (_print ?? Begin(start)).Set(names[index], value);
            cursor = at;
            return true;
        }

        return false;
    }

    private bool ReadStackTitle(ref Cursor at, in Cursor start)
    {
        if (_print is null || !at.Take("Stack:"))
        {
            return false;
        }

        _print.StartStack(isTask: start.Before.EndsWith("User "));
        return true;
    }

    private static bool ReadStack(ref Cursor at, NuttXPrint print)
    {
        if (at.Take("base:"))
        {
            // Older versions print it without 0x, and differ in which end they mean.
            print.StackLimit = at.TakeWord();
            return print.StackLimit is not null;
        }

        if (print.StackLimit is not null && at.Take("size:") && at.TakeDecimal(mayEndRow: true) is uint size)
        {
            print.SetStackSize(size);
            return true;
        }

        if (at.TakeAny("stack_dump:", "xtensa_stackdump:", "up_stackdump:") < 0)
        {
            return false;
        }

        _ = at.Take("0x");
        if (at.TakeDigits(out _) is not uint address || !at.Take(":"))
        {
            return false;
        }

        print.AddStackRow(address, at.TakeRow(StackRowWords));
        return true;
    }
}
