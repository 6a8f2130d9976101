using System.Text;
using System.Threading.Channels;
using DspExc.Cli.Shell;

namespace DspExc.Cli.Watch;

/// <summary>
/// Passes lines to a standard stream that may be closed, full or not read, none of which may keep the DSP down.
/// </summary>
internal sealed class QueuedWriter : TextWriter
{
    private const int MaxWaitingLines = 1000;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private readonly Channel<(string Text, TaskCompletionSource Written)> _lines =
        Channel.CreateBounded<(string, TaskCompletionSource)>(MaxWaitingLines);

    private readonly Task _writing;
    private volatile Task _lastLine = Task.CompletedTask;
    private volatile bool _hasFailed;

    /// <param name="write">Writes one line. It may block for ever.</param>
    /// <param name="failed">Gets the first of each run of failures. Later lines are still tried.</param>
    public QueuedWriter(Action<string> write, Action<Exception>? failed = null) => _writing = Task.Run(async () =>
    {
        await foreach ((string text, TaskCompletionSource written) in _lines.Reader.ReadAllAsync())
        {
            try
            {
                write(text);
                _hasFailed = false;
            }
            catch (Exception failure) when (Terminal.IsWriteFailure(failure))
            {
                (_hasFailed ? null : failed)?.Invoke(failure);
                _hasFailed = true;
            }

            written.SetResult();
        }
    });

    public override Encoding Encoding => Encoding.UTF8;

    /// <summary>Whether the last line got through.</summary>
    public bool Works => !_hasFailed && _lastLine.IsCompleted;

    /// <summary>Waits for the line, to keep the output in order, unless the reader has stopped reading.</summary>
    public override void WriteLine(string? value)
    {
        bool keepsUp = _lastLine.IsCompleted;
        var written = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        if (_lines.Writer.TryWrite((value ?? "", written)))
        {
            _lastLine = written.Task;
            written.Task.Wait(keepsUp ? Patience : TimeSpan.Zero);
        }
    }

    /// <summary>Waits for a slow reader to take the rest; after a cancellation, only briefly.</summary>
    public async Task FinishAsync(CancellationToken cancellationToken)
    {
        _lines.Writer.TryComplete();
        await _writing.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await Task.WhenAny(_writing, Task.Delay(Patience, CancellationToken.None));
    }
}
