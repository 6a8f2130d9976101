using System.Diagnostics;

namespace DspExc.Tests.Symbols;

/// <summary>Builds the small programs in tests/fixtures/symbols, for DWARF that the demo firmware lacks.</summary>
internal sealed class Programs : IDisposable
{
    public const string Tools = "xtensa-lx106-elf-";

    private readonly TempDirectory _directory = new();
    private int _files;

    public static string Sources { get; } = Repo.PathOf("tests", "fixtures", "symbols");

    public static async Task<string> RunAsync(string program, params string[] arguments) =>
        (await Tool.RunAsync(new ProcessStartInfo(program, arguments) { WorkingDirectory = Sources })).Succeeded();

    public string NewPath() => _directory.PathOf($"file{++_files}");

    /// <summary>Each of <paramref name="units"/> is a source file and its options.</summary>
    public Task<string> BuildAsync(params string[] units) => BuildAsync($"{Tools}gcc", [], units);

    public Task<string> BuildInliningAsync(string options) => BuildAsync($"inlining.c {options}", $"other.c {options}");

    /// <summary>Clang misplaces literals, so the result cannot run, but its DWARF is sound.</summary>
    public Task<string> BuildWithClangAsync(params string[] units) =>
        BuildAsync("clang-22 --target=xtensa", ["--no-relax", "--noinhibit-exec"], units);

    public async Task<string> CopyAsync(string elf, params string[] objcopyOptions)
    {
        string copy = NewPath();
        await RunAsync($"{Tools}objcopy", [.. objcopyOptions, elf, copy]);
        return copy;
    }

    public void Dispose() => _directory.Dispose();

    private async Task<string> BuildAsync(string compiler, string[] linkOptions, string[] units)
    {
        List<string> objects = [];
        foreach (string unit in units)
        {
            objects.Add(NewPath());
            string[] words = $"{compiler} -c -ffreestanding -ffunction-sections -fno-exceptions {unit}".Split(' ');
            await RunAsync(words[0], [.. words[1..], "-o", objects[^1]]);
        }

        string elf = NewPath();
        await RunAsync($"{Tools}ld", [.. linkOptions, "--gc-sections", "--build-id", "-estart", .. objects, "-o", elf]);
        return elf;
    }
}
