using System.Runtime.InteropServices;

namespace DspExc.Cli.Shell;

/// <summary>
/// Turns a signal to stop into a cancellation, so that a dump can be finished. A second one kills, but a hang-up never
/// counts: a terminal that closes sends two, and systemd may send one along with SIGTERM.
/// </summary>
internal sealed class Interruption : IDisposable
{
    private readonly CancellationTokenSource _source;
    private readonly PosixSignalRegistration[] _signals;
    private readonly TaskCompletionSource _finished = new();
    private int _demands;

    public Interruption(CancellationToken cancellationToken)
    {
        _source = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        Token = _source.Token;
        _signals = Array.ConvertAll(
            [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGQUIT, PosixSignal.SIGHUP],
            signal => PosixSignalRegistration.Create(signal, Interrupt));
    }

    public CancellationToken Token { get; }

    public void Dispose()
    {
        _finished.TrySetResult();
        Array.ForEach(_signals, signal => signal.Dispose());
        _source.Dispose();
    }

    private void Interrupt(PosixSignalContext signal)
    {
        signal.Cancel = signal.Signal == PosixSignal.SIGHUP || Interlocked.Increment(ref _demands) == 1;
        try
        {
            _source.Cancel();
        }
        catch (ObjectDisposedException)
        {
            // The command has just ended by itself.
        }

        // When its console closes or the system shuts down, Windows ends a process as soon as this returns.
        if (OperatingSystem.IsWindows() && signal.Signal is PosixSignal.SIGHUP or PosixSignal.SIGTERM)
        {
            _finished.Task.Wait();
        }
    }
}
