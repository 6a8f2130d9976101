using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Origins;
using DspExc.Symbols.Xtensa;
using DspExc.Tests.Fw;

namespace DspExc.Tests.Symbols.Origins;

/// <summary>Explains misleading.cpp without running it. All memory is zero, which confirms any guess.</summary>
[TestClass]
public class MisleadingCodeTests
{
    private static readonly TempDirectory Built = new();
    private static readonly Dictionary<string, Lazy<Task<string>>> Elves = new()
    {
        ["O0"] = new(() => BuildAsync("O0")),
        ["O2"] = new(() => BuildAsync("O2")),
    };

    [ClassCleanup]
    public static void DeletePrograms() => Built.Dispose();

    [TestMethod]
    [DataRow("O2", "passes_null", "Constant ")]
    [DataRow("O2", "warns_and_goes_on", "Memory w.link")]
    [DataRow("O0", "passes_null_after_test", "Argument p")]
    [DataRow("O2", "passes_null_after_test", "Argument p")]
    [DataRow("O2", "uses_returned_member", "Argument p")]
    [DataRow("O2", "catches", "Argument p")]
    [DataRow("O0", "switches_with_gap", "Argument p")]
    [DataRow("O2", "switches_with_gap", "Argument p")]
    public async Task A_value_is_followed_into_its_caller_only_where_that_is_certain(
        string level, string caller, string origin)
    {
        Listing program = await Listing.OpenAsync(level);
        uint call = program.Find(caller, each => each.Target == program.Functions["use"].Address);

        Culprit culprit = program.Explain("use", 4, new FrameState(call + 2, [], null));

        Assert.AreEqual("p->byte", culprit.Access);
        Assert.AreEqual(origin, Describe(culprit.Origin));
    }

    [TestMethod]
    [DataRow("O2", "plain", 4u, "w.link->byte", "Memory w.link")]
    [DataRow("O2", "writes_after_test", 4u, "p->byte", null)]
    [DataRow("O2", "writes_bit_field", 0u, "w.message", "Memory w.message")]
    [DataRow("O0", "writes_register", 0x71000000u, "*port", null)]
    [DataRow("O2", "divides_by_count", 0u, "w.count", "Memory w.count")]
    [DataRow("O0", "divides_by_half", 0u, null, "Memory ")]
    public async Task What_the_source_did_not_say_is_left_out(
        string level, string function, uint address, string? expression, string? origin)
    {
        Culprit culprit = (await Listing.OpenAsync(level)).Explain(function, address, caller: null);

        Assert.AreEqual((expression, origin), (culprit.Expression, Describe(culprit.Origin)));
    }

    private static string? Describe(Origin? origin) => origin is null ? null : $"{origin.Kind} {origin.Name}";

    private static async Task<string> BuildAsync(string level)
    {
        (string unit, string elf) = (Built.PathOf($"{level}.o"), Built.PathOf($"{level}.elf"));
        await Programs.RunAsync(
            $"{Programs.Tools}gcc",
            ["-c", "-g", $"-{level}", "-ffunction-sections", .. RecorderBuild.Windowed, "misleading.cpp", "-o", unit]);

        // The C++ library is never called, so any function can stand for it.
        string[] library = ["allocate_exception", "throw", "begin_catch", "end_catch"];
        await Programs.RunAsync(
            $"{Programs.Tools}ld",
            [
                "--no-relax", "-eplain", "--unresolved-symbols=ignore-all", unit, "-o", elf,
                .. library.Select(name => $"--defsym=__cxa_{name}=plain"),
            ]);
        return elf;
    }

    private sealed class Listing(ISymbols symbols, Dictionary<string, (uint Address, uint Size)> functions)
        : ITargetMemory
    {
        public Dictionary<string, (uint Address, uint Size)> Functions => functions;

        public static async Task<Listing> OpenAsync(string level)
        {
            string elf = await Elves[level].Value;
            string table = await Programs.RunAsync($"{Programs.Tools}nm", "--print-size", elf);
            return new(
                ElfSymbols.Open(elf),
                table.Split('\n').Select(line => line.Split(' ')).Where(words => words is [_, _, "T", _]).ToDictionary(
                    words => words[3], words => (Convert.ToUInt32(words[0], 16), Convert.ToUInt32(words[1], 16))));
        }

        public uint Find(string function, Func<Instruction, bool> isWanted) =>
            Enumerable.Range(0, (int)functions[function].Size)
                .Select(offset => functions[function].Address + (uint)offset)
                .First(pc => Decode(pc) is { } instruction && isWanted(instruction));

        public Culprit Explain(string function, uint address, FrameState? caller)
        {
            uint pc = Find(function, each => each is { Divisor: not null } or { Access: { IsStore: true, Size: 1 } });
            var state = new FrameState(pc, [], caller);
            return Decode(pc)!.Access is { } access
                ? Culprit.OfAccess(symbols, state, this, access, address)!
                : Culprit.OfRegister(symbols, state, this, pc, Decode(pc)!.Divisor!.Value, 0)!;
        }

        public int Read(uint address, Span<byte> buffer)
        {
            buffer.Clear();
            return buffer.Length;
        }

        private Instruction? Decode(uint pc) => InstructionDecoder.Decode(symbols.Image, pc, null);
    }
}
