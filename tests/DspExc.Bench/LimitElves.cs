using System.Text;
using DspExc.Tests.Readers.Recorder;
using static DspExc.Tests.Formats.StreamBuilder;

namespace DspExc.Bench;

/// <summary>The fixture's ELF with DWARF that is as large, deep or numerous as can be.</summary>
internal static class LimitElves
{
    private const byte Unit = 1, Block = 2, Function = 3, Parameter = 4, Leaf = 5;
    private const string FromSymbols = "#0 +eq_fir_copy ", Zip = "--compress-debug-sections";

    private static readonly string[] Show = ["show", SavedDump.DumpPath, "--locals", "--elf"];

    // Each is a code, a tag, whether it has children, and pairs of attribute and form.
    private static readonly byte[] Abbreviations =
    [
        Unit, 0x11, 1, 0x11, 0x01, 0x12, 0x06, 0, 0,
        Block, 0x0B, 1, 0, 0,
        Function, 0x2E, 1, 0x11, 0x01, 0x12, 0x06, 0x03, 0x08, 0, 0,
        Parameter, 0x05, 0, 0x03, 0x08, 0x02, 0x18, 0, 0,
        Leaf, 0x34, 0, 0, 0,
        0,
    ];

    private static readonly byte[] AllCode = Words(0x2000_0000, 0x10_0000);

    // DW_OP_skip -3 jumps to itself.
    private static readonly byte[] EndlessParameter = [Parameter, (byte)'x', 0, 3, 0x2F, 0xFD, 0xFF];

    public static LimitCase[] All =>
    [
        new("An ELF of 3 GiB", "2 GiB", path =>
        {
            File.Copy(SavedDump.ElfPath, path);
            using FileStream file = File.OpenWrite(path);
            file.SetLength(3L << 30);
        }, Show),
        new("An ELF that claims 4 billion sections", "core 2 crashed", path =>
        {
            byte[] elf = File.ReadAllBytes(SavedDump.ElfPath);
            elf[48] = elf[49] = 0;
            Words(uint.MaxValue).CopyTo(elf, BitConverter.ToInt32(elf, 32) + 20);
            File.WriteAllBytes(path, elf);
        }, Show),
        Dwarf("A section that unpacks to 257 MiB", FromSymbols, () => UnitOf([.. Named("f"), .. Many([Leaf], 257 << 20)]), Zip),
        Dwarf("A section that unpacks to 255 MiB", "#0 +f ", () => UnitOf([.. Named("f"), .. Many([Leaf], 255 << 20)]), Zip),
        Dwarf("A million units for the same code", FromSymbols, () => Many(UnitOf([]), 1_000_000)),
        Dwarf("Entries nested 16 million deep", "#0 +f ", () => UnitOf([.. Named("f"), .. Many([Block], 16_000_000)])),
        Dwarf("A million arguments whose expressions loop", "x=<optimized out>", () =>
            UnitOf([.. Named("f"), .. Many(EndlessParameter, 1_000_000)])),
        Dwarf("A C++ name nested 100,000 deep", "#0 +_Z1fPPP", () => UnitOf([]),
            $"--redefine-sym=eq_fir_copy=_Z1f{new string('P', 100_000)}i"),
    ];

    private static byte[] Many(byte[] bytes, int count) => [.. Enumerable.Repeat(bytes, count).SelectMany(each => each)];

    /// <summary>DWARF 4, with addresses of 4 bytes.</summary>
    private static byte[] UnitOf(byte[] entries) =>
        [.. Words((uint)entries.Length + 16), 4, 0, .. Words(0), 4, Unit, .. AllCode, .. entries];

    private static byte[] Named(string function) => [Function, .. AllCode, .. Encoding.ASCII.GetBytes(function), 0];

    private static LimitCase Dwarf(string what, string outcome, Func<byte[]> info, params string[] flags) =>
        new(what, outcome, path =>
        {
            File.WriteAllBytes(path + ".info", info());
            File.WriteAllBytes(path + ".abbrev", Abbreviations);
            Objcopy("--decompress-debug-sections", "-R.debug_aranges", SavedDump.ElfPath, path);
            Objcopy($"--update-section=.debug_info={path}.info", $"--update-section=.debug_abbrev={path}.abbrev", path);
            Objcopy([.. flags, path]);
        }, Show);

    private static void Objcopy(params string[] arguments) =>
        Tool.RunAsync("xtensa-lx106-elf-objcopy", arguments).Result.Succeeded();
}
