using DspExc.Analysis.Model;
using DspExc.Driver.Links;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Recorder;

[TestClass]
public sealed class PortabilityTests
{
    [TestMethod]
    [DataRow(1, 0, "de233_fpu")]
    [DataRow(2, 1, "de233_fpu")]
    [DataRow(4, 2, "dc233c")]
    [DataRow(8, 5, "de233_fpu")]
    public async Task Crashes_and_hangs_are_captured_on_other_boards(int cores, int master, string cpu)
    {
        string elf = await Firmware.BuildAsync(
            $"cores-{cores}", $"-DDEMO_DEFINES=DSPEXC_CORES={cores};DSPEXC_MASTER_CORE={master}");
        var board = new EmulatorOptions(elf) { Cores = cores, Cpu = cpu };
        using var directory = new TempDirectory();

        string crash = await Board.CrashAsync(board, "null-deref", cores - 1, directory.Path);
        CrashData data = Dump.AssertWhole(crash, cores - 1);
        Assert.AreEqual(cores - 1, data.Cores.Count(core => core.Status == CoreStatus.Running));
        Assert.Contains("fir_apply", (await Dspexc.RunAsync("show", crash, "--elf", elf)).Succeeded());

        Dump.AssertWhole(await Board.CrashAsync(board, "hang", master, directory.Path), master, CrashKind.Hang);
    }

    /// <summary>QEMU has no core with 64 registers, and clang's Xtensa objects do not link: these only compile.</summary>
    [TestMethod]
    [DataRow("xtensa-lx106-elf-gcc", 64)]
    [DataRow("clang-22", 32)]
    [DataRow("clang-22", 64)]
    public async Task The_recorder_compiles_with_every_option_and_needs_only_the_port(string compiler, int registers)
    {
        using var directory = new TempDirectory();
        string[] features = ["windowed", "density", "threadptr", "loop", "exception", "highpriinterrupts", "debug",
            "interrupt", "rvector", "prid", "s32c1i", "mul32", "timers3"];
        string[] target = compiler == "clang-22"
            ? ["--target=xtensa", .. features.SelectMany(name => new[] { "-Xclang", "-target-feature", "-Xclang", "+" + name })]
            : RecorderBuild.Windowed;
        string[] sources = compiler == "clang-22" ? RecorderBuild.Sources("*.c") : RecorderBuild.Sources("*.c", "*.S");

        (await Tool.RunAsync(new(compiler,
        [
            .. target, "-c", "-Os", "-std=c11", "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-ffunction-sections",
            .. RecorderBuild.Includes, .. RecorderBuild.EveryOption, $"-DDSPEXC_AR_COUNT={registers}",
            "-DDSPEXC_CORES=8", "-DDSPEXC_SELF_TEST=1", .. sources,
        ])
        { WorkingDirectory = directory.Path })).Succeeded();

        string[] objects = Directory.GetFiles(directory.Path, "*.o");
        Assert.HasCount(sources.Length, objects);
        string undefined = (await Tool.RunAsync("llvm-nm-22", ["-u", "-j", "--no-weak", .. objects])).Succeeded();
        Assert.Contains("dspexc_port_timestamp", undefined);
        Assert.IsEmpty(
            undefined.Split('\n').Where(name => name is not ("" or [.., ':']) && !name.StartsWith("dspexc_", StringComparison.Ordinal)));
    }
}
