using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class HistoryCommand
{
    public static Command Create(Terminal terminal) => new("history") { Hidden = true };
}
