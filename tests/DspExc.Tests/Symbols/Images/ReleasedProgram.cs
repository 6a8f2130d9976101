using DspExc.Symbols.Loading;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Images;

/// <summary>tests/fixtures/symbols/released.c, built once in a run: its ELF, and a builder of its images.</summary>
internal sealed record ReleasedProgram(ElfSymbols Elf, ImageBuilder Images)
{
    public const uint Origin = 0x92400000;

    private static readonly Lazy<Task<ReleasedProgram>> Built = new(() => BuildAsync(shift: 0));
    private static readonly Lazy<Task<ReleasedProgram>> Next = new(() => BuildAsync(shift: 4));

    public static Task<ReleasedProgram> GetAsync() => Built.Value;

    /// <summary>Another release of the same code, which lies a little further on.</summary>
    public static Task<ReleasedProgram> GetNextAsync() => Next.Value;

    /// <summary>The address of the first instruction in a function whose text starts like this.</summary>
    public uint Find(string function, string text, int skip = 0)
    {
        for (uint at = AddressOf(function); ; at += (uint)InstructionDecoder.Decode(Elf.Image, at)!.Length)
        {
            if (InstructionDecoder.Decode(Elf.Image, at)!.Text.StartsWith(text, StringComparison.Ordinal)
                && skip-- == 0)
            {
                return at;
            }
        }
    }

    public uint AddressOf(string name) => Elf.FindAddress(name)!.Value;

    /// <summary>The ELF as a release has a module's: without a static function's symbol.</summary>
    public async Task<byte[]> WithoutSymbolAsync(string name)
    {
        using var programs = new Programs();
        string path = programs.NewPath();
        await File.WriteAllBytesAsync(path, Images.Elf);
        await Programs.RunAsync($"{Programs.Tools}objcopy", $"--strip-symbol={name}", path);
        return await File.ReadAllBytesAsync(path);
    }

    private static async Task<ReleasedProgram> BuildAsync(int shift)
    {
        using var programs = new Programs();
        (string unit, string elf) = (programs.NewPath(), programs.NewPath());
        await Programs.RunAsync(
            $"{Programs.Tools}gcc", "-c", "-O2", "-fno-toplevel-reorder", "-mabi=windowed", "released.c", "-o", unit,
            $"-Wa,{Repo.PathOf("qemu-xtensa", "toolchain", "windowed.inc")}", "-Wa,--no-target-align");
        await Programs.RunAsync(
            $"{Programs.Tools}ld", "--no-relax", "--abi-windowed", $"--defsym=SHIFT={shift}", "-Treleased.ld", unit,
            "-o", elf);
        return new ReleasedProgram(ElfSymbols.Load(elf), new ImageBuilder(elf));
    }
}
