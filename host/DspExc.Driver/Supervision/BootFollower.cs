using DspExc.Driver.Capture;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Window;

namespace DspExc.Driver.Supervision;

/// <summary>Polls the DSP, and follows it from one boot to the next. Each boot gets a saver of its own.</summary>
/// <param name="link">The device.</param>
/// <param name="options">The limits.</param>
/// <param name="failed">Gets each dump in which a core has failed.</param>
/// <param name="hooks">Get the window at an attach and after such a dump.</param>
/// <param name="newBoot">Called when the driver starts on another boot.</param>
internal sealed class BootFollower(
    IDspLink link, DspDriverOptions options, Action<DspDump> failed, WindowHooks? hooks, Action<WindowLayout>? newBoot)
{
    private volatile FailureSaver? _saver;

    /// <summary>That of the boot in hand, which any poll may end. May be read on any thread.</summary>
    public FailureSaver Saver => _saver ?? throw new InvalidOperationException("The driver is not attached.");

    public BootMonitor Boot => Saver.Boot;

    public async Task AttachAsync(CancellationToken cancellationToken)
    {
        DspWindow window = await (_saver?.Boot.Window.AttachAgainAsync(cancellationToken)
            ?? DspWindow.AttachAsync(link, options, cancellationToken)).ConfigureAwait(false);
        if (_saver is null)
        {
            new DumpDirectory(options).CheckWritable();
        }

        StartBoot(window, afterRestart: _saver is not null);
        if (hooks?.Attached is { } attached)
        {
            await attached(window, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Polls, and saves a failure that is not saved yet.</summary>
    public async ValueTask LookAsync(CancellationToken cancellationToken)
    {
        await PollAsync(cancellationToken).ConfigureAwait(false);
        await Saver.SaveNewFailureAsync().ConfigureAwait(false);
    }

    /// <summary>
    /// Polls for a caller. A guest's user may have cycled the power unseen, and that leaves the same descriptor.
    /// </summary>
    public async Task CatchUpAsync(CancellationToken cancellationToken)
    {
        if (options is { IsGuest: true, PollInBackground: false })
        {
            Array.ForEach(Boot.Cores, core => core.ForgetFifoPosition());
        }

        await PollAsync(cancellationToken).ConfigureAwait(false);
        if (options.IsGuest && Saver.Failure is { } failure && Boot.Presence == Presence.Present
            && !await failure.StillStandsAsync(Boot, cancellationToken).ConfigureAwait(false))
        {
            StartBoot(Boot.Window, afterRestart: false);
            await PollAsync(cancellationToken).ConfigureAwait(false);
        }
    }

    private async ValueTask PollAsync(CancellationToken cancellationToken)
    {
        bool ignoredWrites = Boot.IgnoresWrites;
        while (await Boot.PollAsync(cancellationToken).ConfigureAwait(false) == Presence.Restarted)
        {
            await AttachAsync(cancellationToken).ConfigureAwait(false);
        }

        if (Boot.IgnoresWrites && !ignoredWrites)
        {
            options.Events.Survived(new($"{BootMonitor.LostWrites}; for whole dumps, make it writable for the host"));
        }
    }

    private void StartBoot(DspWindow window, bool afterRestart)
    {
        _saver = new(new(window, options, afterRestart), options, dump =>
        {
            failed(dump);
            return hooks?.Saved?.Invoke(window, dump) ?? Task.CompletedTask;
        });
        options.Events.Attached(window.Layout);
        newBoot?.Invoke(window.Layout);
    }
}
