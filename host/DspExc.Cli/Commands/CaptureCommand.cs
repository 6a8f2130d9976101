using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class CaptureCommand
{
    public static Command Create(Terminal terminal) => new("capture") { Hidden = true };
}
