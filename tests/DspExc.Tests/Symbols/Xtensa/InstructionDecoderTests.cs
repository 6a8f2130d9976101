using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Xtensa;

[TestClass]
public sealed partial class InstructionDecoderTests
{
    /// <summary>
    /// What LLVM knows for the ESP32 and we show as bytes: floating point, booleans, MAC16, MMU, debug.
    /// </summary>
    [GeneratedRegex(@"^(\S+\.s|[ls]si.?|[ls]sx.?|[rw]fr|(and|or|xor)bc?|a(ny|ll)[48]|b[tf]|mov[tf]|u?mul[as]?\..*" +
        @"|ld(inc|dec)|[rwpi][id]tlb.?|[rw]er|rfd[od]|simcall|lddr32.p|sddr32.p|[rw]ur)$")]
    private static partial Regex OtherOptions { get; }

    [GeneratedRegex(@"^ *(?<pc>[0-9a-f]+):\s+(?<text>[^<\n]*)", RegexOptions.Multiline)]
    private static partial Regex Listing { get; }

    [GeneratedRegex(@"\. ?(?<offset>[+-]\d+)|0x(?<hex>[0-9a-f]+)")]
    private static partial Regex Address { get; }

    [TestMethod]
    public async Task Every_opcode_with_seeded_operands_reads_as_LLVM_reads_it()
    {
        List<byte[]> samples = Samples();
        using var directory = new TempDirectory();

        // A label before each keeps the disassembler in step after one that it does not know.
        await File.WriteAllLinesAsync(
            directory.PathOf("all.s"), samples.Select((bytes, index) => $"i{index}: .byte {string.Join(',', bytes)}"));
        (await Tool.RunAsync(
            "llvm-mc-22", "-triple=xtensa", "-filetype=obj", directory.PathOf("all.s"),
            "-o", directory.PathOf("all.o")))
            .Succeeded();
        Dictionary<uint, string> llvm = await ListAsync("llvm-objdump-22", "--mcpu=esp32", directory.PathOf("all.o"));
        Dictionary<uint, string> binutils = await ListAsync("xtensa-lx106-elf-objdump", directory.PathOf("all.o"));

        List<string> differences = [];
        HashSet<string> agreed = [];
        uint pc = 0;
        foreach (byte[] bytes in samples)
        {
            string ours = Normalise(InstructionDecoder.Decode(bytes, pc)?.Text ?? "", pc);

            // LLVM 22 loses bits of these two operands and lacks ssa8b. Neither tool has l32ai or s32ri.
            string expected = ours.Split(' ')[0] switch
            {
                "l32r" or "ssa8b" => Normalise(binutils[pc], pc),
                "addmi" => Address.Replace(
                    binutils[pc].Replace('\t', ' '), hex => $"{Convert.ToInt32(hex.Groups["hex"].Value, 16)}"),
                "l32ai" or "s32ri" when llvm[pc].Length == 0 => ours,
                _ => Normalise(llvm[pc], pc),
            };
            string mnemonic = expected.Split(' ')[0];
            if (ours == expected)
            {
                agreed.Add(mnemonic);
            }
            else if (!(ours.Length == 0 && OtherOptions.IsMatch(mnemonic)) && !IsSpecialRegister(ours, expected))
            {
                differences.Add($"{Convert.ToHexString(bytes)} at {pc:x}: ours '{ours}', theirs '{expected}'");
            }

            pc += (uint)bytes.Length;
        }

        Assert.IsEmpty(differences, string.Join('\n', differences.Take(20)));
        Assert.IsGreaterThan(120, agreed.Count);
    }

    [TestMethod]
    public void An_instruction_that_is_cut_short_is_not_decoded()
    {
        Assert.IsNull(InstructionDecoder.Decode([0x92, 0x23], 0));
        Assert.AreEqual("retw.n", InstructionDecoder.Decode([0x1d, 0xf0], 0)!.Text);
    }

    /// <summary>
    /// We give the number of a special register whose name we do not know; LLVM names it or refuses it.
    /// </summary>
    private static bool IsSpecialRegister(string ours, string theirs) =>
        ours is [_, 's', 'r', ' ', ..] && (theirs.Length == 0
            || (ours.Split(',')[0] == theirs.Split(',')[0] && char.IsDigit(ours.Split(' ')[2][0])));

    private static async Task<Dictionary<uint, string>> ListAsync(string objdump, params string[] arguments) =>
        Listing.Matches((await Tool.RunAsync(objdump, ["-dz", "--no-show-raw-insn", .. arguments])).Succeeded())
            .DistinctBy(line => line.Groups["pc"].Value)
            .ToDictionary(
                line => Convert.ToUInt32(line.Groups["pc"].Value, 16), line => line.Groups["text"].Value.Trim());

    private static List<byte[]> Samples()
    {
        var random = new Random(1);
        IEnumerable<int> words = Enumerable.Range(0, 20_000).Select(_ => random.Next(1 << 24))
            .Concat(Enumerable.Range(0, 8192).Select(_ => random.Next(1 << 24) & ~15))
            .Concat(Enumerable.Range(0, 4096).SelectMany(rst => new[] { rst << 4, 0x400000 | (rst << 4) }))
            .Concat(Enumerable.Range(0, 256).SelectMany(n => new[] { 0xf00d | (n << 4), 0x030020 | (n << 8) }));
        return [.. words.Select(word => BitConverter.GetBytes(word)[..InstructionDecoder.LengthOf((byte)word)])];
    }

    private static string Normalise(string text, uint pc) => Address.Replace(
        text.Replace('\t', ' ').Replace("  ", " ").Trim(),
        match => match.Groups["hex"].Success
            ? $"{Convert.ToUInt32(match.Groups["hex"].Value[^Math.Min(8, match.Groups["hex"].Length)..], 16):x}"
            : $"{pc + (uint)int.Parse(match.Groups["offset"].Value, CultureInfo.InvariantCulture):x}");
}
