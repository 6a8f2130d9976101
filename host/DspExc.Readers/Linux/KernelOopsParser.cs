using System.Globalization;
using DspExc.Readers.Sof;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Reads what Linux's SOF driver prints after a DSP panic.</summary>
internal sealed class KernelOopsParser(LogFindings findings) : ILogParser
{
    private const int RowLength = 4;

    /// <summary>The driver's names for the values of EXCCAUSE, each without its last word.</summary>
    private static readonly (uint Cause, string Name)[] CauseNames =
    [
        (0, "IllegalInstruction"), (1, "Syscall"), (2, "InstructionFetchError"), (3, "LoadStoreError"),
        (4, "Level1Interrupt"), (5, "Alloca"), (6, "IntegerDivideByZero"), (8, "Privileged"),
        (9, "LoadStoreAlignment"), (12, "InstrPIFDataError"), (13, "LoadStorePIFDataError"),
        (14, "InstrPIFAddrError"), (15, "LoadStorePIFAddrError"), (16, "InstTLBMiss"), (17, "InstTLBMultiHit"),
        (18, "InstFetchPrivilege"), (20, "InstFetchProhibited"), (24, "LoadStoreTLBMiss"),
        (25, "LoadStoreTLBMultiHit"), (26, "LoadStorePrivilege"), (28, "LoadProhibited"), (29, "StoreProhibited"),
        .. Enumerable.Range(0, 8).Select(number => (32 + (uint)number, $"Coprocessor{number}")),
    ];

    private KernelOops? _oops;
    private Part _last;
    private long _lastOffset;

    /// <summary>How many register rows in a row came directly after the one that is printed below them.</summary>
    private int _rowsBackwards;

    /// <summary>A reason in words that any program may print; it counts once a trace point follows.</summary>
    private (uint Code, long Offset)? _possibleReason;

    /// <summary>In the order of printing: a part that does not come later than the last starts another crash.</summary>
    private enum Part
    {
        Notification,
        Offset,
        Announcement,
        Reason,
        TracePoint,
        Location,
        Toolchain,
        Heading,
        CauseName,
        FirstRegister,
        Stack = FirstRegister + 20,
        ArRegisters,
    }

    public bool TryRead(ref Cursor cursor)
    {
        if (_oops is not null && cursor.Offset - _lastOffset > LogFindings.MaxDistance)
        {
            Close();
        }

        Cursor at = cursor;
        bool read = cursor.Current switch
        {
            '0' => ReadRow(ref at),
            'E' or 'I' when cursor.AtWordStart && ReadRegisters(ref at) => true,
            _ => ReadMessage(ref at),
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
        _oops?.AddTo(findings);
        _oops = null;
    }

    private static bool IsFromDriver(in Cursor at) => at.Before.Contains("sof", StringComparison.Ordinal);

    /// <summary>A real exception does not write the name, so the kernel prints whatever bytes were there.</summary>
    private static bool IsFileName(string file) => file.Contains('.') && file.Any(char.IsAsciiLetter)
        && !file.AsSpan().ContainsAnyExceptInRange(' ', '~') && !file.Contains(@"\x", StringComparison.Ordinal);

    private KernelOops Enter(Part part, in Cursor at)
    {
        if (part <= _last)
        {
            bool stepsBack = part >= Part.FirstRegister && _last - part == (2 * RowLength) - 1
                && _oops?.Registers.Count == RowLength;
            _rowsBackwards = stepsBack ? _rowsBackwards + 1 : 0;
            if (_rowsBackwards == 3)
            {
                throw new DspExcException(
                    $"line {at.Line.Number}: this log runs backwards, as from journalctl -r; reverse it with tac");
            }

            Close();
        }

        _last = part;
        _oops ??= new KernelOops(at.Line.Number);

        // These platforms have no IPC3 firmware.
        foreach (string driver in (ReadOnlySpan<string>)["intel-mtl", "intel-lnl", "intel-ptl"])
        {
            _oops.IsIpc4 |= at.Before.Contains(driver, StringComparison.Ordinal);
        }

        return _oops;
    }

    private bool ReadMessage(ref Cursor at)
    {
        Cursor start = at;
        if (at.Take("DSP panic"))
        {
            // People write these words too, in the text around a log.
            bool isPrinted = at.TakeAny("!", "(recovery will be attempted)") >= 0
                ? IsFromDriver(start) || at.AtLineEndOrPadding
                : IsFromDriver(start) && at.AtInputEnd;
            if (!isPrinted)
            {
                return false;
            }

            Enter(Part.Announcement, start);
        }
        else if (at.Take("ipc rx : 0x1b0a0000"))
        {
            // Exception Caught. Kernels before 2023 log the message and then ignore it.
            Enter(Part.Notification, start).IsIpc4 = true;
        }
        else if (at.Take("oops_offset") && at.TakeDecimal(mayEndRow: false, "differs", "offset") is not null)
        {
            return ReadOffset(ref at, start);
        }
        else if (at.TakeAny("reason:", "error:") >= 0)
        {
            return ReadReason(ref at, start);
        }
        else if (at.Take("trace point"))
        {
            return ReadTracePoint(ref at, start);
        }
        else if (at.TakeAny("panic at", "panic happen at") >= 0)
        {
            return ReadLocation(ref at, start);
        }
        else if (at.TakeAny("FW is built with", "Unknown toolchain is used") >= 0)
        {
            Enter(Part.Toolchain, start).IsIpc4 = true;
        }
        else if (_oops is not null && at.Take("Core dump is not available"))
        {
            _oops.IsIpc4 = true;
        }
        else if (at.Take("Firmware Oops"))
        {
            Enter(Part.Heading, start);
        }
        else if (at.Take("Exception Cause:"))
        {
            return ReadCauseName(ref at, start);
        }
        else if (at.Take("stack dump from") && (IsOpenBefore(Part.Stack) || at.Precedes("0x")))
        {
            Enter(Part.Stack, start).StartStack(at.TakeWord());
        }
        else if (at.Take("AR registers:") && (_oops is not null || IsFromDriver(start)))
        {
            Enter(Part.ArRegisters, start).StartAr();
        }
        else
        {
            return false;
        }

        return true;
    }

    private bool IsOpenBefore(Part part) => _oops is not null && _last < part;

    /// <summary>Some platforms pass the panic's code where the driver expects an offset, which it prints in decimal.</summary>
    private bool ReadOffset(ref Cursor at, in Cursor start)
    {
        bool precedesPanic = at.Take("differs from panic");
        if (!at.Take("offset") || !uint.TryParse(at.Rest, CultureInfo.InvariantCulture, out uint code)
            || SofPanic.ReasonOf(code) is not uint reason)
        {
            return false;
        }

        KernelOops open = precedesPanic || _oops is null ? Enter(Part.Offset, start) : _oops;
        open.Reason ??= reason;
        return true;
    }

    private bool ReadReason(ref Cursor at, in Cursor start)
    {
        int code = at.TakeAny(SofPanic.Reasons);
        if (code < 0)
        {
            return false;
        }

        if (IsFromDriver(start) || at.Precedes("(0x") || (IsOpenBefore(Part.Reason) && at.AtLineEnd))
        {
            Enter(Part.Reason, start).Reason = (uint)code;
        }
        else
        {
            _possibleReason = ((uint)code, at.Offset);
        }

        return true;
    }

    private bool ReadTracePoint(ref Cursor at, in Cursor start)
    {
        _ = at.Take(":");
        _ = at.Take("0x");
        if (at.TakeDigits(out _) is null)
        {
            return false;
        }

        KernelOops open = Enter(Part.TracePoint, start);
        if (_possibleReason is (uint code, long offset) && start.Offset - offset < 512)
        {
            open.Reason ??= code;
        }

        _possibleReason = null;
        return true;
    }

    private bool ReadLocation(ref Cursor at, in Cursor start)
    {
        if (at.TakeLocation() is not (string file, var line))
        {
            return false;
        }

        bool isSource = Path.GetExtension(file) is ".c" or ".h" or ".S" or ".cpp";
        if (!isSource && !IsOpenBefore(Part.Location) && !IsFromDriver(start))
        {
            return false;
        }

        Enter(Part.Location, start).Location = line == 0 || !IsFileName(file) ? null : (file, line);
        return true;
    }

    private bool ReadCauseName(ref Cursor at, in Cursor start)
    {
        foreach ((uint cause, string name) in CauseNames)
        {
            if (at.Take(name))
            {
                Enter(Part.CauseName, start).NamedCause = cause;
                return true;
            }
        }

        return false;
    }

    /// <summary>Reads a row from any register on, except PS, SAR and DEPC, which Zephyr prints too.</summary>
    private bool ReadRegisters(ref Cursor cursor)
    {
        string[] names = KernelOops.RegisterNames;
        Cursor at = cursor;
        int index = at.TakeAny(names);
        for (bool first = true; index >= 0; first = false)
        {
            ReadOnlySpan<string> next = (index + 1) % RowLength == 0 ? [] : names.AsSpan(index + 1, 1);
            if (at.TakeWord(next) is not uint value)
            {
                return !first;
            }

            Enter(Part.FirstRegister + index, cursor).Registers[names[index]] = value;
            cursor = at;
            index++;
            if (next.IsEmpty || !at.Take(next[0]))
            {
                return true;
            }
        }

        return false;
    }

    private bool ReadRow(ref Cursor at)
    {
        Cursor start = at;
        if (!at.Take("0x"))
        {
            return false;
        }

        if (at.TakeDigits(out _) is uint address)
        {
            if (!at.Take(":"))
            {
                return false;
            }

            bool prefixed = at.Precedes("0x");
            List<uint> words = at.TakeRow();
            if (_oops is not null && _last == Part.Stack && _oops.IsNextStackRow(address))
            {
                _oops.AddStackRow(address, words, prefixed);
                return true;
            }

            // With its heading cut off, only the driver's name tells a row from any other hex dump.
            if (words.Count == RowLength && IsFromDriver(start) && (_oops is not null || start.Offset < 512))
            {
                Enter(Part.Stack, start).StartStack(null);
                _oops!.AddStackRow(address, words, prefixed);
                return true;
            }

            return false;
        }

        // The labels run 0x0, 0x10, ... 0xf0.
        for (int row = 0; _oops is not null && _last == Part.ArRegisters && row < 16; row++)
        {
            if (at.Take($"{row * 16:x}:"))
            {
                if (at.Row != start.Row && row * RowLength != _oops.ArWords)
                {
                    return false;
                }

                _oops.AddArRow(row * RowLength, at.TakeRow());
                return true;
            }
        }

        return false;
    }
}
