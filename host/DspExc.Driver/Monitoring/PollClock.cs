namespace DspExc.Driver.Monitoring;

/// <summary>
/// The time for which the driver has been looking at the DSP, and the pace at which it looks.
/// One poll adds at most <see cref="MaxStep"/>, so a limit is also a least number of polls: it stretches with a slow
/// link's round trip, and a host that was stalled does not blame the DSP for it.
/// </summary>
internal sealed class PollClock(TimeProvider time)
{
    private static readonly TimeSpan MaxStep = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan SpinTime = TimeSpan.FromMilliseconds(5);
    private static readonly TimeSpan MinPause = TimeSpan.FromMilliseconds(1), MaxPause = TimeSpan.FromMilliseconds(20);

    private long _lastTick = time.GetTimestamp();
    private TimeSpan _lastHurry;

    public TimeSpan Now { get; private set; }

    public void Tick()
    {
        long tick = time.GetTimestamp();
        TimeSpan step = time.GetElapsedTime(_lastTick, tick);
        Now += step < MaxStep ? step : MaxStep;
        _lastTick = tick;
    }

    /// <summary>Says that the DSP is about to act, so that the next pauses are none.</summary>
    public void Hurry() => _lastHurry = Now;

    /// <summary>
    /// Waits between two polls: not at all while data flows, since the shortest sleep outlasts a FIFO's refill.
    /// </summary>
    public Task PauseAsync(CancellationToken cancellationToken)
    {
        TimeSpan quiet = Now - _lastHurry;
        if (quiet < SpinTime)
        {
            cancellationToken.ThrowIfCancellationRequested();
            Thread.Yield();
            return Task.CompletedTask;
        }

        return Task.Delay(
            new TimeSpan(Math.Clamp(quiet.Ticks / 16, MinPause.Ticks, MaxPause.Ticks)), time, cancellationToken);
    }
}
