using DspExc.Analysis.Model;
using DspExc.Driver.Links;

namespace DspExc.Tests.Support;

/// <summary>Chooses between Debian's QEMU, with 32 address registers, and that of <c>./dev qemu</c>, with 64.</summary>
internal static class RegisterFile
{
    private static readonly Lazy<Task<string>> QemuWith64 =
        new(async () => (await Tool.RunAsync(Repo.PathOf("dev"), "qemu")).Succeeded().Trim());

    /// <summary>A variant of the firmware, as for <see cref="Firmware.BuildAsync"/>, and the QEMU to run it.</summary>
    public static async Task<EmulatorOptions> BoardAsync(int size, string name = "demo", params string[] options) =>
        size == 32
            ? new(await Firmware.BuildAsync(name, options))
            : new(await Firmware.BuildAsync($"{name}-ar64", ["-DDEMO_DEFINES=DSPEXC_AR_COUNT=64", .. options]))
            {
                Program = await QemuWith64.Value,
            };

    /// <summary>Runs the command line on the board's QEMU. Only a process of its own can be told of another.</summary>
    public static Task<RunResult> RunDspexcAsync(EmulatorOptions board, params string[] arguments) =>
        board.Program is null
            ? Dspexc.RunAsync(arguments)
            : Tool.RunAsync("env", [$"DSPEXC_QEMU={board.Program}", Dspexc.Executable, .. arguments]);

    /// <summary>Firmware built for 64 registers would record those of a smaller core twice.</summary>
    public static void AssertSize(int size, CrashData data)
    {
        IReadOnlyList<uint?> ar = data.Crashes[0].Context.Registers!.Ar;
        Assert.HasCount(size, ar);
        Assert.IsGreaterThan(
            size / 8, ar.Zip(ar.Skip(size / 2)).Count(pair => pair.First != pair.Second), "The halves are alike.");
    }
}
