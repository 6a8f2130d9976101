using System.Diagnostics.Metrics;
using DspExc.Driver.Logs;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;

namespace DspExc.Driver.Diagnostics;

/// <summary>
/// Tells the user what happens: through the state, the logger, the meter and the log's consumers. All of those run the
/// user's code, and nothing that it throws gets back into the driver.
/// </summary>
internal sealed class DriverEvents
{
    private readonly Action<DspLogEntry>? _logReceived;
    private readonly ILogger _logger;
    private readonly DriverMeter _meter;
    private volatile bool _isLinkDown, _isWatchFailing;
    private volatile Exception? _lastError;
    private string? _lastSurvived;

    public DriverEvents(ILogger? logger, IMeterFactory? meterFactory, Action<DspLogEntry>? logReceived)
    {
        (_logReceived, _logger) = (logReceived, logger ?? NullLogger.Instance);
        _meter = DriverMeter.From(meterFactory);
        Log = new(count => CountDropped(count, "consumer"));
    }

    public LogHub Log { get; }

    public Exception? LastError => _lastError;

    public bool IsBlocked => _isLinkDown || _isWatchFailing;

    public void Attached(WindowLayout layout) => Guard(() => _logger.Attached(layout.BootNumber, layout.BuildId));

    public void Logged(int core, in StreamItem item)
    {
        Log.Add(core, item);
        if (item.Kind == StreamItemKind.Dropped)
        {
            CountDropped(item.DroppedCount, "dsp");
        }

        try
        {
            _logReceived?.Invoke(DspLogEntry.From(core, item));
        }
        catch (Exception failure)
        {
            Survived(new($"LogReceived threw {failure.GetType().Name}; the entry is still in the next dump", failure));
        }
    }

    /// <param name="dump">The dump.</param>
    /// <param name="duration">Null for a crash that the DSP had stored.</param>
    public void Saved(DspDump dump, TimeSpan? duration)
    {
        if (duration is { TotalSeconds: var seconds })
        {
            Guard(() => _meter.CaptureDuration.Record(seconds));
        }

        Guard(() => _logger.Saved(dump.Path, dump.Trigger));
        foreach (string warning in dump.Warnings)
        {
            Guard(() => _logger.Incomplete(dump.Path, warning));
        }
    }

    /// <summary>Comes once in a boot, however many dumps that takes.</summary>
    public void Failed(DspIncident incident)
    {
        Guard(() => _meter.Crashes.Add(1, Tag("verdict", incident.Verdict.ToString().ToLowerInvariant())));
        Guard(() => _logger.Failed(incident.Dump, incident.Dump.Path));
    }

    public void Late(DspDump dump)
    {
        Guard(() => _meter.Timeouts.Add(1));
        Guard(() => _logger.Late(dump.Path));
    }

    public void Restarted()
    {
        Guard(() => _meter.Restarts.Add(1));
        Guard(_logger.Restarted);
    }

    /// <summary>Takes the outcome of each read.</summary>
    public void LinkRead(Exception? failure) => SetObstacles(failure is not null, _isWatchFailing, failure);

    /// <summary>Takes the outcome of each look in the background.</summary>
    public void Watched(Exception? failure) => SetObstacles(_isLinkDown, failure is not null, failure);

    /// <summary>Something that costs no dump. One that repeats is logged once.</summary>
    public void Survived(DspExcException failure)
    {
        _lastError = failure;
        if (_lastSurvived != failure.Message)
        {
            _lastSurvived = failure.Message;
            Guard(() => _logger.Survived(failure.Message, failure));
        }
    }

    private static KeyValuePair<string, object?> Tag(string name, string value) => new(name, value);

    private void CountDropped(long count, string by) => Guard(() => _meter.DroppedEntries.Add(count, Tag("by", by)));

    private void SetObstacles(bool isLinkDown, bool isWatchFailing, Exception? failure)
    {
        bool wasBlocked = IsBlocked;
        _lastError = failure ?? _lastError;
        (_isLinkDown, _isWatchFailing) = (isLinkDown, isWatchFailing);
        if (IsBlocked != wasBlocked)
        {
            LogObstacle(failure);
        }
    }

    private void LogObstacle(Exception? failure) =>
        Guard(failure is null ? _logger.Unblocked : () => _logger.Blocked(failure.Message, failure));

    private void Guard(Action report)
    {
        try
        {
            report();
        }
        catch (Exception failure)
        {
            _lastError = new DspExcException($"the logger or a meter's listener threw {failure.GetType().Name}", failure);
        }
    }
}
