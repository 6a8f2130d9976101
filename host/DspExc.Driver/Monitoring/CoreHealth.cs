namespace DspExc.Driver.Monitoring;

/// <summary>
/// Judges a core by its own counters. Only polls that go by without a heartbeat make it hung, so a DSP that is
/// stopped as a whole, by a debugger or a busy machine under its emulator, is merely silent.
/// </summary>
internal sealed class CoreHealth(
    TimeSpan heartbeatPeriod, TimeSpan pollPeriod, PollClock clock, DspDriverOptions options)
{
    private const int LeastMissedHeartbeats = 8;

    private bool _hasReadCounters;
    private uint _heartbeat, _polls;
    private long _pollsAtHeartbeat;
    private TimeSpan _lastSignOfLife = clock.Now, _dspTimeAtSignOfLife;
    private TimeSpan? _firstPollSinceHeartbeat;

    /// <summary>How often the core has been seen to make progress.</summary>
    public long Beats { get; private set; }

    /// <summary>The core's polls since the driver attached.</summary>
    public long Polls { get; private set; }

    /// <summary>Whether the firmware promises counters that move by themselves.</summary>
    public bool IsObservable => heartbeatPeriod > TimeSpan.Zero || pollPeriod > TimeSpan.Zero;

    /// <summary>False before the core starts, and again after the firmware has switched it off.</summary>
    public bool IsOn => (_heartbeat | _polls) != 0;

    public bool HasBeenOn { get; private set; }

    public bool HasHeartbeat => _heartbeat != 0;

    public TimeSpan Silence => clock.Now - _lastSignOfLife;

    /// <summary>Silent for too long to wait for: sooner when other cores show that the DSP had time to run.</summary>
    public bool IsUnresponsive => Silence >= options.AnswerTimeout
        || (Silence >= options.BriefWait && clock.DspTime - _dspTimeAtSignOfLife >= options.BriefWait);

    public bool IsHung
    {
        get
        {
            // Before its first heartbeat a core is still booting, which may take a while.
            TimeSpan limit = HasHeartbeat ? options.Timeout : options.SilenceTimeout;
            limit = new(Math.Max(limit.Ticks, heartbeatPeriod.Ticks * LeastMissedHeartbeats));
            return heartbeatPeriod > TimeSpan.Zero
                && clock.Now - _firstPollSinceHeartbeat >= limit && HasRun(limit, _pollsAtHeartbeat);
        }
    }

    /// <summary>
    /// Whether the core has had this much time of its own since <see cref="Polls"/> had the given value.
    /// </summary>
    public bool HasRun(TimeSpan time, long sincePolls) =>
        pollPeriod == TimeSpan.Zero || Polls - sincePolls >= time / pollPeriod;

    public void Update(uint heartbeat, uint polls)
    {
        // Switching a core off clears its counters, which is no progress.
        bool polled = _hasReadCounters && polls != 0 && (int)(polls - _polls) > 0;
        bool beat = _hasReadCounters && heartbeat != 0 && heartbeat != _heartbeat;
        if (polled)
        {
            Polls += polls - _polls;
            clock.DspTime = new(Math.Max(clock.DspTime.Ticks, Polls * pollPeriod.Ticks));
            _firstPollSinceHeartbeat ??= clock.Now;
            NoteSignOfLife();
        }

        if (heartbeatPeriod > TimeSpan.Zero ? beat : polled)
        {
            Beats++;
            (_pollsAtHeartbeat, _firstPollSinceHeartbeat) = (Polls, null);
            NoteSignOfLife();
        }

        (_heartbeat, _polls, _hasReadCounters) = (heartbeat, polls, true);
        HasBeenOn |= IsOn;
        if (!IsOn)
        {
            (_pollsAtHeartbeat, _firstPollSinceHeartbeat) = (Polls, null);
        }
    }

    public void NoteSignOfLife() => (_lastSignOfLife, _dspTimeAtSignOfLife) = (clock.Now, clock.DspTime);
}
