using System.ComponentModel;
using System.Diagnostics;
using DspExc.Driver.Links;

namespace DspExc.Cli.Watch;

/// <summary>The user's program for new dumps. Nothing that it does stops the watch.</summary>
internal sealed class DumpProgram(string path)
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(1);

    /// <summary>Looks for it now, rather than at a crash that may be weeks away.</summary>
    public static DumpProgram Find(string program) => new(ProgramPath.Find(program) ?? throw new DspExcException(
        $"there is no program '{program}' for --on-dump; " + (OperatingSystem.IsWindows()
            ? @"name one file of a type in PATHEXT, without arguments, as in .\upload.cmd"
            : "name one executable file, without arguments")));

    public async Task RunAsync(string dump, WatchOutput output)
    {
        // A script that inherited a stream which takes nothing would die or block at its first echo.
        ProcessStartInfo start = CommandFor(Path.GetFullPath(dump));
        (start.RedirectStandardOutput, start.RedirectStandardError) = (!output.Results.Works, !output.Errors.Works);
        try
        {
            using Process process = Process.Start(start)!;
            _ = start.RedirectStandardOutput ? DiscardAsync(process.StandardOutput) : null;
            _ = start.RedirectStandardError ? DiscardAsync(process.StandardError) : null;
            using var limit = new CancellationTokenSource(Limit);
            using (limit.Token.Register(() => process.Kill(entireProcessTree: true)))
            {
                await process.WaitForExitAsync();
            }

            if (process.ExitCode != 0)
            {
                output.Messages.Tell(limit.IsCancellationRequested
                    ? $"{path} was killed after {Limit.TotalSeconds} s; have it hand long work to another process"
                    : $"{path} exited with code {process.ExitCode}");
            }
        }
        catch (Win32Exception failure)
        {
            output.Messages.Tell(
                $"cannot run {path}: {new Win32Exception(failure.NativeErrorCode).Message.TrimEnd('.')}; "
                + (OperatingSystem.IsWindows() ? "check that it runs by itself" : "check its first line"));
        }
    }

    private static async Task DiscardAsync(StreamReader pipe)
    {
        using (pipe)
        {
            await pipe.BaseStream.CopyToAsync(Stream.Null);
        }
    }

    private ProcessStartInfo CommandFor(string dump)
    {
        if (!OperatingSystem.IsWindows() || Path.GetExtension(path).ToUpperInvariant() is ".EXE" or ".COM")
        {
            return new(path, [dump]);
        }

        // Only cmd.exe runs a script. In quoted variables, an & in a path starts no second command.
        return new(Path.Join(Environment.SystemDirectory, "cmd.exe"))
        {
            Arguments = "/d /v:off /s /c \"\"%DSPEXC_PROGRAM%\" \"%DSPEXC_DUMP%\"\"",
            Environment = { ["DSPEXC_PROGRAM"] = path, ["DSPEXC_DUMP"] = dump },
        };
    }
}
