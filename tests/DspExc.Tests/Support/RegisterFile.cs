using DspExc.Driver.Links;
using DspExc.Readers.Model;

namespace DspExc.Tests.Support;

/// <summary>Chooses between Debian's QEMU, with 32 address registers, and that of <c>./dev qemu</c>, with 64.</summary>
internal static class RegisterFile
{
    private static readonly Lazy<Task<string>> QemuWith64 =
        new(async () => (await Tool.RunAsync(Repo.PathOf("dev"), "qemu")).Succeeded().Trim());

    /// <summary>A variant of the firmware, as for <see cref="Firmware.BuildAsync"/>, and the QEMU to run it.</summary>
    public static Task<EmulatorOptions> BoardAsync(int size, string name = "demo", params string[] options) =>
        BoardAsync(size, name, "", options);

    /// <summary>The same, with settings as for DEMO_DEFINES.</summary>
    public static async Task<EmulatorOptions> BoardAsync(int size, string name, string defines, string[] options)
    {
        defines = size == 32 ? defines : $"{defines};DSPEXC_AR_COUNT=64".TrimStart(';');
        string elf = await Firmware.BuildAsync(
            size == 32 ? name : $"{name}-ar64", defines.Length == 0 ? options : [$"-DDEMO_DEFINES={defines}", .. options]);
        return new(elf) { Program = size == 32 ? null : await QemuWith64.Value };
    }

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
