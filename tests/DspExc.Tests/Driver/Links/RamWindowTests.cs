using System.Diagnostics;
using DspExc.Cli.Demo;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver.Links;

/// <summary>Firmware of our own, linked with its window in RAM as Zephyr has it.</summary>
[TestClass]
public sealed class RamWindowTests : IDisposable
{
    private const string Kept = "--defsym=dspexc_window=0x20100000";
    private const string Cleared = Kept + " --defsym=bss_end=0x20140000";
    private const string Zephyr = Kept + " --defsym=CONFIG_SOC_XTENSA_DC233C=1 --defsym=CONFIG_MP_MAX_NUM_CPUS=1";
    private const string Link = "-DCMAKE_C_STANDARD_LIBRARIES=";
    private const uint Unused = 0xE0000;

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(Kept, "?cpu=dc233c&cores=1&semihosting=1", 3)]
    [DataRow(Cleared, "?cpu=dc233c&cores=1&semihosting=1", 1)]
    [DataRow(Zephyr, "", 3)]
    public async Task Watch_saves_the_crash_of_each_boot(string symbols, string settings, int lastBoot)
    {
        string elf = await MinimalAsync(symbols), dumps = _directory.PathOf("dumps");

        RunResult watch = await Dspexc.RunAsync(
            "watch", "--device", $"qemu:{elf}{settings}", "--out", dumps, "--count", "3", "--restart-pause", "0");

        watch.Succeeded();
        Assert.EndsWith(
            $"watching boot {lastBoot}",
            watch.Error[..watch.Error.LastIndexOf(" of build", StringComparison.Ordinal)]);
        Assert.HasCount(3, Dump.Finished(dumps));
        foreach (string dump in Dump.Finished(dumps))
        {
            Assert.IsEmpty(Dump.AssertWhole(dump, core: 0, CrashKind.Panic).Warnings);
            Assert.Contains("the port works", (await Dspexc.RunAsync("show", dump, "--elf", elf)).Succeeded());
        }
    }

    [TestMethod]
    [DataRow(32)]
    [DataRow(64)]
    public async Task Every_core_is_started_and_the_driver_tells_a_late_reply_from_a_crash(int registers)
    {
        await using DspDriver driver = await DspDriver.AttachAsync(
            await Emulator.StartAsync(await DemoAsync(registers), default), new() { DumpDirectory = _directory.Path });

        foreach (int core in new[] { 3, 1 })
        {
            DspCrashException crash = await Assert.ThrowsAsync<DspCrashException>(
                () => driver.SendAsync(DemoRun.Request(Board.BigStack, core)));
            Dump.AssertWhole(crash.Dump.Path, core);
            Assert.IsTrue(await driver.RecoverAsync());
        }

        DspTimeoutException late = await Assert.ThrowsAsync<DspTimeoutException>(
            () => driver.SendAsync(DemoRun.Request(Board.Slow, 2), 50_000));
        Assert.AreEqual("every core is running", late.Dump.ToString());
    }

    [TestMethod]
    [DataRow(32)]
    [DataRow(64)]
    public async Task Accesses_move_exactly_the_words_named_and_misuse_leaves_the_link_usable(int registers)
    {
        await using Emulator link = await Emulator.StartAsync(await DemoAsync(registers), default);
        var random = new Random(1);
        uint[] written = [.. Enumerable.Range(0, 2100).Select(_ => (uint)random.NextInt64(1L << 32))];
        foreach ((int index, uint word) in written.Index())
        {
            await link.WriteAsync(Unused + (4 * (uint)index), word, default);
        }

        await Assert.ThrowsAsync<ArgumentException>(() => link.ReadAsync(2, new uint[1], default).AsTask());
        await Assert.ThrowsAsync<ArgumentException>(() => link.WriteAsync(Unused + 1, 1, default).AsTask());
        await Assert.ThrowsAsync<OperationCanceledException>(() => link.ReadAsync(0, new uint[1], new(true)).AsTask());
        await Assert.ThrowsAsync<OperationCanceledException>(() => link.WriteAsync(Unused, 1, new(true)).AsTask());
        foreach (int length in new[] { 0, 1, 2, 3, 1024, 1025, 2099 })
        {
            uint[] words = new uint[length];
            await link.ReadAsync(Unused + 4, words, default);
            CollectionAssert.AreEqual(written[1..(1 + length)], words);
        }

        await link.DisposeAsync();
        await Assert.ThrowsAsync<ObjectDisposedException>(() => link.ReadAsync(0, new uint[1], default).AsTask());
    }

    [TestMethod]
    public async Task Words_are_whole_and_in_ascending_order_while_a_core_writes_them()
    {
        string elf = _directory.PathOf("counter.elf");
        (await Tool.RunAsync(
            "xtensa-lx106-elf-gcc", "-nostdlib", $"-Wl,-Ttext=0x2000,--section-start=.reset=0xfe000000,{Kept}",
            "tests/c/ram_window/counter.S", "-o", elf)).Succeeded();
        await using Emulator link = await Emulator.StartAsync(new(elf) { WaitForBoot = false }, default);

        uint[] words = new uint[256];
        using var limit = new CancellationTokenSource(Wait.Limit);
        for (int changes = 0; changes < 100;)
        {
            uint last = words[0];
            await link.ReadAsync(0, words, limit.Token);
            changes += words[0] == last ? 0 : 1;
            Assert.IsGreaterThanOrEqualTo(0, (int)(words[^1] - words[0]));
            Assert.IsTrue(words[100] is 0 or uint.MaxValue);
        }
    }

    [TestMethod]
    public async Task After_a_reset_the_last_boot_does_not_show()
    {
        await using Emulator link = await Emulator.StartAsync(await DemoAsync(32), default);
        uint[] head = new uint[5];
        for (uint boot = 2; boot < 10; boot++)
        {
            Assert.IsTrue(await link.TryResetAsync(default));
            await Wait.UntilAsync(
                async () =>
                {
                    await link.ReadAsync(0x40, head, default);
                    return head[0] != 0;
                },
                "there is a descriptor");
            Assert.AreEqual(boot, head[4]);
        }
    }

    [TestMethod]
    public async Task The_end_of_QEMU_is_one_line()
    {
        await using Emulator link = await Emulator.StartAsync(await DemoAsync(32), default);
        using var qemu = Process.GetProcessById(link.ProcessId);
        qemu.Kill();

        DspLinkException failure = await Assert.ThrowsAsync<DspLinkException>(() => Wait.UntilAsync(
            async () =>
            {
                await link.WriteAsync(Unused, 1, default);
                return false;
            },
            "a write fails"));
        Assert.AreEqual("QEMU has ended; start it again", failure.Message);
    }

    [TestMethod]
    [DataRow(Zephyr, "cpu=de233_fpu", "is built for dc233c, not de233_fpu; set cpu=dc233c, or leave it out")]
    [DataRow(Zephyr, "cores=2", "?cores=1'")]
    [DataRow(Kept, "cpu=dc233", "set cpu= to a name that 'qemu-system-xtensa -cpu help' lists")]
    [DataRow(Kept, "cpu=lx106", "is built for cpu=lx106 and cores=1, and calls dspexc_init()")]
    [DataRow("--defsym=dspexc_window=0xd0100000", "cores=1", "in the first 576 MiB, at its physical address")]
    public async Task A_machine_that_does_not_fit_is_one_line(string symbols, string setting, string remedy)
    {
        RunResult result = await Dspexc.RunAsync(
            "capture", "--device", $"qemu:{await MinimalAsync(symbols)}?{setting}", "--out", _directory.Path);

        Assert.AreEqual(1, result.ExitCode);
        Assert.EndsWith(remedy, Assert.ContainsSingle(result.Error.TrimEnd().Split('\n')));
    }

    [TestMethod]
    public async Task A_stripped_or_damaged_ELF_names_no_window()
    {
        string demo = await Firmware.DemoAsync(), elf = _directory.PathOf("other.elf");
        Assert.AreEqual(Emulator.WindowAddress, FirmwareImage.Read(demo).Window);

        (await Tool.RunAsync("xtensa-lx106-elf-strip", demo, "-o", elf)).Succeeded();
        Assert.IsNull(FirmwareImage.Read(elf).Window);

        await File.WriteAllBytesAsync(elf, (await File.ReadAllBytesAsync(demo))[..^1]);
        Assert.IsNull(FirmwareImage.Read(elf).Window);
    }

    private static Task<EmulatorOptions> DemoAsync(int registers) =>
        RegisterFile.BoardAsync(registers, "ram-window", Link + Kept + " --defsym=board_boot_words=0x201ff000");

    private async Task<string> MinimalAsync(string symbols)
    {
        string build = _directory.PathOf("build");
        (await Tool.RunAsync("cmake", "-S", "qemu-xtensa/minimal", "-B", build, "-G", "Ninja", Link + symbols))
            .Succeeded();
        (await Tool.RunAsync("cmake", "--build", build)).Succeeded();
        return Path.Combine(build, "minimal.elf");
    }
}
