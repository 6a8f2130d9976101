using System.Globalization;
using System.Text.Json;

namespace DspExc.Bench;

/// <summary>The median time of a whole process, and its peak resident memory.</summary>
internal readonly record struct Cost(double Seconds, double Megabytes)
{
    public override string ToString() =>
        Seconds < 1 ? $"{Seconds * 1000:0.0} ms, {Megabytes:0} MB" : $"{Seconds:0.00} s, {Megabytes:0} MB";
}

internal static class Measure
{
    public static string Dspexc { get; } = Repo.PathOf("out", "dspexc");

    public static void Row(string what, string measured, string target = "", bool? met = null) =>
        Console.WriteLine($"| {what} | {measured} | {target} | {met switch { true => "yes", false => "no", _ => "" }} |");

    /// <summary>Ten times the input may cost ten times as much, and a fifth more for noise.</summary>
    public static void GrowthRow(string what, Cost small, Cost large) => Row(
        what, large.ToString(), "no more than ten times",
        large.Seconds <= 12 * small.Seconds && large.Megabytes <= 12 * small.Megabytes);

    public static double Median(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[sorted.Length / 2];
    }

    /// <summary>In turns, since a shared machine's speed drifts by more than the two may differ.</summary>
    public static async Task<(Cost Ours, Cost Peer)> InTurnsAsync(int turns, Func<Task<Cost>> ours, Func<Task<Cost>> peer)
    {
        List<(Cost Ours, Cost Peer)> costs = [];
        while (costs.Count < turns)
        {
            costs.Add((await ours(), await peer()));
        }

        return (Middle(costs.Select(turn => turn.Ours)), Middle(costs.Select(turn => turn.Peer)));

        static Cost Middle(IEnumerable<Cost> all) =>
            new(Median(all.Select(cost => cost.Seconds)), all.Max(cost => cost.Megabytes));
    }

    /// <summary>The run that measures memory also warms the page cache.</summary>
    public static async Task<Cost> ProcessAsync(int runs, params string[] command)
    {
        using var directory = new TempDirectory();
        string line = string.Join(' ', command.Select(word => $"'{word}'"));
        (await Tool.RunAsync("sh", "-c", $"/usr/bin/time -f %M -o {directory.PathOf("kb")} {line} >/dev/null")).Succeeded();

        // Through a pipe, since grep stops at its first match when its output is /dev/null.
        (await Tool.RunAsync(
            "hyperfine", "-N", "--output=pipe", "--runs", $"{runs}", "--export-json", directory.PathOf("json"), line))
            .Succeeded();
        using var times = JsonDocument.Parse(await File.ReadAllTextAsync(directory.PathOf("json")));
        return new(
            times.RootElement.GetProperty("results")[0].GetProperty("median").GetDouble(),
            double.Parse(await File.ReadAllTextAsync(directory.PathOf("kb")), CultureInfo.InvariantCulture) / 1024);
    }
}
