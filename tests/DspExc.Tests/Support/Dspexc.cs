using System.Text;
using DspExc.Cli;
using DspExc.Cli.Shell;

namespace DspExc.Tests.Support;

/// <summary>Runs the command line as a user would type it.</summary>
internal static class Dspexc
{
    /// <summary>For tests that need a process of its own, as for signals.</summary>
    public static string Executable { get; } = Path.Combine(AppContext.BaseDirectory, "dspexc");

    public static Task<RunResult> RunAsync(params string[] arguments) => RunAsync([], arguments);

    public static async Task<RunResult> RunAsync(byte[] input, params string[] arguments)
    {
        using var output = new MemoryStream();
        using var error = new StringWriter();
        var terminal = new Terminal(() => new MemoryStream(input), output, TextWriter.Synchronized(error));
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(5));
        int exitCode = await App.RunAsync(arguments, terminal, limit.Token);
        return new RunResult(exitCode, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
