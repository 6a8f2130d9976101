using System.Diagnostics;
using System.Globalization;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver;

/// <summary>A few cycles in the default run; <c>./dev soak</c> asks for many, on the native executable.</summary>
[TestClass]
public sealed class SoakTests(TestContext context)
{
    private const int AllowedGrowthKib = 8 << 10, AllowedNewHandles = 2;

    [TestMethod]
    public async Task Crash_after_crash_loses_no_dump_and_leaks_nothing()
    {
        int cycles = Setting("SOAK_CYCLES", 8), seed = Setting("SOAK_SEED", 1), kills = 0, dumps = 0;
        string executable = Environment.GetEnvironmentVariable("SOAK_HOST") ?? Dspexc.Executable;
        string elf = await Firmware.DemoAsync();
        var random = new Random(seed);
        Expected[] scenarios = [.. Expected.All.Where(scenario => scenario.Name != "early-boot")];
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync();
        List<(int Kib, int Handles)> usage = [];

        HostProcess host = StartHost();
        try
        {
            for (uint boot = 1; boot <= cycles; boot++)
            {
                await host.WaitUntilWatchingAsync(boot);
                await board.WaitUntilRunningAsync(boot);
                (Expected scenario, int core) = (scenarios[random.Next(scenarios.Length)], random.Next(4));
                string cycle = $"cycle {boot} of seed {seed}, {scenario.Name} on core {core}";

                // Hosts are killed in the first half only, so that one lives long enough to show a leak.
                bool kill = boot <= cycles / 2 && random.Next(3) == 0;
                int killAt = random.Next(16 << 10);
                usage.AddRange(boot > (cycles / 2) + 1 ? [UsageOf(host)] : []);
                board.Provoke(scenario.Number, core);
                if (kill)
                {
                    SpinWait.SpinUntil(
                        () => board.BootNumber != boot || Dump.SizeOfAll(directory.Path) > killAt, Wait.Limit);
                    await host.DisposeAsync();
                    host = StartHost();
                    kills++;
                }

                // A killed host may have reset the DSP, or not; either way a dump is on disk before the next boot.
                await host.WaitUntilWatchingAsync(boot + 1);
                Assert.IsNotEmpty(Dump.Finished(directory.Path), cycle);
                foreach (string path in Dump.Finished(directory.Path))
                {
                    scenario.Check(Dump.Read(path), core, cycle);
                    dumps++;
                }

                foreach (string path in Dump.Partial(directory.Path).Where(path => new FileInfo(path).Length > 0))
                {
                    CrashData cut = Dump.Read(path);
                    Assert.IsTrue(
                        cut.Crashes.All(crash => scenario.CrashedCores(core).Contains(crash.Core!.Value)), cycle);
                }

                Array.ForEach(Directory.GetFiles(directory.Path), File.Delete);
            }
        }
        finally
        {
            await host.DisposeAsync();
        }

        // The first third lets the host warm up.
        ((int Kib, int Handles) warm, (int Kib, int Handles) last) = (usage[Math.Max(1, usage.Count / 3)], usage[^1]);
        context.WriteLine(
            $"soak: {cycles} cycles of seed {seed}, {kills} hosts killed, {dumps} dumps checked; "
            + $"memory {warm.Kib} to {last.Kib} KiB, handles {warm.Handles} to {last.Handles}");
        Assert.IsLessThanOrEqualTo(warm.Kib + AllowedGrowthKib, last.Kib);
        Assert.IsLessThanOrEqualTo(warm.Handles + AllowedNewHandles, last.Handles);

        HostProcess StartHost() => new(new ProcessStartInfo(
            executable,
            [
                "watch", "--device", board.Device, "--out", directory.Path, "--elf", elf,
                "--max-restarts", $"{cycles}", "--restart-pause", "0",
            ]));
    }

    /// <summary>The JIT opens each library when it first needs it, so those do not count.</summary>
    private static (int Kib, int Handles) UsageOf(HostProcess host) => (
        int.Parse(HostProcess.StatusOf(host.Id, "VmRSS")!.Split(' ')[0], CultureInfo.InvariantCulture),
        new DirectoryInfo($"/proc/{host.Id}/fd").GetFileSystemInfos()
            .Count(handle => Path.GetExtension(handle.LinkTarget) != ".dll"));

    private static int Setting(string name, int fallback) =>
        Environment.GetEnvironmentVariable(name) is { } text ? int.Parse(text, CultureInfo.InvariantCulture) : fallback;
}
