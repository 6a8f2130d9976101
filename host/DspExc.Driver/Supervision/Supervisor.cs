using DspExc.Driver.Monitoring;
using DspExc.Driver.Storage;
using DspExc.Formats.Window;

namespace DspExc.Driver.Supervision;

/// <summary>Does the work of each of the driver's calls. It serves one call at a time.</summary>
internal sealed class Supervisor
{
    private readonly DspDriverOptions _options;
    private readonly BootFollower _follower;
    private readonly RequestSender _sender;
    private readonly Recovery _recovery;

    /// <summary>The parameters are those of <see cref="BootFollower"/>.</summary>
    public Supervisor(
        IDspLink link, DspDriverOptions options, Action<DspDump> failed, WindowHooks? hooks = null,
        Action<WindowLayout>? newBoot = null)
    {
        (_options, _follower) = (options, new(link, options, failed, hooks, newBoot));
        (_sender, _recovery) = (new(_follower, options), new(_follower, options));
    }

    /// <summary>May be read on any thread, once attached.</summary>
    public DspDriverState State => _recovery.IsRestarting ? DspDriverState.Restarting : Saver.State;

    private FailureSaver Saver => _follower.Saver;

    private BootMonitor Boot => _follower.Boot;

    public Task AttachAsync(CancellationToken cancellationToken) => _follower.AttachAsync(cancellationToken);

    /// <summary>Looks once, and says how long to sleep.</summary>
    public async Task<TimeSpan> WatchOnceAsync(CancellationToken cancellationToken)
    {
        await _follower.LookAsync(cancellationToken).ConfigureAwait(false);
        return Boot.IdlePause;
    }

    public Task<DspReply> SendAsync(uint primary, uint extension, CancellationToken cancellationToken) =>
        _sender.SendAsync(primary, extension, cancellationToken);

    public async Task<DspIncident> ReportExceptionCaughtAsync(uint primary, uint extension, CancellationToken token)
    {
        await _follower.CatchUpAsync(token).ConfigureAwait(false);

        // The message may be of a boot that the user has ended since.
        if (extension < Boot.Cores.Length && Boot.Cores[extension].HasCrashed)
        {
            Boot.Doorbell.NoteCaught(extension);
        }

        DspIncident incident =
            await Saver.SaveReportedAsync($"Exception Caught, 0x{primary:x8}|0x{extension:x8}").ConfigureAwait(false);
        return incident.Verdict == DspVerdict.Slow ? new(DspVerdict.Unknown, incident.Dump) : incident;
    }

    public async Task<DspIncident> ReportTimeoutAsync(uint primary, uint extension, CancellationToken token)
    {
        await _follower.CatchUpAsync(token).ConfigureAwait(false);
        DspIncident incident =
            await Saver.SaveReportedAsync($"request 0x{primary:x8}|0x{extension:x8} timed out").ConfigureAwait(false);
        if (incident.Verdict == DspVerdict.Slow)
        {
            Boot.Doorbell.NoteForeignTimeout();
            _options.Events.Late(incident.Dump);
        }

        return incident;
    }

    public async Task<DspDump> CaptureAsync(CancellationToken cancellationToken)
    {
        await _follower.CatchUpAsync(cancellationToken).ConfigureAwait(false);
        return (await Saver.SaveForcedAsync().ConfigureAwait(false)).Dump;
    }

    public async Task<IReadOnlyList<DspDump>> CollectStoredAsync(CancellationToken cancellationToken)
    {
        await _follower.CatchUpAsync(cancellationToken).ConfigureAwait(false);
        await Saver.SaveNewFailureAsync().ConfigureAwait(false);
        List<DspDump> dumps = [];
        var collector = new StorageCollector(_options, dump =>
        {
            dumps.Add(dump);
            _options.Events.Saved(dump, null);
            return Task.CompletedTask;
        });
        await collector.CollectAsync(Boot.Window, Saver.Failure?.Dump, cancellationToken).ConfigureAwait(false);
        return dumps;
    }

    public Task<bool> RecoverAsync(CancellationToken cancellationToken) => _recovery.RunAsync(cancellationToken);
}
