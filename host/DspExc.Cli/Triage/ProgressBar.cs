using DspExc.Cli.Shell;

namespace DspExc.Cli.Triage;

/// <summary>One line on a terminal's standard error, redrawn in place and cleared at the end. Thread-safe.</summary>
internal sealed class ProgressBar(Terminal terminal, int total) : IDisposable
{
    private const int Width = 30;

    private readonly Lock drawing = new();

    // Both guarded by drawing.
    private int done;
    private int percent = -1;

    public void Advance()
    {
        if (!terminal.ErrorIsTerminal)
        {
            return;
        }

        lock (drawing)
        {
            int now = (int)(100L * ++done / total);
            if (now != percent)
            {
                percent = now;
                terminal.Error.Write($"\r[{new string('#', Width * percent / 100),-Width}] {done}/{total} files");
            }
        }
    }

    public void Dispose()
    {
        if (percent >= 0)
        {
            terminal.Error.Write("\r\e[K");
        }
    }
}
