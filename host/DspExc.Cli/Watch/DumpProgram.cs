using System.ComponentModel;
using System.Diagnostics;
using DspExc.Driver;

namespace DspExc.Cli.Watch;

/// <summary>The user's program for new dumps. Nothing that it does stops the watch.</summary>
internal sealed class DumpProgram(string path)
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(1);

    /// <summary>Looks for it now, rather than at a crash that may be weeks away.</summary>
    public static DumpProgram Find(string program) => new(ProgramPath.Find(program) ?? throw new DspExcException(
        $"there is no program '{program}' for --on-dump; name one executable file, without arguments"));

    public async Task RunAsync(string dump, Terminal terminal)
    {
        try
        {
            using Process process = Process.Start(path, [Path.GetFullPath(dump)]);
            using var limit = new CancellationTokenSource(Limit);
            using (limit.Token.Register(() => process.Kill(entireProcessTree: true)))
            {
                await process.WaitForExitAsync();
            }

            if (process.ExitCode != 0)
            {
                terminal.Tell(limit.IsCancellationRequested
                    ? $"{path} was killed after {Limit.TotalSeconds} s; have it hand long work to another process"
                    : $"{path} exited with code {process.ExitCode}");
            }
        }
        catch (Win32Exception failure)
        {
            terminal.Tell(
                $"cannot run {path}: {new Win32Exception(failure.NativeErrorCode).Message}; check its first line");
        }
    }
}
