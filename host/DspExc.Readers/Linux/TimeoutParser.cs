using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Finds each time that the kernel gave up on the DSP. It tells of one over many lines.</summary>
internal sealed class TimeoutParser(LogFindings findings) : ILogParser
{
    public const string WhereToLook =
        "'dspexc collect' saves the rest of the evidence: /sys/kernel/debug/sof/exception and the firmware's log "
        + "(mtrace, or etrace with IPC3), or with the AVS driver /sys/class/devcoredump/devcd*/data";

    /// <summary>Lines that lie further apart are not of one time-out, unless their times show that they are.</summary>
    private const int Reach = 20;

    private const int MaxLines = 200;

    /// <summary>No driver waits longer for a reply or a boot.</summary>
    private const double LongestWaitSeconds = 10;

    private readonly List<string> _lines = [];
    private HostTimeout? _open;
    private bool _mayStillBoot;
    private TextLine? _lastPart;
    private long _lastLine;

    public static string[] Markers =>
    [
        "c timed out", "x timed out", "C timeout", "timeout--", "boot failure", "boot timeout", "p init failed",
        "download failed", "boot DSP firm", "Boot iteration", "_ROM_STATUS", "m_status_reg", "n severed",
        "P boot fail", "M load fail", "y timeout", "fw failed", "w load failed", "rr: -110", "rr -110",
    ];

    public bool TryRead(ref Cursor cursor)
    {
        Follow(cursor.Line);
        Cursor at = cursor;
        if (findings.HasEnoughTimeouts || !(ReadSofRequest(ref at) || ReadOtherRequest(ref at) || ReadBoot(ref at)))
        {
            return false;
        }

        _lastPart = cursor.Line;
        cursor = at;
        return true;
    }

    public void Close()
    {
        if (_open is not null)
        {
            findings.TimeoutAdvice = WhereToLook;
            findings.Timeouts.Add(
                _open.Kind == TimeoutKind.Boot ? _open with { RomStatus = RomStatus.Describe(_lines) } : _open);
        }

        _open = null;
        _lines.Clear();
    }

    private bool IsNearLastPart(TextLine line) =>
        _lastPart is not null && KernelTime.Between(_lastPart, line) switch
        {
            null => line.Number - _lastPart.Number <= Reach,
            double seconds => seconds <= LongestWaitSeconds && line.Number - _lastPart.Number <= MaxLines,
        };

    private void Follow(TextLine line)
    {
        if (_open is null || line.Number == _lastLine)
        {
            return;
        }

        _lastLine = line.Number;
        if (!IsNearLastPart(line))
        {
            Close();
        }
        else if (_lines.Count < MaxLines)
        {
            _lines.Add(line.Text);
        }
    }

    private void Open(HostTimeout timeout, in Cursor start)
    {
        // People write "IPC timeout" above the log that names the request.
        _open = _open is { Kind: TimeoutKind.Request, Request: null } && timeout.Request is not null ? null : _open;
        Close();
        findings.History.Mark(start.Excerpt, start.Row);
        _open = timeout with { InputLine = start.Line.Number };
        _lastLine = start.Line.Number;
        _lines.Add(start.Line.Text);
    }

    private bool ReadSofRequest(ref Cursor cursor)
    {
        Cursor at = cursor;
        bool isIpc3 = at.Take("ipc tx timed out");
        if (isIpc3 || at.Take("ipc timed out"))
        {
            isIpc3 |= cursor.Before.EndsWith("error: ");
            bool hasHeader = at.Take("for") && at.Precedes("0x");
            if (!hasHeader && !AudioDrivers.MayHavePrinted(cursor))
            {
                return false;
            }

            OpenRequest(hasHeader ? at.TakeRequest(isIpc3) : null, cursor);
        }
        else if (at.TakeAny("IPC timeout", "ipc timeout--", "message timeout--") >= 0)
        {
            if (!AudioDrivers.MayHavePrinted(cursor))
            {
                return false;
            }

            // This heads the dump that follows the message above, so it counts only when that is cut off.
            if (_open?.Kind != TimeoutKind.Request)
            {
                OpenRequest(null, cursor);
            }
        }
        else if (_open?.Request is null && at.TakePendingRequest() is IpcRequest pending)
        {
            OpenRequest(pending, cursor);
        }
        else
        {
            return false;
        }

        cursor = at;
        return true;
    }

    /// <summary>Those of the AVS and Skylake drivers.</summary>
    private bool ReadOtherRequest(ref Cursor cursor)
    {
        Cursor at = cursor;
        if (at.Take("communication severed"))
        {
            Open(new HostTimeout(at.Take(": -110") ? TimeoutKind.Request : TimeoutKind.Recovery), cursor);
        }
        else if (cursor.Current == '0' && at.TakeLateAvsRequest() is IpcRequest request)
        {
            // The driver restarts the DSP first, and then says which request made it.
            if (_open is not { Kind: not TimeoutKind.Boot, Request: null })
            {
                Open(new HostTimeout(TimeoutKind.Request), cursor);
            }

            _open = _open! with { Kind = TimeoutKind.Request, Request = request };
        }
        else if (cursor.Current == 'i' && at.TakeLateSkylakeType() is string type)
        {
            Open(new HostTimeout(TimeoutKind.Request), cursor);
            findings.NoteOnTimeouts($"the Skylake driver prints no header, but names a {type} as timed out");
        }
        else
        {
            return false;
        }

        cursor = at;
        return true;
    }

    private void OpenRequest(IpcRequest? named, in Cursor start)
    {
        // Linux sends one request at a time, so the unanswered one is the one that timed out.
        IpcRequest? sent = null;
        double? waited = null;
        if (findings.History.Unanswered is (IpcRequest last, TextLine sentOn)
            && (named is null || named.Primary == last.Primary)
            && KernelTime.Between(sentOn, start.Line) is not > LongestWaitSeconds)
        {
            (sent, waited) = (last, KernelTime.Of(start.Line) - KernelTime.Of(sentOn));
        }

        Open(
            new HostTimeout(TimeoutKind.Request)
            {
                Request = named is null or { Protocol: 4, Extension: null } ? sent ?? named : named,
                Milliseconds = waited > 0 ? Math.Round(1000 * waited.Value) : null,
            },
            start);
        findings.History.Unanswered = null;
    }

    private bool ReadBoot(ref Cursor at)
    {
        Cursor start = at;
        BootNews news = at.TakeBootNews();
        if (news == BootNews.Succeeded && _open?.Kind == TimeoutKind.Boot)
        {
            if (_mayStillBoot)
            {
                findings.NoteOnTimeouts("an attempt to boot the firmware failed, and a later one succeeded");
                _open = null;
            }

            Close();
        }

        if (news is BootNews.None or BootNews.Succeeded)
        {
            return false;
        }

        if (_open?.Kind != TimeoutKind.Boot)
        {
            // Older kernels print the ROM's status first. After another time-out, that is of the boot before.
            bool followsOther = _lastPart is not null && start.Line.Number - _lastPart.Number <= Reach;
            Open(new HostTimeout(TimeoutKind.Boot), start);
            _lines.AddRange(followsOther ? [] : findings.History.Around(start.Line.Number).LinesBefore);
            _mayStillBoot = true;
        }

        _mayStillBoot &= news == BootNews.AttemptFailed;
        if (news == BootNews.GivenUp)
        {
            Close();
        }

        return true;
    }
}
