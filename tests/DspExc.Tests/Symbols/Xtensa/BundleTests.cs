using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Xtensa;

/// <summary>The bundles are random bytes. What they mean was looked up in the tables of ACE 1.5's toolchain.</summary>
[TestClass]
public sealed class BundleTests
{
    private const uint Pc = 0xA0040000;

    [TestMethod]
    [DataRow("5e3189fcd6d3", "l32i a5, a1, 972; l16si a12, a9, 496", false)]
    [DataRow("3ec9a484c3d1", "l32r a3, 0xa000e324; l16si a4, a4, 244", false)]
    [DataRow("aedeb90059ca", "s32i a10, a14, 52; ...", false)]
    [DataRow("aeb876f81af6", "s8i a10, a8, 251; ...", true)]
    [DataRow("fe320b649fd9", "l32i a4, a11, 384; ...", true)]
    [DataRow("ced20c31b4aa", "bnone.w15 a2, a12, 0xa0043441; l32i.n a1, a12, 0", false)]
    [DataRow("0ed56410a5de", "loop a5, 0xa0040021; l8ui a0, a4, 166", false)]
    [DataRow("be0c0f579539", "l16ui a11, a12, 160; ...", false)]
    [DataRow("2e394ec0a623", "loopnez a9, 0xa00400c7; ...", false)]
    [DataRow("0f0c24a1b4486200e40a00", "l32r a0, 0xa00044b0; l16ui a1, a4, 388; ...", false)]
    [DataRow("8f434a6ba722c408411a00", "bge.w15 a3, a4, 0xa003c23e; l16si a11, a10, 264; ...", false)]
    [DataRow("cfe3a7812ef0f106346300", "s32i a14, a3, 896; l32i a1, a7, 424; ...", false)]
    [DataRow("7ffaf48427e3e4e3fc11c8", "s32i a15, a10, 432; l8ui a15, a4, 244; ...", false)]
    [DataRow("df74f3675528c5aa086f3c", "l32i a7, a4, 836; ...", true)]
    public void AnAceBundleShowsWhatIsDecodedAndOtherwiseAllItsBytes(string hex, string operations, bool hasHifiAccess)
    {
        byte[] bytes = Convert.FromHexString(hex);

        Instruction bundle = InstructionDecoder.Decode([.. bytes, 0xFF], Pc, CoreFamily.Ace)!;

        string rest = operations.EndsWith('.') ? $" {InstructionDecoder.ListBytes(bytes)}" : "";
        Assert.AreEqual(($"{{ {operations} }}{rest}", bytes.Length), (bundle.Text, bundle.Length));
        Assert.AreEqual(hasHifiAccess, bundle.MayAccessMore);
        Assert.IsTrue(bundle.Access is null || (!hasHifiAccess && bundle.Accesses.Count == 1));
    }

    [TestMethod]
    [DataRow("3ec9a484c3d1", "Literal", 0xA000E324)]
    [DataRow("ced20c31b4aa", "Branch", 0xA0043441)]
    [DataRow("8f434a6ba722c408411a00", "Branch", 0xA003C23E)]
    [DataRow("5e3189fcd6d3", "Plain", 0u)]
    public void AWalkFollowsTheLiteralsAndBranchesOfAnAceBundle(string hex, string kind, uint address)
    {
        Step step = Step.Read(Convert.FromHexString(hex), Pc, CoreFamily.Ace);

        Assert.AreEqual((kind, hex.Length / 2, address), (step.Kind.ToString(), step.Length, step.Address));
    }

    [TestMethod]
    [DataRow("bdw", 3, 8)]
    [DataRow("adl-n", 8, 8)]
    [DataRow("renoir", 8, 8)]
    [DataRow("imx8m", 6, 11)]
    [DataRow("MT8188", 8, 16)]
    [DataRow("rmb", 8, 16)]
    public void OtherFamiliesShowEveryByteOfABundle(string name, int shortLength, int longLength)
    {
        foreach ((byte first, int length) in new[] { ((byte)0x5E, shortLength), ((byte)0x5F, longLength) })
        {
            byte[] bytes = [first, .. Enumerable.Range(1, 15).Select(value => (byte)value)];

            string? text = InstructionDecoder.Describe(bytes, Pc, CoreFamily.Named(name));

            Assert.AreEqual(InstructionDecoder.ListBytes(bytes.AsSpan(0, length)), text);
        }
    }

    [TestMethod]
    public void ABundleThatIsCutOrOfNoKnownFamilySaysSo()
    {
        Assert.AreEqual("bytes 5e 31 89 (of 6)", InstructionDecoder.Describe([0x5E, 0x31, 0x89], Pc, CoreFamily.Ace));
        Assert.EndsWith(
            "89 (a bundle of unknown length starts here)", InstructionDecoder.Describe([0x5E, 0x31, 0x89], Pc, null));
    }
}
