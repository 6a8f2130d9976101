using System.CommandLine;

namespace DspExc.Cli.Commands;

internal static class TriageCommand
{
    public static Command Create(Terminal terminal) => new("triage") { Hidden = true };
}
