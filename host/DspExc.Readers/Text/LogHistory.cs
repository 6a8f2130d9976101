using DspExc.Readers.Model;

namespace DspExc.Readers.Text;

/// <summary>
/// What a log has said on the way, by line. A parser hands over its crash only once that has ended, and by then the
/// lines around its start are gone.
/// </summary>
internal sealed class LogHistory
{
    private const int LinesShown = 6;
    private const int MaxLineLength = 200;
    private const int MaxEntries = 20_000;

    /// <summary>A request that is older has been answered, or the log would show its time-out.</summary>
    private const double LongestWaitSeconds = 1;

    private readonly Dictionary<long, (string[] Before, IpcRequest? Unanswered, TextLine Line)> _marks = [];
    private readonly List<(long Line, FirmwareIdentity Identity)> _identities = [];

    /// <summary>The request that was sent last, until the log shows its end or is skipped.</summary>
    public (IpcRequest Request, TextLine SentOn)? Unanswered { get; set; }

    /// <summary>Whether the log has shown that an IPC3 request succeeded.</summary>
    public bool ShowsReplies { get; set; }

    public FirmwareIdentity? Firmware => _identities is [.., var last] ? last.Identity : null;

    /// <summary>Keeps what lies before a line on which a crash or a time-out may start.</summary>
    public void Mark(Excerpt excerpt, long row)
    {
        // A parser that has read a long way, as through a core dump, has let the line go.
        if (excerpt[row] is TextLine line && _marks.Count < MaxEntries && !_marks.ContainsKey(line.Number))
        {
            bool isStale = KernelTime.Between(Unanswered?.SentOn, line) > LongestWaitSeconds;
            TextLine start = line with { Text = Shortened(line) };
            _marks[line.Number] = (LinesBefore(excerpt, row), isStale ? null : Unanswered?.Request, start);
        }
    }

    public void Identify(long line, FirmwareIdentity identity)
    {
        if (_identities.Count == MaxEntries)
        {
            _identities.RemoveAt(MaxEntries - 1);
        }

        _identities.Add((line, identity));
    }

    public double? SecondsBetween(long? line, long? other) =>
        KernelTime.Between(_marks.GetValueOrDefault(line ?? 0).Line, _marks.GetValueOrDefault(other ?? 0).Line);

    public LogContext Around(long? line)
    {
        var mark = _marks.GetValueOrDefault(line ?? 0);
        int known = _identities.FindLastIndex(entry => entry.Line <= line);
        return new LogContext
        {
            LinesBefore = mark.Before ?? [],
            Request = mark.Unanswered,
            Timing = mark.Unanswered?.Protocol == 3 && !ShowsReplies ? RequestTiming.LastSent : RequestTiming.InFlight,

            // A later version may be that of another boot, but the machine is the same.
            Firmware = known >= 0 ? _identities[known].Identity
                : Firmware is { Platform: not null } later
                    ? new() { Platform = later.Platform, PlatformIsFamily = later.PlatformIsFamily }
                : null,
        };
    }

    private static string[] LinesBefore(Excerpt excerpt, long row)
    {
        List<string> lines = new(LinesShown);
        while (lines.Count < LinesShown && excerpt[--row] is TextLine line)
        {
            lines.Insert(0, Shortened(line));
        }

        return [.. lines];
    }

    private static string Shortened(TextLine line) =>
        line.Text.Length > MaxLineLength ? line.Text[..MaxLineLength] + "..." : line.Text;
}
