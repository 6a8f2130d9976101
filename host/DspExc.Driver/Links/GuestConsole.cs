using System.IO.Pipes;
using System.Text;
using DspExc.Formats;

namespace DspExc.Driver.Links;

/// <summary>
/// Copies what firmware prints through semihosting to standard error. It has a pipe of its own, since on QEMU's
/// streams the text would pass for QEMU's replies and complaints.
/// </summary>
internal sealed class GuestConsole : IAsyncDisposable
{
    private const int LongestLine = 1024;

    private readonly AnonymousPipeServerStream _pipe = new(PipeDirection.In);
    private readonly Task _copying;

    public GuestConsole()
    {
        Path = $"/proc/{Environment.ProcessId}/fd/{_pipe.ClientSafePipeHandle.DangerousGetHandle()}";
        _copying = CopyAsync();
    }

    /// <summary>What QEMU opens for writing.</summary>
    public string Path { get; }

    /// <summary>Prints what is left. QEMU must have ended.</summary>
    public Task DrainAsync()
    {
        _pipe.ClientSafePipeHandle.Dispose();
        return _copying;
    }

    public async ValueTask DisposeAsync()
    {
        await DrainAsync().ConfigureAwait(false);
        await _pipe.DisposeAsync().ConfigureAwait(false);
    }

    private static void Print(StringBuilder line)
    {
        Console.Error.WriteLine("console: " + SafeText.Line(line.ToString().TrimEnd('\r')));
        line.Clear();
    }

    private async Task CopyAsync()
    {
        using var reader = new StreamReader(
            _pipe, Encoding.UTF8, detectEncodingFromByteOrderMarks: false, leaveOpen: true);
        var line = new StringBuilder();
        char[] next = new char[1];
        while (await reader.ReadAsync(next).ConfigureAwait(false) > 0)
        {
            if (next[0] == '\n' || line.Append(next).Length == LongestLine)
            {
                Print(line);
            }
        }

        if (line.Length > 0)
        {
            Print(line);
        }
    }
}
