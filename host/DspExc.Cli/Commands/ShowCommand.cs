using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class ShowCommand
{
    public static Command Create(Terminal terminal) => new("show") { Hidden = true };
}
