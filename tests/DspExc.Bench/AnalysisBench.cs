using System.Text.Json;
using DspExc.Driver.Links;

namespace DspExc.Bench;

/// <summary>Times show and triage against addr2line, on real dumps of a large firmware.</summary>
internal sealed class AnalysisBench(TempDirectory directory)
{
    private const int Dumps = 10_000;

    private static readonly string[] Scenarios =
        ["null-deref", "unaligned", "div-zero", "illegal", "wild-jump", "in-isr", "two-cores", "assert", "panic", "hang"];

    private readonly Dictionary<int, (string Elf, long Dwarf)> _firmware = [];

    public async Task ShowAsync()
    {
        List<Cost> costs = [];

        // The copies share their strings, so it takes 17 of them to give ten times the DWARF.
        foreach (int scale in new[] { 1, 17 })
        {
            (string elf, long dwarf) = await FirmwareAsync(scale);
            string dump = await CrashAsync(elf, Scenarios[0], 2);
            string[] addr2line = await Addr2LineAsync(elf, dump, "threads");
            (Cost ours, Cost peer) = await Measure.InTurnsAsync(
                41,
                () => Measure.ProcessAsync(5, Measure.Dspexc, "show", dump, "--elf", elf, "--json"),
                () => Measure.ProcessAsync(5, addr2line));
            Measure.Row(
                $"`show`, {dwarf / 1e6:0.0} MB of DWARF", $"{ours}; addr2line {peer}", "no slower",
                ours.Seconds <= peer.Seconds);
            costs.Add(ours);
        }

        Measure.GrowthRow("Its growth", costs[0], costs[1]);
        Measure.Row("`dspexc --version`", $"{await Measure.ProcessAsync(60, Measure.Dspexc, "--version")}");
    }

    public async Task TriageAsync()
    {
        (string elf, _) = await FirmwareAsync(1);
        List<string> dumps = [];
        foreach ((int index, string scenario) in Scenarios.Index())
        {
            dumps.Add(await CrashAsync(elf, scenario, index % 4));
        }

        string[][] peers = await Task.WhenAll(dumps.Select(dump => Addr2LineAsync(elf, dump, "crashes")));
        using var night = new TempDirectory();
        string symbols = Directory.CreateDirectory(directory.PathOf("symbols")).FullName;
        File.Copy(elf, Path.Combine(symbols, "large.elf"));
        string[] triage = [Measure.Dspexc, "triage", night.Path, "--symbols", symbols];
        await FillAsync(night, dumps, 0, Dumps);
        int turn = 0;
        (Cost small, Cost peer) = await Measure.InTurnsAsync(
            peers.Length, () => Measure.ProcessAsync(1, triage), () => Measure.ProcessAsync(20, peers[turn++]));
        double times = peer.Seconds / (small.Seconds / Dumps);
        Measure.Row(
            "`triage` of 10,000 dumps", $"{small}: {times:0} times as fast as addr2line's {peer.Seconds * 1000:0.0} ms each",
            "100 times, 300 MB", times >= 100 && small.Megabytes < 300);

        await FillAsync(night, dumps, Dumps, 10 * Dumps);
        Measure.GrowthRow("100,000 dumps", small, await Measure.ProcessAsync(3, triage));
    }

    private static async Task<string[]> Addr2LineAsync(string elf, string dump, string list)
    {
        using var report = JsonDocument.Parse(
            (await Tool.RunAsync(Measure.Dspexc, "show", dump, "--elf", elf, "--json")).Succeeded());
        IEnumerable<string> addresses = report.RootElement.GetProperty(list).EnumerateArray()
            .SelectMany(thread => thread.GetProperty("frames").EnumerateArray())
            .Select(frame => frame.GetProperty("pc").GetString()!).Distinct();
        return ["xtensa-lx106-elf-addr2line", "-fi", "-e", elf, .. addresses];
    }

    private static async Task FillAsync(TempDirectory night, List<string> dumps, int from, int to)
    {
        for (int i = from; i < to; i++)
        {
            string rig = Directory.CreateDirectory(night.PathOf($"rig{i / 1000}")).FullName;
            File.Copy(dumps[i % dumps.Count], Path.Combine(rig, $"{i}.dspdump"));
        }

        // Writing the copies back would take a processor from what is measured.
        (await Tool.RunAsync("sync")).Succeeded();
    }

    private Task<string> CrashAsync(string elf, string scenario, int core) =>
        Board.CrashAsync(new EmulatorOptions(elf), scenario, core, directory.PathOf("dumps"));

    private async Task<(string Elf, long Dwarf)> FirmwareAsync(int scale) =>
        _firmware.TryGetValue(scale, out (string, long) built)
            ? built
            : _firmware[scale] = await LargeFirmware.BuildAsync(directory.PathOf("units"), scale);
}
