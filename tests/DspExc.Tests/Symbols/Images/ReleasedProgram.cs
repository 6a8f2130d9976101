using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols.Images;

/// <summary>tests/fixtures/symbols/released.c, built once in a run: its ELF, and a builder of its images.</summary>
internal sealed record ReleasedProgram(ElfSymbols Elf, ImageBuilder Images)
{
    public const uint Origin = 0x92400000;

    private static readonly Lazy<Task<ReleasedProgram>> Built = new(BuildAsync);

    public static Task<ReleasedProgram> GetAsync() => Built.Value;

    public uint AddressOf(string name) => Elf.FindAddress(name)!.Value;

    private static async Task<ReleasedProgram> BuildAsync()
    {
        using var programs = new Programs();
        (string unit, string elf) = (programs.NewPath(), programs.NewPath());
        await Programs.RunAsync(
            $"{Programs.Tools}gcc", "-c", "-O2", "-fno-toplevel-reorder", "-mabi=windowed", "released.c", "-o", unit,
            $"-Wa,{Repo.PathOf("qemu-xtensa", "toolchain", "windowed.inc")}", "-Wa,--no-target-align");
        await Programs.RunAsync($"{Programs.Tools}ld", "--no-relax", "--abi-windowed", "-Treleased.ld", unit, "-o", elf);
        return new ReleasedProgram(ElfSymbols.Load(elf), new ImageBuilder(elf));
    }
}
