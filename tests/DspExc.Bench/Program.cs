using DspExc.Bench;

using var directory = new TempDirectory();
var analysis = new AnalysisBench(directory);
Dictionary<string, Func<Task>> parts = new()
{
    ["firmware"] = FirmwareBench.RunAsync,
    ["capture"] = () => DriverBench.CaptureAsync(directory),
    ["watch"] = () => DriverBench.WatchAsync(directory),
    ["show"] = analysis.ShowAsync,
    ["triage"] = analysis.TriageAsync,
    ["log"] = () => LogBench.DecodeAsync(directory),
    ["scan"] = () => LogBench.ScanAsync(directory),
    ["limits"] = LimitBench.RunAsync,
};

if (args.Except(parts.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"there is no part '{unknown}'; choose from {string.Join(", ", parts.Keys)}");
    return 2;
}

Console.WriteLine("| What | Measured | Target | Met |\n| --- | --- | --- | --- |");
foreach (string part in args.Length > 0 ? args : [.. parts.Keys])
{
    await parts[part]();
}

return 0;
