using System.Globalization;

namespace DspExc.Tests.Fw;

/// <summary>The recorder alone, compiled at -Os for 4 cores with 64 registers, with the flags of its CMake target.</summary>
internal sealed class RecorderBuild : IDisposable
{
    /// <summary>
    /// Each option's settings. The self-test is for bring-up, the USB device side is a link, and the cost of
    /// coprocessors depends on the core.
    /// </summary>
    public static readonly (string Name, string[] Flags)[] Options =
    [
        ("Requests", ["-DDSPEXC_REQUEST_LEVEL=3"]),
        ("Reset", ["-DDSPEXC_HAVE_RESET=1"]),
        ("Threads and locks", ["-DDSPEXC_THREADS=1"]),
        ("Regions", ["-DDSPEXC_MAX_REGIONS=4"]),
        ("Modules", ["-DDSPEXC_MAX_MODULES=4"]),
        ("Pointed memory", ["-DDSPEXC_POINTED_BYTES=4096"]),
        ("Audio buffers", ["-DDSPEXC_MAX_AUDIO_BUFFERS=4"]),
        ("No host", ["-DDSPEXC_HOST_PATIENCE_MS=1000"]),
        ("No host, with a hand-over", ["-DDSPEXC_HOST_PATIENCE_MS=1000", "-DDSPEXC_HAVE_HAND_OVER=1"]),
        ("Opaque contexts", ["-DDSPEXC_PORT_CONTEXT=1", "-DDSPEXC_OPAQUE_CONTEXTS=1"]),
        ("User mode", ["-DDSPEXC_USER_MODE=1"]),
        ("RTOS panics", ["-DDSPEXC_RTOS_PANICS=1"]),
        ("Retained record", ["-DDSPEXC_RETAINED=1"]),
        ("History", ["-DDSPEXC_HISTORY=1"]),
        ("Blackbox", ["-DDSPEXC_BLACKBOX=1"]),
    ];

    public static readonly string[] EveryOption = [.. Options.SelectMany(option => option.Flags).Distinct()];

    /// <summary>The board's stand-ins for a core's own headers.</summary>
    public static readonly string BoardsCore = "-I" + Repo.PathOf("qemu-xtensa", "core");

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
