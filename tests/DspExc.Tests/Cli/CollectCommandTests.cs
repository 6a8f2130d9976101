using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Readers;

namespace DspExc.Tests.Cli;

/// <summary>Every run has --root, and a tree that is laid out as Linux's sources lay out theirs.</summary>
[TestClass]
public sealed class CollectCommandTests : IDisposable
{
    private const string Sof = "sys/kernel/debug/sof";
    private const string Driver = "sof-audio-pci-intel-mtl 0000:00:1f.3: ";
    private const string Timeout = Driver + "ipc timed out for 0x45020002|0x20003";

    private readonly TempDirectory _directory = new();

    private string Root => _directory.PathOf("root");

    private string Archive => _directory.PathOf("crash.tar.gz");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task The_log_the_exception_file_and_the_trace_are_one_story()
    {
        string oops = SampleLogs.Ipc4.Replace("a0071abc", $"{SampleDumps.ZephyrPc:x8}")
            .Replace("0x00000005 EXCVADDR 0x00000000", "0x0000001d EXCVADDR 0x00001c40");
        PutKmsg([$"{Driver} Firmware file:     intel/sof-ipc4/mtl/sof-mtl.ri", .. Lines(oops), Timeout]);
        Put($"{Sof}/exception", SampleDumps.TelemetrySlot()[4..]);
        Put($"{Sof}/mtrace/core3", SampleDumps.MtraceByCat(4096, SampleLogs.Mtrace(SampleLogs.Zephyr)));
        Put($"{Sof}/fw_profile/tplg_path", "intel/sof-ace-tplg\n");
        Put($"{Sof}/fw_profile/tplg_name", "sof-hda-generic.tplg\n");
        Put("proc/sys/kernel/osrelease", "6.12.1\n");
        Put("usr/lib/firmware/intel/sof-ipc4/mtl/sof-mtl.ri", "old");
        Put("usr/lib/firmware/updates/intel/sof-ipc4/mtl/sof-mtl.ri", "image");
        (await Tool.RunAsync("xz", Put("usr/lib/firmware/intel/sof-ace-tplg/sof-hda-generic.tplg", "topology")))
            .Succeeded();
        Link("lib", "usr/lib");

        Assert.AreEqual(Archive + "\n", (await CollectAsync()).Succeeded());

        JsonElement report = await ShowAsync();
        JsonElement crash = Assert.ContainsSingle(report.Items("crashes"));
        Assert.StartsWith("core 3 crashed", report.Text("headline"));
        Assert.EndsWith("then no reply to MOD_BIND, module 2.2 to module 3.2", report.Text("headline"));
        Assert.IsGreaterThan(2, crash.Items("frames").Length);
        Assert.IsFalse(report.TryGetProperty("other_members", out _));
        CollectionAssert.IsSubsetOf(
            new[]
            {
                $"the crash is in kernel.log, {Sof}/exception, {Sof}/mtrace/core3",
                "Linux 6.12.1",
                $"/lib/firmware/updates/intel/sof-ipc4/mtl/sof-mtl.ri has SHA-256 {Hash("image")}",
                $"/lib/firmware/intel/sof-ace-tplg/sof-hda-generic.tplg.xz has SHA-256 {Hash("topology")}",
            },
            report.Texts("notes"));
    }

    [TestMethod]
    public async Task A_record_of_another_crash_is_not_blended_with_the_log()
    {
        PutKmsg(Lines(SampleLogs.Ipc4));
        Put($"{Sof}/exception", SampleDumps.TelemetrySlot()[4..]);

        (await CollectAsync()).Succeeded();

        Assert.AreEqual(
            "0xa0071abc 0xa00512f6",
            string.Join(' ', (await ShowAsync()).Items("crashes").Select(crash => crash.Text("pc"))));
    }

    [TestMethod]
    public async Task Traces_that_never_end_do_not_hold_it_up()
    {
        PutKmsg([Timeout]);
        Put($"{Sof}/exception", new byte[4092]);
        Directory.CreateDirectory(PathOf($"{Sof}/mtrace"));
        (await Tool.RunAsync(
            "mkfifo", PathOf($"{Sof}/trace"), PathOf($"{Sof}/mtrace/core0"), PathOf($"{Sof}/memory_info")))
            .Succeeded();
        await using var trace =
            new FileStream(PathOf($"{Sof}/mtrace/core0"), FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, 0);
        trace.Write(SampleDumps.MtraceByCat(4096, SampleLogs.Mtrace(SampleLogs.Zephyr)));

        RunResult run = await Tool.RunAsync(Dspexc.Executable, "collect", "--root", Root, "--out", Archive);

        run.Succeeded();
        Assert.Contains($"not collected: /{Sof}/trace: it is empty", run.Error);
        Assert.Contains($"not collected: /{Sof}/exception: it is all zeros", run.Error);
        Assert.DoesNotContain("memory_info", run.Error);
        Assert.StartsWith("core 3 crashed", (await ShowAsync()).Text("headline"));
    }

    [TestMethod]
    public async Task Only_the_coredumps_of_audio_drivers_are_saved()
    {
        byte[] dump = SampleDumps.AvsRegisters(1692, SampleDumps.AvsRecord(3, 7, 0xBE012345));
        foreach ((int number, string driver) in (ReadOnlySpan<(int, string)>)[(1, "iwlwifi"), (2, "snd_soc_avs")])
        {
            Put($"sys/devices/virtual/devcoredump/devcd{number}/data", dump);
            Link($"sys/class/devcoredump/devcd{number}", $"../../devices/virtual/devcoredump/devcd{number}");
            Link($"sys/devices/virtual/devcoredump/devcd{number}/failing_device", $"../../../pci0000:00/{number}");
            Link($"sys/devices/pci0000:00/{number}/driver", $"../../../bus/pci/drivers/{driver}");
        }

        Put("sys/class/devcoredump/devcd3/data", "of a device that has gone");

        RunResult run = await CollectAsync();

        Assert.Contains("devcd1/data: iwlwifi is no audio driver", run.Error);
        Assert.Contains("/sys/kernel/debug: it is not mounted", run.Error);
        Assert.Contains("collected sys/class/devcoredump/devcd2/data;", run.Error);
        Assert.AreEqual("0xbe012345", Assert.ContainsSingle((await ShowAsync()).Items("crashes")).Text("pc"));
    }

    [TestMethod]
    [DataRow("dev/kmsg", "6,{0},{0}000000,-;")]
    [DataRow("var/log/kern.log", "Mar  9 10:11:12 otters-laptop kernel: [{0,5}.000000] ")]
    [DataRow("var/log/syslog", "2026-03-09T10:11:12.000001+01:00 otters-laptop kernel: ")]
    [DataRow("var/log/messages", "[{0,5}.000000] kernel: ")]
    [DataRow("var/log/dmesg", "[{0,5}.000000] ")]
    public async Task Names_and_other_drivers_stay_out(string file, string prefix)
    {
        string[] lines =
        [
            Driver + "Firmware boot failure in the boot before",
            "Linux version 6.12.1 (builder@buildhost)",
            "watchdog: BUG: soft lockup on wlan0",
            Driver + "loading /home/visitor/a for marmot (Mara Marmot) on otters-laptop",
            " Speaker: ASoC: error at dpcm_fe_dai_trigger",
            Timeout,
        ];
        Put(file, string.Concat(lines.Select((line, n) => string.Format(null, prefix, n) + line + "\n")));
        Put("proc/sys/kernel/hostname", "otters-laptop.example.org\n");
        Put("proc/sys/kernel/osrelease", "6.12.1-marmot\n");
        Put(
            "etc/passwd",
            "marmot:x:1000:1000:Mara Marmot,,,:/home/marmot:/bin/sh\nintel:x:1001:1001:::\nout:x:1002:1:::\n");

        (await CollectAsync()).Succeeded();

        string all = (await Tool.RunAsync("gzip", "-dc", Archive)).Succeeded();
        Assert.DoesNotMatchRegex("(?i)otter|marmot|mara|visitor|builder|wlan0|boot before|root|dspexc-test", all);
        Assert.Contains("Speaker: ASoC: error", all);
        JsonElement report = await ShowAsync();
        Assert.StartsWith("IPC timed out: no reply to MOD_BIND", report.Text("headline"));
        Assert.DoesNotContain("dspexc collect", report.GetRawText());
    }

    [TestMethod]
    public async Task Two_archives_of_one_boot_count_each_failure_once()
    {
        string night = _directory.PathOf("night");
        string[] first = [Driver + "firmware boot complete", .. Lines(SampleLogs.Ipc3)];
        foreach ((string boot, string[] log) in ((string, string[])[])
            [("1", first), ("1", [.. first, Driver + "restarting", .. Lines(SampleLogs.OldIpc3Panic)]), ("2", first)])
        {
            Put("proc/sys/kernel/random/boot_id", boot);
            PutKmsg(log);
            (await Dspexc.RunAsync("collect", "--root", Root, "--out", night)).Succeeded();
        }

        JsonElement[] groups = (await Night.JsonAsync(night)).Items("groups");

        Assert.AreEqual("2 in 3, 1 in 1", string.Join(", ", groups.Select(group =>
            $"{group.Number("count")} in {group.Texts("files").Length}")));
    }

    [TestMethod]
    public async Task With_nothing_to_save_it_fails_and_no_link_leaves_the_tree()
    {
        File.WriteAllText(_directory.PathOf("outside"), "private");
        Link($"{Sof}/exception", _directory.PathOf("outside"));
        Link($"{Sof}/debug", "../../../../../outside");
        Link($"{Sof}/trace", "trace");

        RunResult run = await CollectAsync();

        Assert.AreEqual((1, false), (run.ExitCode, File.Exists(Archive)));
        Assert.Contains("/dev/kmsg: there is no such file", run.Error);
    }

    [TestMethod]
    public async Task It_replaces_no_file()
    {
        PutKmsg([Timeout]);
        File.WriteAllText(Archive, "earlier");

        Assert.AreEqual((1, "earlier"), ((await CollectAsync()).ExitCode, File.ReadAllText(Archive)));
    }

    [TestMethod]
    public async Task The_command_in_the_udev_rule_works()
    {
        PutKmsg([Timeout]);
        string rule = File.ReadAllText(Repo.PathOf("packaging", "70-dspexc-collect.rules"));
        string[] command = rule.Split("RUN+=\"")[1].Split('"')[0].Replace("/var/", $"{_directory.Path}/").Split(' ');

        string path = (await Dspexc.RunAsync([.. command[1..], "--root", Root])).Succeeded().TrimEnd();

        Assert.AreEqual(path, Assert.ContainsSingle(Directory.GetFiles(command[^1])));
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private static string[] Lines(string print) => [.. print.TrimEnd().Split('\n').Select(line => Driver + line)];

    private Task<RunResult> CollectAsync() => Dspexc.RunAsync("collect", "--root", Root, "--out", Archive);

    private async Task<JsonElement> ShowAsync() =>
        OutputSchema.Report.Check((await Dspexc.RunAsync("show", Archive, "--json")).Succeeded());

    /// <summary>A record escapes what is not ASCII, and is followed by lines that name its device.</summary>
    private void PutKmsg(string[] messages) => Put("dev/kmsg", string.Concat(messages.Select((message, n) =>
        $"3,{n},{90_000_000 + (n * 100)},-;{message.Replace("’", @"\xe2\x80\x99")}\n SUBSYSTEM=pci\n")));

    private string PathOf(string name) => Path.Join(Root, name);

    private string Put(string name, string text) => Put(name, Encoding.UTF8.GetBytes(text));

    private string Put(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllBytes(PathOf(name), bytes);
        return PathOf(name);
    }

    private void Link(string name, string target)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.CreateSymbolicLink(PathOf(name), target);
    }
}
