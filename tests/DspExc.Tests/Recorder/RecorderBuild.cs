using System.Globalization;

namespace DspExc.Tests.Recorder;

/// <summary>The recorder alone, compiled at -Os for 4 cores with 64 registers, with the flags of its CMake target.</summary>
internal sealed class RecorderBuild : IDisposable
{
    /// <summary>All but the self-test, which is for bring-up, and the USB device side, which is a link.</summary>
    public static readonly string[] EveryOption =
    [
        "-DDSPEXC_REQUEST_LEVEL=3", "-DDSPEXC_HAVE_RESET=1", "-DDSPEXC_THREADS=1", "-DDSPEXC_MAX_REGIONS=4",
        "-DDSPEXC_RETAINED=1", "-DDSPEXC_HISTORY=1", "-DDSPEXC_BLACKBOX=1",
    ];

    public static readonly string[] Includes =
        [.. new[] { "include", "src", "arch/xtensa/include" }.Select(part => "-I" + Repo.PathOf("fw", part))];

    public static readonly string[] Windowed =
        ["-mabi=windowed", "-Wa," + Repo.PathOf("qemu-xtensa", "toolchain", "windowed.inc"), "-Wa,--no-target-align"];

    private readonly TempDirectory _directory = new();

    public string Path => _directory.Path;

    public static string[] Sources(params string[] patterns) =>
    [
        .. from part in new[] { "src", "arch" }
           from pattern in patterns
           from source in Directory.GetFiles(Repo.PathOf("fw", part), pattern, SearchOption.AllDirectories).Order()
           select source,
    ];

    /// <summary><paramref name="arguments"/> are more flags and sources.</summary>
    public static async Task<RecorderBuild> CompileAsync(params string[] arguments)
    {
        var build = new RecorderBuild();
        await build.RunAsync("gcc",
        [
            .. Windowed, .. Includes, "-c", "-Os", "-ffreestanding", "-ffunction-sections", "-fdata-sections",
            "-fno-strict-aliasing", "-fno-delete-null-pointer-checks", "-mno-serialize-volatile", "-fcallgraph-info=su",
            .. arguments, .. Sources("*.c", "*.S").Where(source => !source.EndsWith("usb.c", StringComparison.Ordinal)),
        ]);
        return build;
    }

    /// <summary>Bytes of code, constants and initialised data, with nothing discarded.</summary>
    public async Task<int> MeasureSizeAsync()
    {
        string[] objects = Directory.GetFiles(Path, "*.o");
        await File.WriteAllTextAsync(
            _directory.PathOf("size.ld"),
            "dspexc_window = 0xF4000000; SECTIONS { .text : { *(.literal .literal.*) *(.text .text.*) } }");
        await RunAsync("ld", ["--no-relax", "--unresolved-symbols=ignore-all", "-Tsize.ld", "-o", "size.elf", .. objects]);
        string[] totals = (await RunAsync("size", ["size.elf"])).Split('\n')[1].Split('\t');
        return int.Parse(totals[0], CultureInfo.InvariantCulture) + int.Parse(totals[1], CultureInfo.InvariantCulture);
    }

    public async Task<string> RunAsync(string tool, string[] arguments) =>
        (await Tool.RunAsync(new("xtensa-lx106-elf-" + tool, arguments) { WorkingDirectory = Path })).Succeeded();

    public void Dispose() => _directory.Dispose();
}
