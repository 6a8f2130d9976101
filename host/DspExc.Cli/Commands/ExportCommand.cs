using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class ExportCommand
{
    public static Command Create(Terminal terminal) => new("export") { Hidden = true };
}
