using System.Text.RegularExpressions;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Flow;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Flow;

/// <summary>What the compiler at hand never emits, so that <see cref="Origins.OriginTests"/> cannot meet it.</summary>
[TestClass]
public partial class FlowTests
{
    private const uint Start = 0x1000;
    private const string Entry = "364100", Return = "1df0";

    [TestMethod]
    public void An_effect_writes_the_register_that_the_disassembly_names()
    {
        var random = new Random(1);
        int writers = 0;
        for (int round = 0; round < 200_000; round++)
        {
            // Half of the words are from the crowded first opcode.
            byte[] bytes = BitConverter.GetBytes(random.Next(1 << 24) & (round % 2 == 0 ? ~15 : ~0));
            if (InstructionDecoder.Decode(bytes, Start) is { } instruction
                && Effect.Read(bytes.AsSpan(0, instruction.Length), Step.Read(bytes, Start, null)) is
                { Kind: not (EffectKind.Unknown or EffectKind.Call) } effect)
            {
                string[] words = instruction.Text.Split([' ', ','], StringSplitOptions.RemoveEmptyEntries);
                string? written = words.Length == 1 || OnlyReads().IsMatch(words[0]) ? null : words[1];
                Assert.AreEqual(written, effect.Target is int target ? $"a{target}" : null, instruction.Text);
                Assert.AreEqual(instruction.Access?.IsStore == true, effect.Kind == EffectKind.Store, instruction.Text);
                writers += written is null ? 0 : 1;
            }
        }

        Assert.IsGreaterThan(50_000, writers);
    }

    [TestMethod]
    public void A_hardware_loop_brings_its_last_value_back_to_its_first_instruction()
    {
        // loop a3, end; l32i.n a4, a2, 0; l32i.n a2, a2, 4; end:
        ValueFlow flow = Solve($"{Entry} 768303 4802 2812 {Return}")!;

        Assert.AreEqual(Source.Merge, flow.Before(flow.Graph.Find(Start + 6)!.Index)[2].Root.Source);
    }

    [TestMethod]
    [DataRow("3df0", "Argument")]
    [DataRow("00000a", "Other")]
    public void An_instruction_that_is_not_decoded_may_have_changed_any_register(string instruction, string source)
    {
        ValueFlow flow = Solve($"{Entry} {instruction} {Return}")!;

        Assert.AreEqual(source, flow.Before(flow.Graph.Nodes.Count - 1)[2].Root.Source.ToString());
    }

    [TestMethod]
    [DataRow("a00200", DisplayName = "a jump with no table")]
    [DataRow("064000", DisplayName = "a jump out of the function")]
    [DataRow("0e00000000000000", DisplayName = "a bundle that may branch")]
    public void A_function_with_a_path_that_may_be_missing_has_no_flow(string instruction) =>
        Assert.IsNull(Solve($"{Entry} {instruction} {Return}"));

    private static ValueFlow? Solve(string hex)
    {
        byte[] code = Convert.FromHexString(hex.Replace(" ", ""));
        var image = new SparseMemory();
        image.Add(Start, code);
        return FlowGraph.OfFunction(image, new Symbol("f", Start, (uint)code.Length, true), CoreFamily.Cavs) is { } graph
            ? ValueFlow.Solve(graph, image)
            : null;
    }

    [GeneratedRegex(@"^(b.*|j|jx|loop.*|entry|s(8|16|32).*|ss.*|wsr|wur|rfi)$")]
    private static partial Regex OnlyReads();
}
