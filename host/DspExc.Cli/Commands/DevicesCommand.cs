using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class DevicesCommand
{
    public static Command Create(Terminal terminal) => new("devices") { Hidden = true };
}
