namespace DspExc.Driver.Monitoring;

/// <summary>A reply is late once every live core has had the time, so a DSP that was stopped is not blamed.</summary>
internal sealed class ReplyDeadline(BootMonitor boot, DspDriverOptions options)
{
    private readonly TimeSpan _start = boot.Clock.Now;
    private readonly long[] _polls = [.. boot.Cores.Select(core => core.Health.Polls)];

    public bool HasPassed => Elapsed >= options.Timeout + options.SilenceTimeout
        || (Elapsed >= options.Timeout && Array.TrueForAll(boot.Cores, HasHadItsTime));

    private TimeSpan Elapsed => boot.Clock.Now - _start;

    private bool HasHadItsTime(CoreMonitor core) =>
        !core.Health.IsOn || core.Health.HasRun(options.Timeout, _polls[core.Number]) || core.Health.IsUnresponsive;
}
