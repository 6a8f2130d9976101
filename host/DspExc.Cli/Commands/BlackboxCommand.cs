using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class BlackboxCommand
{
    public static Command Create(Terminal terminal) => new("blackbox") { Hidden = true };
}
