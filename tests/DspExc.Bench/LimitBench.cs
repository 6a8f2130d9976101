using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Tests.Formats;

namespace DspExc.Bench;

/// <param name="What">The input, in words.</param>
/// <param name="Outcome">What standard error and the report must say.</param>
/// <param name="Make">Writes the input at the path that it is given.</param>
/// <param name="Command">The path is its last argument; <c>show</c> when there is none.</param>
internal sealed record LimitCase(string What, string Outcome, Action<string> Make, params string[] Command);

/// <summary>Runs the tool on inputs at and past its limits, with its heap and its time capped.</summary>
internal static class LimitBench
{
    /// <summary>A raw log beside each input.</summary>
    public const string Entries = "entries.bin";

    private const string Cap = "1 GiB, 120 s";

    public static async Task RunAsync()
    {
        foreach (LimitCase limit in (LimitCase[])[.. LimitInputs.Logs, .. LimitInputs.Files, .. LimitElves.All])
        {
            using var directory = new TempDirectory();
            string input = directory.PathOf("input"), cost = directory.PathOf("cost");
            limit.Make(input);
            await File.WriteAllBytesAsync(directory.PathOf(Entries), new StreamBuilder().Log(3, 41, 0, 0).ToArray());

            // The limit is in hex, and a native program ignores it when it starts with 0x.
            RunResult run = await Tool.RunAsync("env",
            [
                "-C", directory.Path,
                "DOTNET_GCHeapHardLimit=40000000", "/usr/bin/time", "-q", "-f", "%e %M", "-o", cost,
                "timeout", "120", Measure.Dspexc, .. limit.Command.DefaultIfEmpty("show"), input,
            ]);
            double[] figures =
                [.. File.ReadAllText(cost).Split(' ').Select(word => double.Parse(word, CultureInfo.InvariantCulture))];
            bool met = run.ExitCode is 0 or 1 && !run.Error.Contains("internal error", StringComparison.Ordinal)
                && Regex.IsMatch(run.Error + run.Output, limit.Outcome);
            Measure.Row(limit.What, $"{new Cost(figures[0], figures[1] / 1024)}; exit {run.ExitCode}", Cap, met);
            if (!met)
            {
                Console.Error.WriteLine(string.Concat((run.Error + run.Output).Take(1500)));
            }
        }
    }
}
