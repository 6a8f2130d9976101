using System.IO.Pipelines;
using DspExc.Driver.Links;
using DspExc.Driver.Supervision;

namespace DspExc.Driver;

/// <summary>
/// Drives one DSP: drains its logs, saves a dump whenever a core crashes or hangs, and unless it is a guest sends
/// requests. Calls may come from any thread, and are served one at a time.
/// </summary>
/// <remarks>Cancelling a call ends the wait for it, never a capture that has begun. Without
/// <see cref="DspDriverOptions.PollInBackground"/> the call lasts until that capture is over.</remarks>
public sealed class DspDriver : IDspDriver
{
    private readonly IDspLink? _ownedLink;
    private readonly DspDriverOptions _options;
    private readonly CancellationTokenSource _stop = new();
    private readonly Lazy<Task> _disposal;
    private readonly FailureQueue _failures = new();

    /// <summary>Guards <see cref="_supervisor"/>, and through it the link.</summary>
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Supervisor _supervisor;
    private Task _background = Task.CompletedTask;
    private int _cores;

    private DspDriver(IDspLink link, bool ownsLink, DspDriverOptions options, WindowHooks? hooks)
    {
        (_ownedLink, _options) = (ownsLink ? link : null, options);
        _supervisor = new(new GuardedLink(link, options.Events), options, _failures.Add, hooks, newBoot: layout =>
        {
            _cores = layout.Cores;
            _failures.DropKnown();
        });
        _disposal = new(StopAsync);
    }

    /// <inheritdoc/>
    public DspDriverState State =>
        _disposal is { IsValueCreated: true, Value.IsCompleted: true } ? DspDriverState.Disposed
        : _options.Events.IsBlocked ? DspDriverState.Blocked
        : _supervisor.State;

    /// <inheritdoc/>
    public Exception? LastError => _options.Events.LastError;

    /// <summary>Whether <see cref="WaitForCrashAsync"/> would not wait.</summary>
    internal bool HasUnclaimedDump => !_failures.IsEmpty;

    /// <summary>
    /// Opens a device by name, as <see cref="DspLink.OpenAsync(string, CancellationToken)"/> does, and attaches to it.
    /// </summary>
    /// <param name="device">For example <c>mmap:/sys/bus/pci/devices/0000:00:1f.3/resource4@0x80000</c>.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Cancels opening.</param>
    /// <returns>The running driver.</returns>
    /// <exception cref="DspExcException">The device cannot be opened, or its window has no descriptor.</exception>
    public static Task<DspDriver> OpenAsync(
        string device, DspDriverOptions? options = null, CancellationToken cancellationToken = default) =>
        OpenAsync(device, options, hooks: null, cancellationToken);

    /// <summary>Attaches to a DSP, which may have crashed already.</summary>
    /// <param name="link">
    /// The driver owns it from now on, and disposes it even when attaching fails, unless
    /// <see cref="DspDriverOptions.LeaveLinkOpen"/> is set.
    /// </param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Cancels attaching.</param>
    /// <returns>The running driver.</returns>
    /// <exception cref="DspExcException">
    /// The window has no descriptor, or the dump directory cannot be made or written to.
    /// </exception>
    public static async Task<DspDriver> AttachAsync(
        IDspLink link, DspDriverOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(link);
        return await StartAsync(link, options?.LeaveLinkOpen != true, options, hooks: null, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <inheritdoc/>
    public Task<DspReply> SendAsync(uint primary, uint extension = 0, CancellationToken cancellationToken = default) =>
        _options.IsGuest
            ? throw new InvalidOperationException("A guest sends no requests: the doorbell is another driver's.")
            : InTurnAsync(token => _supervisor.SendAsync(primary, extension, token), cancellationToken);

    /// <inheritdoc/>
    public Task<DspIncident> ReportExceptionCaughtAsync(
        uint primary, uint extension, CancellationToken cancellationToken = default) =>
        AsGuestAsync(token => _supervisor.ReportExceptionCaughtAsync(primary, extension, token), cancellationToken);

    /// <inheritdoc/>
    public Task<DspIncident> ReportTimeoutAsync(uint primary, uint extension, CancellationToken cancellationToken = default) =>
        AsGuestAsync(token => _supervisor.ReportTimeoutAsync(primary, extension, token), cancellationToken);

    /// <inheritdoc/>
    public async Task<DspDump> WaitForCrashAsync(CancellationToken cancellationToken = default) =>
        await _failures.TakeAsync(cancellationToken).ConfigureAwait(false) ?? throw new ObjectDisposedException(nameof(DspDriver));

    /// <inheritdoc/>
    public Task<DspDump> CaptureAsync(CancellationToken cancellationToken = default) =>
        InTurnAsync(_supervisor.CaptureAsync, cancellationToken);

    /// <inheritdoc/>
    public Task<IReadOnlyList<DspDump>> CollectStoredAsync(CancellationToken cancellationToken = default) =>
        InTurnAsync(_supervisor.CollectStoredAsync, cancellationToken);

    /// <inheritdoc/>
    public Task<bool> RecoverAsync(CancellationToken cancellationToken = default) => InTurnAsync(
        async token =>
        {
            bool restarted = await _supervisor.RecoverAsync(token).ConfigureAwait(false);
            if (restarted)
            {
                _failures.DropErrors();
                _options.Events.Watched(null);
            }

            return restarted;
        },
        cancellationToken);

    /// <inheritdoc/>
    public IAsyncEnumerable<DspLogEntry> ReadLogAsync(CancellationToken cancellationToken = default) =>
        _options.Events.Log.ReadAsync(cancellationToken);

    /// <inheritdoc/>
    public PipeReader OpenRawLog(int core)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(core);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(core, _cores);
        return _options.Events.Log.OpenRaw(core);
    }

    /// <summary>
    /// Finishes the dump in hand, which <see cref="WaitForCrashAsync"/> still gives, ends the log, and closes a
    /// link that the driver owns.
    /// </summary>
    /// <returns>A task that ends when the driver touches the link no more.</returns>
    public ValueTask DisposeAsync() => new(_disposal.Value);

    internal static async Task<DspDriver> OpenAsync(
        string device, DspDriverOptions? options, WindowHooks? hooks, CancellationToken cancellationToken)
    {
        IDspLink link = await DspLink.OpenAsync(device, cancellationToken).ConfigureAwait(false);
        return await StartAsync(link, ownsLink: true, options, hooks, cancellationToken).ConfigureAwait(false);
    }

    private static async Task<DspDriver> StartAsync(
        IDspLink link, bool ownsLink, DspDriverOptions? options, WindowHooks? hooks,
        CancellationToken cancellationToken)
    {
        try
        {
            var driver = new DspDriver(link, ownsLink, (options ?? new()).ValidCopy(), hooks);
            await driver._supervisor.AttachAsync(cancellationToken).ConfigureAwait(false);
            if (driver._options.PollInBackground)
            {
                driver._background = Task.Factory.StartNew(
                    driver.Watch, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            }

            return driver;
        }
        catch when (ownsLink)
        {
            await link.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    private async Task StopAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _background.ConfigureAwait(false);
        await _turn.WaitAsync().ConfigureAwait(false);
        _failures.Close();
        _options.Events.Log.Close();
        if (_ownedLink is not null)
        {
            await _ownedLink.DisposeAsync().ConfigureAwait(false);
        }
    }

    private Task<DspIncident> AsGuestAsync(Func<CancellationToken, Task<DspIncident>> work, CancellationToken token) =>
        _options.IsGuest
            ? InTurnAsync(work, token)
            : throw new InvalidOperationException("This driver sees its own messages and time-outs: attach with IsGuest.");

    private Task<T> InTurnAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_stop.IsCancellationRequested, this);

        // On the pool, because a link that never yields would hold the caller's thread for a whole capture.
        Task<T> call = Task.Run(RunAsync, CancellationToken.None);

        // Without polling, the caller takes the link back as soon as the call ends.
        return DeliverAsync(_options.PollInBackground ? call.WaitAsync(cancellationToken) : call);

        async Task<T> RunAsync()
        {
            using var either = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken, _stop.Token);
            await _turn.WaitAsync(either.Token).ConfigureAwait(false);
            try
            {
                return await work(either.Token).ConfigureAwait(false);
            }
            finally
            {
                _turn.Release();
            }
        }
    }

    /// <summary>Notes the dump that a call gives. One whose caller has stopped waiting is still news.</summary>
    private async Task<T> DeliverAsync<T>(Task<T> call)
    {
        try
        {
            T result = await call.ConfigureAwait(false);
            _failures.MarkKnown(result as DspDump ?? (result as DspIncident)?.Dump);
            return result;
        }
        catch (DspCrashException crash)
        {
            _failures.MarkKnown(crash.Dump);
            throw;
        }
    }

    /// <summary>Has its own thread, because a timer and the pool cost several times more than an idle poll.</summary>
    private void Watch()
    {
        for (bool wasFailing = false; !_stop.IsCancellationRequested;)
        {
            try
            {
                TimeSpan? pause = WatchOnce(wasFailing);
                wasFailing = pause is null;
                Pause(pause ?? _options.SilenceTimeout);
            }
            catch (OperationCanceledException) when (_stop.IsCancellationRequested)
            {
                return;
            }
        }
    }

    /// <returns>How long to sleep; null after a failure.</returns>
    private TimeSpan? WatchOnce(bool wasFailing)
    {
        _turn.WaitAsync(_stop.Token).GetAwaiter().GetResult();
        try
        {
            TimeSpan pause = _supervisor.WatchOnceAsync(_stop.Token).GetAwaiter().GetResult();
            _options.Events.Watched(null);
            return pause;
        }
        catch (Exception thrown) when (thrown is not OperationCanceledException || !_stop.IsCancellationRequested)
        {
            // The DSP keeps its crash until the disk or the link is back. Only the first failure is news.
            DspExcException failure = thrown as DspExcException
                ?? new($"watching the DSP failed with {thrown.GetType().Name}: {thrown.Message}; it is tried again", thrown);
            _options.Events.Watched(failure);
            if (!wasFailing)
            {
                _failures.Add(failure);
            }

            return null;
        }
        finally
        {
            _turn.Release();
        }
    }

    private void Pause(TimeSpan pause)
    {
        try
        {
            if (_options.TimeProvider != TimeProvider.System)
            {
                Task.Delay(pause, _options.TimeProvider, _stop.Token).GetAwaiter().GetResult();
                return;
            }
        }
        catch (Exception failure) when (!_stop.IsCancellationRequested)
        {
            _options.Events.Survived(new($"the TimeProvider threw {failure.GetType().Name}", failure));
        }

        _stop.Token.WaitHandle.WaitOne(pause);
    }
}
