using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class LogCommand
{
    public static Command Create(Terminal terminal) => new("log") { Hidden = true };
}
