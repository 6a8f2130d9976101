using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class WatchCommand
{
    public static Command Create(Terminal terminal) => new("watch") { Hidden = true };
}
