namespace DspExc.Driver.Monitoring;

/// <summary>
/// The time for which the driver has been looking at the DSP, and the pace at which it looks.
/// One poll adds at most <see cref="MaxStep"/>, so a limit is also a least number of polls: it stretches with a slow
/// link's round trip, and a host that was stalled does not blame the DSP for it.
/// </summary>
internal sealed class PollClock(TimeProvider time)
{
    private static readonly TimeSpan MaxStep = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan ShortSpin = TimeSpan.FromMicroseconds(200);

    /// <summary>Outlasts the nap of a core that found its FIFO full, or the two would take turns to sleep.</summary>
    private static readonly TimeSpan LongSpin = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(1), MaxPause = TimeSpan.FromMilliseconds(20);

    private long _lastTick = time.GetTimestamp();
    private TimeSpan _spinUntil;

    public TimeSpan Now { get; private set; }

    /// <summary>The most time that any core has had, by its own count of polls.</summary>
    public TimeSpan DspTime { get; set; }

    public void Tick()
    {
        long tick = time.GetTimestamp();
        TimeSpan step = time.GetElapsedTime(_lastTick, tick);
        Now += step < MaxStep ? step : MaxStep;
        _lastTick = tick;
    }

    /// <summary>Says that the DSP is about to act, so that the next pauses are short.</summary>
    public void Hurry() => SpinFor(ShortSpin);

    /// <summary>Says that a dump is flowing, so that there are no pauses for a while.</summary>
    public void FollowStream() => SpinFor(LongSpin);

    /// <summary>
    /// Waits between two polls: not at all while data flows, since the shortest sleep outlasts a FIFO's refill.
    /// </summary>
    public Task PauseAsync(CancellationToken cancellationToken)
    {
        TimeSpan quiet = Now - _spinUntil;
        if (quiet < TimeSpan.Zero)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Thread.Yield();
            return Task.CompletedTask;
        }

        return Task.Delay(
            new TimeSpan(Math.Clamp(quiet.Ticks / 16, MinPause.Ticks, MaxPause.Ticks)), time, cancellationToken);
    }

    private void SpinFor(TimeSpan span) => _spinUntil = Now + span > _spinUntil ? Now + span : _spinUntil;
}
