using DspExc.Cli.Shell;

namespace DspExc.Cli.Triage;

/// <summary>One line on a terminal's standard error, redrawn in place and cleared at the end. Thread-safe.</summary>
internal sealed class ProgressBar(Terminal terminal, int total) : IDisposable
{
    private const int Width = 30;

    private readonly Lock _drawing = new();

    // Both guarded by drawing.
    private int _done;
    private int _percent = -1;

    public void Advance()
    {
        if (!terminal.ErrorIsTerminal)
        {
            return;
        }

        lock (_drawing)
        {
            int now = (int)(100L * ++_done / total);
            if (now != _percent)
            {
                _percent = now;
                terminal.Error.Write($"\r[{new string('#', Width * _percent / 100),-Width}] {_done}/{total} files");
            }
        }
    }

    public void Dispose()
    {
        if (_percent >= 0)
        {
            terminal.Error.Write("\r\e[K");
        }
    }
}
