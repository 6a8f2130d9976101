using System.IO.Pipelines;

namespace DspExc.Driver;

/// <summary>What a <see cref="DspDriver"/> does, as an interface that your own tests can fake.</summary>
/// <remarks>A member that a later release adds will have a default implementation.</remarks>
public interface IDspDriver : IAsyncDisposable
{
    /// <summary>What the driver is doing now.</summary>
    DspDriverState State { get; }

    /// <summary>The latest failure that the driver has gone on after, such as one of the link; or null.</summary>
    Exception? LastError { get; }

    /// <summary>Sends an IPC4 request, once the firmware is ready, and waits for its reply.</summary>
    /// <param name="primary">The primary word, without the BUSY bit.</param>
    /// <param name="extension">The extension word.</param>
    /// <param name="cancellationToken">Ends the wait. The next request still waits for this one's reply.</param>
    /// <returns>The reply.</returns>
    /// <exception cref="DspCrashException">A core has failed, before the request or during it.</exception>
    /// <exception cref="DspTimeoutException">The reply is late, though every core runs.</exception>
    /// <exception cref="DspExcException">The link is down, the DSP restarted, or the dump cannot be saved.</exception>
    /// <exception cref="InvalidOperationException">The driver is a guest.</exception>
    Task<DspReply> SendAsync(uint primary, uint extension = 0, CancellationToken cancellationToken = default);

    /// <summary>
    /// Waits until a core has crashed, hung or fallen silent and its dump is saved. Gives each such dump once, but
    /// after a restart none that another call has given already.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The dump.</returns>
    /// <exception cref="DspExcException">
    /// The link is down or the dump cannot be saved. The driver keeps trying.
    /// </exception>
    Task<DspDump> WaitForCrashAsync(CancellationToken cancellationToken = default);

    /// <summary>
    /// Saves a dump now. Running cores send a snapshot and go on; a hung core records itself and stops.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The dump.</returns>
    /// <exception cref="DspExcException">The link is down, or the dump cannot be saved.</exception>
    Task<DspDump> CaptureAsync(CancellationToken cancellationToken = default);

    /// <summary>
    /// Restarts a DSP that has failed or owes a reply, after saving any crash that is not saved yet, and waits for its
    /// new boot. Restarts in quick succession back off. A healthy DSP is left alone. A guest sees no replies,
    /// so for it a DSP owes one from a reported time-out on.
    /// </summary>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>Whether the DSP was restarted.</returns>
    /// <exception cref="DspExcException">The limit on restarts is reached, or the DSP does not come back.</exception>
    Task<bool> RecoverAsync(CancellationToken cancellationToken = default);

    /// <summary>Tells a guest that Exception Caught came, and waits until the crash is saved.</summary>
    /// <param name="primary">The message's primary word.</param>
    /// <param name="extension">Its extension word, which names the core.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The verdict, and the dump, whose trigger holds the words of its first two reports.</returns>
    /// <exception cref="DspExcException">The link is down, or the dump cannot be saved.</exception>
    /// <exception cref="InvalidOperationException">The driver is no guest.</exception>
    Task<DspIncident> ReportExceptionCaughtAsync(uint primary, uint extension, CancellationToken cancellationToken = default);

    /// <summary>Tells a guest that a request got no reply, and waits until it has found out why and saved a dump.</summary>
    /// <param name="primary">The request's primary word.</param>
    /// <param name="extension">Its extension word.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The verdict, and the dump, whose trigger holds the words of its first two reports.</returns>
    /// <exception cref="DspExcException">The link is down, or the dump cannot be saved.</exception>
    /// <exception cref="InvalidOperationException">The driver is no guest.</exception>
    Task<DspIncident> ReportTimeoutAsync(uint primary, uint extension, CancellationToken cancellationToken = default);

    /// <summary>
    /// Saves the crashes that the firmware has stored from earlier boots, and then lets it forget them. Call it
    /// before a restart too, or the firmware's copy of a crash that the driver has saved comes as a dump of its own.
    /// </summary>
    /// <param name="cancellationToken">Ends the work; nothing is lost by that.</param>
    /// <returns>The new dumps, oldest first; none when the firmware stores nothing.</returns>
    /// <exception cref="DspExcException">The firmware does not answer, the link is down, or a dump cannot be saved.</exception>
    Task<IReadOnlyList<DspDump>> CollectStoredAsync(CancellationToken cancellationToken = default);

    /// <summary>
    /// Gives every core's log entries, starting with the latest that the driver has kept, until it is disposed. The
    /// driver never waits for the consumer: <see cref="DspLogEntry.DroppedCount"/> counts those that it missed.
    /// </summary>
    /// <param name="cancellationToken">Ends the enumeration.</param>
    /// <returns>The entries, in order for each core.</returns>
    IAsyncEnumerable<DspLogEntry> ReadLogAsync(CancellationToken cancellationToken = default);

    /// <summary>Gives one core's log as <see cref="ReadLogAsync"/> does, but as the bytes of the firmware's entries.</summary>
    /// <param name="core">The core's number.</param>
    /// <returns>A reader of the caller's own, who completes it.</returns>
    PipeReader OpenRawLog(int core);
}
