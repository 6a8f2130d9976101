using System.Text;
using DspExc.Formats;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Cli;

/// <summary>A command's standard streams, so that tests can run it in process.</summary>
internal sealed class Terminal(Func<Stream> openInput, Stream output, TextWriter error)
{
    public const int BrokenPipe = 32;

    /// <summary>For results as bytes. Flush <see cref="Out"/> first when using both.</summary>
    public Stream Output { get; } = output;

    /// <summary>For results. It is buffered: a command that runs on flushes it as it goes.</summary>
    public TextWriter Out { get; } = new StreamWriter(output, new UTF8Encoding(false), 1 << 12) { NewLine = "\n" };

    /// <summary>For progress and warnings.</summary>
    public TextWriter Error { get; } = error;

    public bool Colour { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public bool InputIsTerminal { get; init; }

    public static Terminal OfProcess()
    {
        var error = new StreamWriter(Console.OpenStandardError(), new UTF8Encoding(false)) { AutoFlush = true };
        return new(Console.OpenStandardInput, OpenOutput(), TextWriter.Synchronized(error))
        {
            Colour = !Console.IsOutputRedirected && string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR")),
            ErrorIsTerminal = !Console.IsErrorRedirected,
            InputIsTerminal = !Console.IsInputRedirected,
        };
    }

    /// <summary>The console's own stream hides that a pipe has closed, and a command that runs on would never end.</summary>
    private static Stream OpenOutput()
    {
        if (!OperatingSystem.IsWindows() && Console.IsOutputRedirected)
        {
            var stream = new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return stream;
            }
        }

        return Console.OpenStandardOutput();
    }

    public Stream OpenInput() => openInput();

    /// <summary>Prints a result. A reader that leaves early, such as head, must not stop what follows.</summary>
    public void Print(Action write)
    {
        try
        {
            write();
            Out.Flush();
        }
        catch (IOException closed) when (closed.HResult == BrokenPipe)
        {
            // It has all that it wants.
        }
    }

    /// <summary>Writes one line of progress, warning or failure.</summary>
    public void Tell(string message) => Error.WriteLine("dspexc: " + SafeText.Line(message));
}
