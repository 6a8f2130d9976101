using System.CommandLine;
using DspExc.Cli.Commands;

namespace DspExc.Cli;

/// <summary>Parses the command line, and turns every failure into one line and an exit code.</summary>
internal static class App
{
    private const int BrokenPipe = 32;

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellationToken)
    {
        var root = new RootCommand("Captures and explains crashes of multicore Xtensa audio DSPs.")
        {
            DemoCommand.Create(terminal),
            WatchCommand.Create(terminal),
            CaptureCommand.Create(terminal),
            ShowCommand.Create(terminal),
            LogCommand.Create(terminal),
            ExportCommand.Create(terminal),
            HistoryCommand.Create(terminal),
            BlackboxCommand.Create(terminal),
            TriageCommand.Create(terminal),
            DevicesCommand.Create(terminal),
        };

        // A file name may start with @, so there are no response files.
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new() { ResponseFileTokenReplacer = null });
        if (Misuse.Find(parsed) is string misuse)
        {
            string command = parsed.CommandResult.Command == root ? "" : parsed.CommandResult.Command.Name + " ";
            terminal.Tell($"{misuse} See 'dspexc {command}--help'.");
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
        catch (IOException closed) when (closed.HResult == BrokenPipe)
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

    private static string Describe(Exception failure) => failure switch
    {
        DspExcException => failure.Message,
        OperationCanceledException => "interrupted",
        IOException or UnauthorizedAccessException =>
            $"{failure.Message.TrimEnd('.')}; check the path, its permissions and the free space",
        _ => $"internal error ({failure.GetType().Name}: {failure.Message}); please report it with the input",
    };
}

/// <summary>Options that cannot go together, or a value that the parser could not check.</summary>
internal sealed class UsageException(string message) : DspExcException(message);
