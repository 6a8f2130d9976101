using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace DspExc.Cli.Shell;

/// <summary>Opens the process's own output streams, where <see cref="Console"/> alone would do it wrong.</summary>
internal static partial class StandardStreams
{
    private const int OutputDescriptor = 1, ErrorDescriptor = 2, GetFlags = 1;
    private const int WindowsOutput = -11;
    private const uint VirtualTerminal = 4;

    /// <summary>Call it before any file is opened, which could take the number of a stream that is closed.</summary>
    public static (Stream Output, Stream Error) Open()
    {
        (bool hasOutput, bool hasError) = (IsInherited(OutputDescriptor), IsInherited(ErrorDescriptor));
        return (hasOutput ? OpenOutput() : Stream.Null, hasError ? Console.OpenStandardError() : Stream.Null);
    }

    /// <summary>Whether the output shows colours. A console of Windows prints their codes unless it is asked.</summary>
    public static bool EnableColour() => !Console.IsOutputRedirected && (!OperatingSystem.IsWindows()
        || (GetConsoleMode(GetStdHandle(WindowsOutput), out uint mode) != 0
            && SetConsoleMode(GetStdHandle(WindowsOutput), mode | VirtualTerminal) != 0));

    /// <summary>False when it is closed, or is a file of the runtime's own: those are closed on exec.</summary>
    private static bool IsInherited(int descriptor) => !OperatingSystem.IsLinux() || Control(descriptor, GetFlags) == 0;

    /// <summary>The console's stream hides that a pipe has closed, so a command that runs on would not end.</summary>
    private static Stream OpenOutput()
    {
        if (Console.IsOutputRedirected
            && (OperatingSystem.IsWindows() ? GetStdHandle(WindowsOutput) : OutputDescriptor) is > 0 and nint handle)
        {
            var stream = new FileStream(new SafeFileHandle(handle, ownsHandle: false), FileAccess.Write, bufferSize: 0);
            if (!stream.CanSeek)
            {
                return stream;
            }
        }

        return Console.OpenStandardOutput();
    }

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int stream);

    [LibraryImport("kernel32")]
    private static partial int GetConsoleMode(nint console, out uint mode);

    [LibraryImport("kernel32")]
    private static partial int SetConsoleMode(nint console, uint mode);
}
