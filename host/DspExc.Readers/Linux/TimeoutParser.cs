using System.Text.RegularExpressions;
using DspExc.Readers.Ipc;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Finds each time that the kernel gave up on the DSP. It tells of one over many lines.</summary>
internal sealed partial class TimeoutParser(LogFindings findings) : ILogParser
{
    public const string WhereToLook =
        "'dspexc collect' saves the rest of the evidence: /sys/kernel/debug/sof/exception and the firmware's log "
        + "(mtrace, or etrace with IPC3), or with the AVS driver /sys/class/devcoredump/devcd*/data";

    /// <summary>Lines that lie further apart are not of one time-out.</summary>
    private const int Reach = 20;

    private const int MaxLines = 200;

    private static readonly string[] FailedBoot =
    [
        "Firmware boot failure", "firmware boot failure", "firmware boot timeout", "dsp init failed after",
        "Firmware download failed", "failed to boot DSP firmware", "Boot iteration failed",
    ];

    /// <summary>The driver may try again after these, and succeed.</summary>
    private static readonly string[] FailedAttempt =
        ["timeout HDA_DSP_SRAM_REG_ROM_STATUS", "timeout with rom_status_reg"];

    private readonly List<string> _lines = [];
    private HostTimeout? _open;
    private bool _mayStillBoot;
    private long _lastPart;
    private long _lastLine;

    public static string[] Markers =>
    [
        "c timed out", "x timed out", "C timeout", "c timeout--", "boot failure", "boot timeout", "p init failed",
        "download failed", "boot DSP firm", "Boot iteration", "_ROM_STATUS", "m_status_reg", "n severed",
    ];

    public bool TryRead(ref Cursor cursor)
    {
        Follow(cursor.Line);
        Cursor at = cursor;
        if (findings.HasEnoughTimeouts || !(ReadRequest(ref at, cursor) || ReadBoot(ref at, cursor)))
        {
            return false;
        }

        _lastPart = cursor.Line.Number;
        cursor = at;
        return true;
    }

    public void Close()
    {
        if (_open is not null)
        {
            findings.TimeoutAdvice = WhereToLook;
            findings.Timeouts.Add(_open.Kind switch
            {
                TimeoutKind.Boot => _open with { RomStatus = RomStatus.Describe(_lines) },
                TimeoutKind.Recovery => WithAvsRequest(_open),
                _ => _open,
            });
        }

        _open = null;
        _lines.Clear();
    }

    private void Follow(TextLine line)
    {
        if (_open is null || line.Number == _lastLine)
        {
            return;
        }

        _lastLine = line.Number;
        if (line.Number - _lastPart > Reach)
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

    private bool ReadRequest(ref Cursor at, in Cursor start)
    {
        bool isIpc3 = at.Take("ipc tx timed out");
        if (isIpc3 || at.Take("ipc timed out"))
        {
            OpenRequest(at.Take("for") ? at.TakeRequest(isIpc3) : null, start);
        }
        else if (at.TakeAny("IPC timeout", "ipc timeout--") >= 0)
        {
            // This heads the dump that follows the message above, so it counts only when that is cut off.
            if (_open?.Kind != TimeoutKind.Request)
            {
                OpenRequest(null, start);
            }
        }
        else if (at.Take("communication severed"))
        {
            Open(new HostTimeout(at.Take(": -110") ? TimeoutKind.Request : TimeoutKind.Recovery), start);
        }
        else
        {
            return false;
        }

        return true;
    }

    private void OpenRequest(IpcRequest? named, in Cursor start)
    {
        // Linux sends one request at a time, so the unanswered one is the one that timed out.
        var sent = findings.History.Unanswered;
        sent = named is null || named.Primary == sent?.Request.Primary ? sent : null;
        double? waited = KernelTime.Of(start.Line) - sent?.SentAt;
        Open(
            new HostTimeout(TimeoutKind.Request)
            {
                Request = named is null or { Protocol: 4, Extension: null } ? sent?.Request ?? named : named,
                Milliseconds = waited > 0 ? Math.Round(1000 * waited.Value) : null,
            },
            start);
        findings.History.Unanswered = null;
    }

    private bool ReadBoot(ref Cursor at, in Cursor start)
    {
        if (_open?.Kind == TimeoutKind.Boot && at.Take("firmware boot complete"))
        {
            _open = _mayStillBoot ? null : _open;
            Close();
            return true;
        }

        bool isFinal = at.TakeAny(FailedBoot) >= 0;
        if (!isFinal && at.TakeAny(FailedAttempt) < 0)
        {
            return false;
        }

        if (_open?.Kind != TimeoutKind.Boot)
        {
            // Older kernels print the ROM's status first. After a request's time-out, that is of the boot before.
            bool followsOther = _open is not null;
            Open(new HostTimeout(TimeoutKind.Boot), start);
            _lines.AddRange(followsOther ? [] : findings.History.Around(start.Line.Number).LinesBefore);
            _mayStillBoot = true;
        }

        _mayStillBoot &= !isFinal;
        return true;
    }

    /// <summary>The AVS driver says after its restart which request failed, and -110 is a time-out.</summary>
    private HostTimeout WithAvsRequest(HostTimeout recovery) =>
        _lines.Select(line => AvsFailure().Match(line)).FirstOrDefault(match => match.Success) is not { } failure
            ? recovery
            : recovery with
            {
                Kind = TimeoutKind.Request,
                Request = Ipc4Header.Decode(
                    Convert.ToUInt32(failure.Groups[1].Value, 16), Convert.ToUInt32(failure.Groups[2].Value, 16)),
            };

    [GeneratedRegex(@"0x([0-9a-f]{8}) 0x([0-9a-f]{8})\)? failed: -110")]
    private static partial Regex AvsFailure();
}
