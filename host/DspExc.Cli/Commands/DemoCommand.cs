using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class DemoCommand
{
    public static Command Create(Terminal terminal) => new("demo") { Hidden = true };
}
