using DspExc.Formats.Window;

namespace DspExc.Driver.Monitoring;

/// <summary>Gets a core's FIFO bytes before their room is freed. If it throws, they stay in the FIFO.</summary>
internal delegate void FifoSink(int core, ReadOnlySpan<byte> bytes);

/// <summary>
/// Polls one boot of the DSP. A poll that finds nothing new takes four accesses and one for each core.
/// </summary>
internal sealed class BootMonitor
{
    public const string LostWrites = "the host's writes do not reach the window";

    private static readonly TimeSpan MinIdlePause = TimeSpan.FromMilliseconds(1);
    private static readonly TimeSpan MaxIdlePause = TimeSpan.FromMilliseconds(50);

    private readonly uint[] _controls, _states;
    private readonly bool _isGuest;
    private TimeSpan _lastPresent;

    /// <param name="window">The boot's window.</param>
    /// <param name="options">The limits.</param>
    /// <param name="afterRestart">
    /// This host was attached to the boot before, so no other has read from this one.
    /// </param>
    public BootMonitor(DspWindow window, DspDriverOptions options, bool afterRestart)
    {
        (Window, _isGuest) = (window, options.IsGuest);
        Clock = new(options.TimeProvider);
        Doorbell = new(window);
        Cores = [.. Enumerable.Range(0, Layout.Cores)
            .Select(core => new CoreMonitor(core, window, Clock, options, afterRestart))];
        _controls = new uint[Layout.Cores * CoreMonitor.ControlWords];
        _states = new uint[Layout.Cores];
    }

    public DspWindow Window { get; }

    public WindowLayout Layout => Window.Layout;

    public PollClock Clock { get; }

    public Doorbell Doorbell { get; }

    public CoreMonitor[] Cores { get; }

    public CoreMonitor Master => Cores[Layout.MasterCore];

    /// <summary>Polls write nothing to the device.</summary>
    public bool ReadOnly { get; init; }

    /// <summary>The link refuses writes, or takes them while the window does not change.</summary>
    public bool IgnoresWrites => Window.RefusesWrites || Array.Exists(Cores, core => core.IgnoresWrites);

    public bool CanWrite => !ReadOnly && !IgnoresWrites;

    public Presence Presence { get; private set; }

    public TimeSpan Absence => Clock.Now - _lastPresent;

    /// <summary>How long to sleep while nothing happens: as long as the log's rate allows.</summary>
    public TimeSpan IdlePause { get; private set; } = 4 * MinIdlePause;

    /// <summary>Polls outside a capture: a crashed core's FIFO is left as it is.</summary>
    public ValueTask<Presence> PollAsync(CancellationToken cancellationToken) =>
        PollAsync(null, drainCrashed: false, cancellationToken);

    /// <param name="sink">Gets the bytes that are drained, when given.</param>
    /// <param name="drainCrashed">Whether a crashed core's FIFO is drained too, which only a capture may do.</param>
    /// <param name="cancellationToken">Cancels the reads; nothing has been consumed then.</param>
    public async ValueTask<Presence> PollAsync(FifoSink? sink, bool drainCrashed, CancellationToken cancellationToken)
    {
        if (Presence == Presence.Restarted)
        {
            return Presence;
        }

        Presence = await ReadAsync(cancellationToken).ConfigureAwait(false);
        Clock.Tick();
        if (Presence != Presence.Present)
        {
            return Presence;
        }

        _lastPresent = Clock.Now;
        double fill = 0;
        foreach (CoreMonitor core in Cores)
        {
            core.Update(ControlOf(core), _states[core.Number]);
            if (drainCrashed || !core.HasCrashed)
            {
                if (!core.Fifo.Bytes.IsEmpty)
                {
                    sink?.Invoke(core.Number, core.Fifo.Bytes);
                }

                await core.Fifo.ConsumeAsync(freeRoom: !ReadOnly).ConfigureAwait(false);
                core.Scan();
                fill = Math.Max(fill, core.Fifo.Fill);
            }

            await core.RepeatLostRequestAsync().ConfigureAwait(false);
        }

        await Doorbell.ReceiveAsync(acknowledge: !ReadOnly && !_isGuest).ConfigureAwait(false);
        TimeSpan pause = IdlePause * (fill > 0.5 ? 0.5 : fill > 0.25 ? 1 : 1.25);
        IdlePause = new(Math.Clamp(pause.Ticks, MinIdlePause.Ticks, MaxIdlePause.Ticks));
        return Presence;
    }

    /// <summary>Whether each record that a capture has saved is still there, and not one from after a loss of power.</summary>
    public async Task<bool> HoldsSameCrashesAsync(CancellationToken cancellationToken)
    {
        uint[] times = new uint[2 * Layout.Cores];
        await Window.ReadEachCoreAsync(
            Layout.RecordOffset(0) + CoreRecord.TimestampOffset, CoreRecord.RecordSize, times, cancellationToken)
            .ConfigureAwait(false);
        return Array.TrueForAll(Cores, core =>
            core.CrashedAt is not ulong time || time == (times[2 * core.Number] | ((ulong)times[(2 * core.Number) + 1] << 32)));
    }

    /// <summary>
    /// The order matters. States come after FIFOs, so that a crash's stream is never taken for a running core's log.
    /// The descriptor comes last, and vouches for all that was read before it.
    /// </summary>
    private async ValueTask<Presence> ReadAsync(CancellationToken cancellationToken)
    {
        int controls = Layout.ControlOffset(0);
        await Window.ReadEachCoreAsync(controls, Layout.ControlOffset(1) - controls, _controls, cancellationToken)
            .ConfigureAwait(false);
        await Doorbell.ReadAsync(cancellationToken).ConfigureAwait(false);
        foreach (CoreMonitor core in Cores)
        {
            await core.ReadFifoAsync(ControlOf(core)[CoreMonitor.DroppedWord], cancellationToken).ConfigureAwait(false);
        }

        int states = Layout.RecordOffset(0) + CoreRecord.StateOffset;
        await Window.ReadEachCoreAsync(states, CoreRecord.RecordSize, _states, cancellationToken).ConfigureAwait(false);
        Presence presence = await Window.CheckPresenceAsync(cancellationToken).ConfigureAwait(false);
        return presence == Presence.Present && WasPowerCycled() ? Presence.Restarted : presence;
    }

    /// <summary>After a loss of power the boot number is 1 again, so only things that never go back can tell.</summary>
    private bool WasPowerCycled()
    {
        if (Layout.BootNumber != 1)
        {
            return false;
        }

        foreach (CoreMonitor core in Cores)
        {
            if (core.HasCrashed && _states[core.Number] == 0)
            {
                return true;
            }
        }

        // A counter that wraps, or is overwritten, does so alone. A core that is switched off keeps its FIFO.
        return WentBack(CoreMonitor.HeartbeatWord) && WentBack(CoreMonitor.PollsWord) && Master.Fifo.ReadPointer == 0;

        bool WentBack(int word) => ControlOf(Master)[word] < Master.Control[word];
    }

    private ReadOnlySpan<uint> ControlOf(CoreMonitor core) =>
        _controls.AsSpan(core.Number * CoreMonitor.ControlWords, CoreMonitor.ControlWords);
}
