using System.Threading.Channels;

namespace DspExc.Driver;

/// <summary>
/// Drives one DSP: sends requests, drains its logs, and saves a dump whenever a core crashes or hangs.
/// Calls may come from any thread, and are served one at a time.
/// </summary>
/// <remarks>Cancelling a call ends the wait for it, never a capture that has begun.</remarks>
public sealed class DspDriver : IAsyncDisposable
{
    private const int MaxUnclaimedDumps = 64;

    private readonly IDspLink _link;
    private readonly DspDriverOptions _options;
    private readonly CancellationTokenSource _stop = new();
    private readonly Lazy<Task> _disposal;
    private readonly Channel<Task<DspDump>> _failures = Channel.CreateBounded<Task<DspDump>>(
        new BoundedChannelOptions(MaxUnclaimedDumps) { FullMode = BoundedChannelFullMode.DropWrite });

    /// <summary>Guards <see cref="_supervisor"/>, and through it the link.</summary>
    private readonly SemaphoreSlim _turn = new(1);
    private readonly Supervisor _supervisor;
    private Task _background = Task.CompletedTask;

    private DspDriver(IDspLink link, DspDriverOptions options)
    {
        (_link, _options) = (link, options);
        _supervisor = new(link, options, dump => _failures.Writer.TryWrite(Task.FromResult(dump)));
        _disposal = new(StopAsync);
    }

    /// <summary>Whether <see cref="WaitForCrashAsync"/> would not wait.</summary>
    internal bool HasUnclaimedDump => _failures.Reader.Count > 0;

    /// <summary>
    /// Opens a device by name, as <see cref="DspLink.OpenAsync(string, CancellationToken)"/> does, and attaches to it.
    /// </summary>
    /// <param name="device">For example <c>mmap:/sys/bus/pci/devices/0000:00:1f.3/resource4@0x80000</c>.</param>
    /// <param name="options">Null for the defaults.</param>
    /// <param name="cancellationToken">Cancels opening.</param>
    /// <returns>The running driver.</returns>
    /// <exception cref="DspExcException">The device cannot be opened, or its window has no descriptor.</exception>
    public static async Task<DspDriver> OpenAsync(
        string device, DspDriverOptions? options = null, CancellationToken cancellationToken = default)
    {
        IDspLink link = await DspLink.OpenAsync(device, cancellationToken).ConfigureAwait(false);
        return await AttachAsync(link, options, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Attaches to a DSP, which may have crashed already.</summary>
    /// <param name="link">The driver owns it from now on, and disposes it even when attaching fails.</param>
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
        try
        {
            var driver = new DspDriver(link, options?.ValidCopy() ?? new());
            await driver._supervisor.AttachAsync(cancellationToken).ConfigureAwait(false);
            driver._background = Task.Factory.StartNew(
                driver.Watch, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            return driver;
        }
        catch
        {
            await link.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <summary>Sends an IPC4 request, once the firmware is ready, and waits for its reply.</summary>
    /// <param name="primary">The primary word, without the BUSY bit.</param>
    /// <param name="extension">The extension word.</param>
    /// <param name="cancellationToken">Ends the wait. The next request still waits for this one's reply.</param>
    /// <returns>The reply.</returns>
    /// <exception cref="DspCrashException">A core has failed, before the request or during it.</exception>
    /// <exception cref="DspTimeoutException">The reply is late, though every core runs.</exception>
    /// <exception cref="DspExcException">The link is down, the DSP restarted, or the dump cannot be saved.</exception>
    public Task<DspReply> SendAsync(uint primary, uint extension = 0, CancellationToken cancellationToken = default) =>
        InTurnAsync(token => _supervisor.SendAsync(primary, extension, token), cancellationToken);

    /// <summary>
    /// Waits until a core has crashed, hung or fallen silent and its dump is saved. Gives each such dump once.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The dump.</returns>
    /// <exception cref="DspExcException">
    /// The link is down or the dump cannot be saved. The driver keeps trying.
    /// </exception>
    public async Task<DspDump> WaitForCrashAsync(CancellationToken cancellationToken = default)
    {
        ObjectDisposedException.ThrowIf(
            !await _failures.Reader.WaitToReadAsync(cancellationToken).ConfigureAwait(false), this);
        return _failures.Reader.TryRead(out Task<DspDump>? failure)
            ? await failure.ConfigureAwait(false)
            : await WaitForCrashAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Saves a dump now. Running cores send a snapshot and go on; a hung core records itself and stops.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The dump.</returns>
    /// <exception cref="DspExcException">The link is down, or the dump cannot be saved.</exception>
    public Task<DspDump> CaptureAsync(CancellationToken cancellationToken = default) =>
        InTurnAsync(_supervisor.CaptureAsync, cancellationToken);

    /// <summary>
    /// Restarts a DSP that has failed or owes a reply, after saving any crash that is not saved yet, and waits for its
    /// new boot. Restarts in quick succession back off. A healthy DSP is left alone.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>Whether the DSP was restarted.</returns>
    /// <exception cref="DspExcException">The limit on restarts is reached, or the DSP does not come back.</exception>
    public Task<bool> RecoverAsync(CancellationToken cancellationToken = default) =>
        InTurnAsync(_supervisor.RecoverAsync, cancellationToken);

    /// <summary>
    /// Finishes the dump in hand, which <see cref="WaitForCrashAsync"/> still gives, and closes the link.
    /// </summary>
    /// <returns>A task that ends when the link is closed.</returns>
    public ValueTask DisposeAsync() => new(_disposal.Value);

    private async Task StopAsync()
    {
        await _stop.CancelAsync().ConfigureAwait(false);
        await _background.ConfigureAwait(false);
        await _turn.WaitAsync().ConfigureAwait(false);
        _failures.Writer.TryComplete();
        await _link.DisposeAsync().ConfigureAwait(false);
    }

    private Task<T> InTurnAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellationToken)
    {
        ObjectDisposedException.ThrowIf(_stop.IsCancellationRequested, this);

        // On the pool, because a link that never yields would hold the caller's thread for a whole capture.
        return Task.Run(RunAsync, CancellationToken.None).WaitAsync(cancellationToken);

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

    /// <summary>Has its own thread, because a timer and the pool cost several times more than an idle poll.</summary>
    private void Watch()
    {
        bool failing = false;
        try
        {
            while (true)
            {
                TimeSpan pause = _options.SilenceTimeout;
                _turn.WaitAsync(_stop.Token).GetAwaiter().GetResult();
                try
                {
                    pause = _supervisor.WatchOnceAsync(_stop.Token).GetAwaiter().GetResult();
                    failing = false;
                }
                catch (DspExcException failure)
                {
                    // The DSP keeps its crash until the disk or the link is back. Only the first failure is news.
                    failing = failing || _failures.Writer.TryWrite(Task.FromException<DspDump>(failure));
                }
                finally
                {
                    _turn.Release();
                }

                if (_options.TimeProvider == TimeProvider.System)
                {
                    _stop.Token.WaitHandle.WaitOne(pause);
                }
                else
                {
                    Task.Delay(pause, _options.TimeProvider, _stop.Token).GetAwaiter().GetResult();
                }
            }
        }
        catch (Exception failure)
        {
            bool stopping = failure is OperationCanceledException && _stop.IsCancellationRequested;
            if (!stopping)
            {
                _failures.Writer.TryComplete(failure);
            }
        }
    }
}
