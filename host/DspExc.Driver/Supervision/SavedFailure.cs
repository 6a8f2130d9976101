using DspExc.Driver.Monitoring;

namespace DspExc.Driver.Supervision;

/// <summary>The failure of the boot in hand.</summary>
/// <param name="Dump">Its latest dump.</param>
/// <param name="Heartbeats">Each core's, when that was saved.</param>
/// <param name="NoticedAt">When its first capture began, by the boot's clock.</param>
/// <param name="IsReported">The dump's trigger is in the user's words.</param>
internal sealed record SavedFailure(DspDump Dump, long[] Heartbeats, TimeSpan NoticedAt, bool IsReported = false)
{
    public DspVerdict Verdict =>
        Dump.Cores.Contains(DspCoreStatus.Crashed) ? DspVerdict.Crashed
        : Dump.Cores.Contains(DspCoreStatus.Hung) ? DspVerdict.Hung
        : DspVerdict.Silent;

    public static SavedFailure Of(DspDump dump, BootMonitor boot, TimeSpan noticedAt) =>
        new(dump, [.. boot.Cores.Select(core => core.Health.Beats)], noticedAt);

    /// <summary>False when the records are others, or when every core that had stopped without one has run since.</summary>
    public async Task<bool> StillStandsAsync(BootMonitor boot, CancellationToken cancellationToken) =>
        Array.Exists(boot.Cores, core => core.CrashedAt is not null)
            ? await boot.HoldsSameCrashesAsync(cancellationToken).ConfigureAwait(false)
            : Array.Exists(boot.Cores, core => Dump.Cores[core.Number] != DspCoreStatus.Running
                && (core.IsExpectedToRun || core.HasCrashed) && core.Health.Beats == Heartbeats[core.Number]);
}
