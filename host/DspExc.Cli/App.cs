using System.CommandLine;
using DspExc.Cli.Commands;
using DspExc.Cli.Shell;

namespace DspExc.Cli;

/// <summary>Parses the command line, and turns every failure into one line and an exit code.</summary>
internal static class App
{
    /// <summary>What Windows says of a wildcard that was left as it is.</summary>
    private const int InvalidName = 123;

    private static readonly (string Name, Func<Terminal, Command> Create)[] Commands =
    [
        ("demo", DemoCommand.Create),
        ("watch", WatchCommand.Create),
        ("capture", CaptureCommand.Create),
        ("collect", CollectCommand.Create),
        ("show", ShowCommand.Create),
        ("print", PrintCommand.Create),
        ("log", LogCommand.Create),
        ("export", ExportCommand.Create),
        ("history", HistoryCommand.Create),
        ("blackbox", BlackboxCommand.Create),
        ("triage", TriageCommand.Create),
        ("devices", DevicesCommand.Create),
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellationToken)
    {
        Command root = CreateRoot(args, terminal);

        // A file name may start with @, so there are no response files.
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        if (UsageMistake.Find(parsed) is string mistake)
        {
            string command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            terminal.Tell($"{mistake} See 'dspexc {command}--help'.");
            return ExitCode.Usage;
        }

        try
        {
            // Commands that hold a device handle signals themselves; for the rest, dying at once is right.
            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            try
            {
                return await parsed.InvokeAsync(configuration, cancellationToken);
            }
            finally
            {
                terminal.Out.Flush();
            }
        }
        catch (IOException closed) when (Terminal.IsBrokenPipe(closed))
        {
            // The reader, such as head, has all that it wants.
            return ExitCode.Success;
        }
        catch (Exception failure)
        {
            terminal.Tell(Describe(failure));
            return failure is UsageException ? ExitCode.Usage : ExitCode.Failure;
        }
    }

    /// <summary>The other commands, and the texts that the help option loads, would slow every start.</summary>
    private static Command CreateRoot(string[] args, Terminal terminal)
    {
        if (args is [string name, ..] && Array.Find(Commands, command => command.Name == name).Create is { } create
            && !Array.Exists(args, word => word is "--help" or "-h" or "-?" or "/h" or "/?"))
        {
            return new Command("dspexc") { create(terminal) };
        }

        var root = new RootCommand("Captures and explains crashes of multicore Xtensa audio DSPs.");
        Array.ForEach(Commands, command => root.Add(command.Create(terminal)));
        return root;
    }

    private static string Describe(Exception failure) => failure switch
    {
        DspExcException => failure.Message,
        OperationCanceledException => "interrupted",
        OutOfMemoryException => "out of memory; the largest inputs need 1 GiB",
        IOException when OperatingSystem.IsWindows() && (ushort)failure.HResult == InvalidName =>
            $"{failure.Message.Split(" : ")[^1]} is not the name of a file, and matches none; check the path",
        IOException or UnauthorizedAccessException =>
            $"{failure.Message.TrimEnd('.')}; check the path, its permissions and the free space",
        _ => $"internal error ({failure.GetType().Name}: {failure.Message}); please report it with the input",
    };
}
