using System.Diagnostics;

namespace DspExc.Tests.Support;

internal sealed record RunResult(int ExitCode, string Output, string Error)
{
    /// <summary>Standard output, after asserting that the run succeeded.</summary>
    public string Succeeded()
    {
        Assert.AreEqual(0, ExitCode, Error + Output);
        return Output;
    }
}

/// <summary>Runs another program to its end, in the checkout's root.</summary>
internal static class Tool
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(10);

    public static Task<RunResult> RunAsync(string program, params string[] arguments) =>
        RunAsync(new ProcessStartInfo(program, arguments) { WorkingDirectory = Repo.Root });

    public static async Task<RunResult> RunAsync(ProcessStartInfo start, string input = "")
    {
        start.RedirectStandardInput = start.RedirectStandardOutput = start.RedirectStandardError = true;
        using Process process = Process.Start(start)!;
        using var limit = new CancellationTokenSource(Limit);
        using CancellationTokenRegistration kill = limit.Token.Register(() => process.Kill(entireProcessTree: true));
        Task<string> output = process.StandardOutput.ReadToEndAsync();
        Task<string> error = process.StandardError.ReadToEndAsync();
        await process.StandardInput.WriteAsync(input);
        process.StandardInput.Close();
        await process.WaitForExitAsync();
        return new RunResult(process.ExitCode, await output, await error);
    }
}
