using System.Diagnostics.Metrics;
using DspExc.Driver.Diagnostics;
using Microsoft.Extensions.Logging;

namespace DspExc.Driver;

/// <summary>How a <see cref="DspDriver"/> waits, saves and recovers.</summary>
/// <remarks>The driver takes a copy when it attaches, so later changes do not reach it.</remarks>
public sealed class DspDriverOptions
{
    private DriverEvents? _events;

    /// <summary>
    /// Another driver owns the doorbell and the power. This one then never writes the doorbell, and is told of trouble
    /// through <see cref="IDspDriver.ReportExceptionCaughtAsync"/> and <see cref="IDspDriver.ReportTimeoutAsync"/>.
    /// </summary>
    public bool IsGuest { get; set; }

    /// <summary>
    /// Whether the driver drains logs and looks for failures by itself, which is the default. Otherwise it touches the
    /// link only during a call.
    /// </summary>
    public bool PollInBackground { get; set; } = true;

    /// <summary>Whether the link given to <see cref="DspDriver.AttachAsync"/> stays the caller's to dispose.</summary>
    public bool LeaveLinkOpen { get; set; }

    /// <summary>Gets a message for each dump, restart and failure.</summary>
    public ILogger? Logger { get; set; }

    /// <summary>Makes the meter <c>DspExc.Driver</c>. With null, all drivers share one of that name.</summary>
    public IMeterFactory? MeterFactory { get; set; }

    /// <summary>Where dumps go; created when missing. The default is <c>dumps</c>.</summary>
    public string DumpDirectory { get; set; } = "dumps";

    /// <summary>The most that the dumps in <see cref="DumpDirectory"/> may take, or null for no cap.</summary>
    public long? MaxDiskBytes { get; set; }

    /// <summary>
    /// How long a reply may take, and a heartbeat may pause, in time that the DSP's own counters confirm.
    /// The default is 300 ms.
    /// </summary>
    public TimeSpan Timeout { get; set; } = TimeSpan.FromMilliseconds(300);

    /// <summary>
    /// How long a core may show no sign of life before the driver gives up on it. The default is 10 s.
    /// </summary>
    public TimeSpan SilenceTimeout { get; set; } = TimeSpan.FromSeconds(10);

    /// <summary>
    /// How many restarts may follow each other without a minute of health in between. The default is 5.
    /// </summary>
    public int MaxRestarts { get; set; } = 5;

    /// <summary>
    /// The pause before the second restart in a row. It doubles each time, up to 30 s. The default is 250 ms.
    /// </summary>
    public TimeSpan RestartPause { get; set; } = TimeSpan.FromMilliseconds(250);

    /// <summary>
    /// Ends a crashed core's capture when its <c>rec_state</c> is COMPLETE, without looking for tags.
    /// </summary>
    public bool FinishOnRecordState { get; set; }

    /// <summary>
    /// Gets every log entry, one at a time. It holds the driver up, so it must be quick and must not wait for the
    /// driver; <see cref="IDspDriver.ReadLogAsync"/> has no such limit. What it throws becomes the last error.
    /// </summary>
    public Action<DspLogEntry>? LogReceived { get; set; }

    /// <summary>The clock behind every wait.</summary>
    public TimeProvider TimeProvider { get; set; } = TimeProvider.System;

    internal DriverEvents Events => _events ??= new(Logger, MeterFactory, LogReceived);

    /// <summary>Where an endless stream is cut.</summary>
    internal long MaxDumpBytes { get; set; } = 64 << 20;

    /// <summary>
    /// How long a core that did not crash may stay silent, so that it cannot hold up a dump for long.
    /// </summary>
    internal TimeSpan AnswerTimeout => SilenceTimeout / 2;

    /// <summary>How long to wait for what a working DSP does at once.</summary>
    internal TimeSpan BriefWait => SilenceTimeout / 10;

    /// <summary>How long a link may be down, or a whole DSP paused: enough to plug a cable back in.</summary>
    internal TimeSpan LinkTimeout => SilenceTimeout * 3;

    /// <summary>How long one capture may last, however steadily bytes trickle in.</summary>
    internal TimeSpan CaptureTimeout => SilenceTimeout * 60;

    internal DspDriverOptions ValidCopy()
    {
        ArgumentNullException.ThrowIfNull(TimeProvider);
        ArgumentException.ThrowIfNullOrEmpty(DumpDirectory);
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(Timeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(Timeout, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(SilenceTimeout, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(SilenceTimeout, TimeSpan.FromDays(1));
        ArgumentOutOfRangeException.ThrowIfNegative(MaxRestarts);
        ArgumentOutOfRangeException.ThrowIfLessThan(RestartPause, TimeSpan.Zero);
        ArgumentOutOfRangeException.ThrowIfNegative(MaxDiskBytes ?? 0, nameof(MaxDiskBytes));
        var copy = (DspDriverOptions)MemberwiseClone();
        copy._events = new(Logger, MeterFactory, LogReceived);
        return copy;
    }
}
