using System.Runtime.InteropServices;
using System.Text;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Tests.Driver;

namespace DspExc.Bench;

internal static class LogBench
{
    private const int Entries = 4_000_000;
    private const long Gigabyte = 1_000_000_000;

    private const string Crash = """
        [  412.000001] <err> os:  ** FATAL EXCEPTION
        [  412.000002] <err> os:  ** CPU 1 EXCCAUSE 28 (load prohibited)
        [  412.000003] <err> os:  **  PC 0xbe012340 VADDR 0x18

        """;

    /// <summary>The demo's own entries, over and over with the time going on.</summary>
    public static async Task DecodeAsync(TempDirectory directory)
    {
        string elf = await Firmware.DemoAsync(), path = directory.PathOf("entries.bin");
        List<LogRecord> real = Dump.Read(await Board.CrashAsync("null-deref", 2, directory.PathOf("dumps"))).Log;
        List<Cost> costs = [];
        foreach (int count in new[] { Entries, 10 * Entries })
        {
            using (var file = new FileStream(path, FileMode.Create, FileAccess.Write, FileShare.None, 1 << 20))
            {
                for (int i = 0; i < count; i++)
                {
                    LogRecord entry = real[i % real.Count];
                    uint header = (uint)((entry.Core << 29) | (entry.FileId << 16) | (entry.Line << 2) | (entry.Arguments.Count - 1));
                    file.Write(MemoryMarshal.AsBytes<uint>([header, entry.Component, 100 * (uint)i, 0, .. entry.Arguments]));
                }
            }

            costs.Add(await Measure.ProcessAsync(3, Measure.Dspexc, "log", path, "--elf", elf));
        }

        double rate = Entries / costs[0].Seconds / 1e6;
        Measure.Row("`log` of 4 million entries", $"{costs[0]}: {rate:0.0} million a second", "2 million", rate >= 2);
        Measure.GrowthRow("40 million entries", costs[0], costs[1]);
        File.Delete(path);
    }

    /// <summary>A busy kernel log with a crash in every 100 MB.</summary>
    public static async Task ScanAsync(TempDirectory directory)
    {
        string[] messages =
        [
            "sof-audio-pci-intel-tgl 0000:00:1f.3: ipc tx      : 0x13000003|0x1: GLB_SET_PIPELINE_STATE",
            "sof-audio-pci-intel-tgl 0000:00:1f.3: ipc tx done : 0x13000003|0x1: GLB_SET_PIPELINE_STATE",
            "usb 3-2: new high-speed USB device number 7 using xhci_hcd",
            "wlp0s20f3: associated",
            "EXT4-fs (nvme0n1p2): re-mounted. Quota mode: none.",
        ];
        byte[] megabyte = Encoding.ASCII.GetBytes(string.Concat(Enumerable.Range(0, 12_000)
            .Select(line => $"[{line,5}.{line * 7919 % 1_000_000:000000}] {messages[line % messages.Length]}\n")));
        string path = directory.PathOf("kernel.log");
        List<Cost> costs = [];
        foreach (long size in new[] { Gigabyte, 10 * Gigabyte })
        {
            using (FileStream file = File.Create(path))
            {
                for (int block = 0; file.Length < size; block++)
                {
                    file.Write(megabyte);
                    file.Write(block % 100 == 50 ? Encoding.ASCII.GetBytes(Crash) : []);
                }
            }

            Cost ours = await Measure.ProcessAsync(3, Measure.Dspexc, "show", path);
            Cost grep = await Measure.ProcessAsync(
                3, ["env", "LC_ALL=C", "grep", "-c", "-F", .. CrashMarkers(), path]);
            Measure.Row(
                $"Crashes in a log of {size / Gigabyte} GB", $"{ours}; grep {grep}", "3 times grep's time",
                ours.Seconds <= 3 * grep.Seconds);
            costs.Add(ours);
        }

        Measure.GrowthRow("Its growth", costs[0], costs[1]);
        File.Delete(path);
    }

    private static IEnumerable<string> CrashMarkers() => CrashSources.All
        .SelectMany(source => source.Logs).Where(format => !format.IsTimeout)
        .SelectMany(format => format.Markers).Distinct().Select(marker => "-e" + marker);
}
