using System.Text;
using DspExc.Formats;

namespace DspExc.Cli.Shell;

/// <summary>A command's standard streams, so that tests can run it in process.</summary>
internal sealed class Terminal(Func<Stream> openInput, Stream output, TextWriter error)
{
    /// <summary>For results as bytes. Flush <see cref="Out"/> first when using both.</summary>
    public Stream Output { get; } = output;

    /// <summary>For results. It is buffered: a command that runs on flushes it as it goes.</summary>
    public TextWriter Out { get; } = new StreamWriter(output, new UTF8Encoding(false), 1 << 12) { NewLine = "\n" };

    /// <summary>For progress and warnings.</summary>
    public TextWriter Error { get; } = error;

    public bool Colour { get; init; }

    public bool ErrorIsTerminal { get; init; }

    public bool InputIsTerminal { get; init; }

    /// <summary>Where the system keeps its firmware; null where there is no such place.</summary>
    public string? InstalledFirmware { get; init; }

    public static Terminal OfProcess()
    {
        (Stream output, Stream errors) = StandardStreams.Open();
        var error = new StreamWriter(errors, new UTF8Encoding(false)) { AutoFlush = true };
        return new(Console.OpenStandardInput, output, TextWriter.Synchronized(error))
        {
            Colour = string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"))
                && StandardStreams.EnableColour(),
            ErrorIsTerminal = !Console.IsErrorRedirected,
            InputIsTerminal = !Console.IsInputRedirected,
            InstalledFirmware = OperatingSystem.IsLinux() ? "/lib/firmware" : null,
        };
    }

    /// <summary>EPIPE, and the like errors of Windows.</summary>
    public static bool IsBrokenPipe(IOException failure) =>
        OperatingSystem.IsWindows() ? (ushort)failure.HResult is 109 or 232 or 233 : failure.HResult == 32;

    /// <summary>.NET reports a bad descriptor as no permission, and a file at its limit as a bad argument.</summary>
    public static bool IsWriteFailure(Exception failure) =>
        failure is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    public Stream OpenInput() => openInput();

    /// <summary>Prints a result. A reader that leaves early, such as head, must not stop what follows.</summary>
    public void Print(Action write)
    {
        try
        {
            write();
            Out.Flush();
        }
        catch (IOException closed) when (IsBrokenPipe(closed))
        {
            // It has all that it wants.
        }
    }

    /// <summary>Writes one line of progress, warning or failure.</summary>
    public void Tell(string message)
    {
        try
        {
            Error.WriteLine("dspexc: " + SafeText.Line(message));
        }
        catch (Exception failure) when (IsWriteFailure(failure))
        {
            // There is nowhere else to say it, and the command's work and exit code still count.
        }
    }
}
