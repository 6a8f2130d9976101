using System.Diagnostics;
using DspExc.Driver.Links;
using DspExc.Readers.Model;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Fw;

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

    [TestMethod]
    public async Task An_emulator_with_more_cores_than_the_firmware_is_refused()
    {
        string elf = await Firmware.BuildAsync("cores-1", "-DDEMO_DEFINES=DSPEXC_CORES=1;DSPEXC_MASTER_CORE=0");
        using var directory = new TempDirectory();

        RunResult result = await Dspexc.RunAsync("capture", "--device", $"qemu:{elf}", "--out", directory.Path);

        Assert.AreEqual(1, result.ExitCode);
        Assert.EndsWith($"name it as 'qemu:{elf}?cores=1'\n", result.Error);
    }

    [TestMethod]
    public async Task The_macros_give_the_same_strings_in_C_plus_plus()
    {
        const string Source = """
            #include "dspexc/dspexc.h"
            #include "dspexc/persist.h"
            #include "dspexc/port.h"
            #include "dspexc/rtos.h"
            #include "dspexc/usb.h"
            DSPEXC_COMPONENT_NAME(3, "mixer");
            void mix(int frames, const char *name)
            {
                DSPEXC_LOG_INFO("%s mixes %d", name, frames);
                DSPEXC_ASSERT_MSG(frames > 0, 1, "%d frames", frames);
                DSPEXC_PANIC(2, "no room");
            }
            """;
        using var directory = new TempDirectory();

        Assert.AreEqual(await StringsAsync("c"), await StringsAsync("c++"));

        async Task<string> StringsAsync(string language)
        {
            string file = directory.PathOf("mix.o");
            string[] flags = ["-c", "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-x", language, "-", "-o", file];
            var compiler = new ProcessStartInfo(
                "xtensa-lx106-elf-gcc", [.. RecorderBuild.Windowed, .. RecorderBuild.Includes, .. flags]);
            (await Tool.RunAsync(compiler, Source)).Succeeded();
            string strings = (await Tool.RunAsync("xtensa-lx106-elf-objdump", "-sj.dspexc.sites", file)).Succeeded();
            Assert.Contains("mix", strings.Split(".dspexc.sites")[1]);
            return strings;
        }
    }

    /// <summary>Clang's Xtensa objects do not link, so these only compile.</summary>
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
            .. target, "-c", "-Os", "-std=gnu99", "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-ffunction-sections",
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
