using DspExc.Symbols;
using DspExc.Symbols.Images;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Images;

[TestClass]
public sealed class ImageReaderTests
{
    [TestMethod]
    [DataRow("ace", "sof-mtl.ri", "2.11.1.1", "mtl", "ace")]
    [DataRow("ace", "renamed.ri", "2.11.1.1", null, "ace")]
    [DataRow("ace", "sof-future.ri", "3.0.0.1", null, null)]
    [DataRow("cavs", "sof-adl-n.ri", "2.11.1.1", "adl-n", "cavs")]
    [DataRow("ipc3", "sofz-tgl.ri", "2:2:0-57864", "tgl", "cavs")]
    [DataRow("old", "sof-cnl-v1.5.1.ri", "1:5:1-88707", "cnl", "cavs")]
    [DataRow("reef", "sof-imx8.ri", "2:2:0-57864", "imx8", "imx8")]
    public async Task EachContainerGivesItsVersionCoreAndCodeButNoData(
        string container, string name, string version, string? platform, string? family)
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();
        byte[] file = Pack(program.Images, container, version);

        var symbols = new ImageSymbols(ImageReader.Read(file, name));

        Assert.IsTrue(ImageSymbols.Recognises(file.AsSpan(0, ImageReader.HeadSize)));
        Assert.AreEqual((version, platform), (symbols.Firmware.Version, symbols.Firmware.Platform));
        Assert.AreEqual(family, symbols.Family?.Name);
        byte[] text = program.Elf.FindSection(".text")!.Value.Bytes.ToArray();
        byte[] read = new byte[text.Length];
        symbols.Image.Read(ReleasedProgram.Origin, read);
        CollectionAssert.AreEqual(text, read);
        Assert.IsFalse(symbols.IsCode(program.AddressOf("log_modules")));
        Assert.IsNull(symbols.Image.ReadWord(program.AddressOf("counter")));
    }

    [TestMethod]
    [DataRow(0xC0000u, 0xFF2C0000u)]
    [DataRow(0xA0000u, 0u)]
    public async Task IntelsReefLayoutsAreKnownWithoutAName(uint offset, uint address)
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();
        byte[] file = program.Images.Reef("2:2:0-57864", ReleasedProgram.Origin - offset, memory: 1);

        FirmwareImage image = ImageReader.Read(file, "renamed.ri");

        Assert.AreEqual((address, CoreFamily.BayTrail), (image.Segments[0].Address, image.Family));
    }

    [TestMethod]
    public async Task AnyOtherReefImageNeedsItsPlatform()
    {
        byte[] file = Pack((await ReleasedProgram.GetAsync()).Images, "reef", "2:2:0-57864");

        Assert.Contains("sof-imx8m.ri", Assert.Throws<DspExcException>(() => ImageReader.Read(file, "x.ri")).Message);
        Assert.AreEqual(ReleasedProgram.Origin, ImageReader.Read(file, "x.ri", "imx8m").Segments[0].Address);
    }

    [TestMethod]
    public void ALibraryGivesEachElfOnceWithItsModules()
    {
        byte[] mixer = [.. "\u007fELF mixer"u8];
        byte[] drc = [.. "\u007fELF drc"u8];

        FirmwareImage library = ImageReader.Read(
            ImageBuilder.Library("2.13.0.1", (["MIXIN", "MIXOUT"], mixer), (["EIGHT_CH"], drc)),
            "lnl/signed/drc.llext");

        Assert.AreEqual(("2.13.0.1", "lnl"), (library.Version, library.Platform));
        Assert.AreEqual(
            "MIXIN+MIXOUT EIGHT_CH", string.Join(' ', library.Modules.Select(m => string.Join('+', m.Names))));
        Assert.IsTrue(library.Modules[0].Elf.Span.StartsWith(mixer) && library.Modules[1].Elf.Span.StartsWith(drc));
        Assert.Contains(".ri", Assert.Throws<DspExcException>(() => new ImageSymbols(library)).Message);
    }

    [TestMethod]
    public async Task AnImageMayBePackedWithXz()
    {
        using var directory = new TempDirectory();
        File.WriteAllBytes(directory.PathOf("sof-mtl.ri"), (await ReleasedProgram.GetAsync()).Images.Ipc4("2.11.1.1"));
        (await Tool.RunAsync("xz", "--check=crc32", directory.PathOf("sof-mtl.ri"))).Succeeded();

        FirmwareImage image = ImageReader.Open(directory.PathOf("sof-mtl.ri.xz"));

        Assert.AreEqual(("2.11.1.1", "mtl"), (image.Version, image.Platform));
    }

    [TestMethod]
    public async Task ACutOrOversizedImageIsRefusedWithItsRemedy()
    {
        using var directory = new TempDirectory();
        byte[] whole = (await ReleasedProgram.GetAsync()).Images.Ipc4("2.11.1.1");
        string Refusal(byte[] bytes)
        {
            File.WriteAllBytes(directory.PathOf("sof-mtl.ri"), bytes);
            return Assert.Throws<DspExcException>(() => ImageReader.Open(directory.PathOf("sof-mtl.ri"))).Message;
        }

        Assert.Contains("ends inside a segment; copy it again", Refusal(whole[..^1]));
        Assert.Contains("cannot be unpacked", Refusal([0xFD, .. "7zXZ\0"u8]));
        Assert.Contains("not a SOF firmware image", Refusal([]));
        using var compressor = new ZstdSharp.Compressor();
        Assert.Contains("more than 16 MiB", Refusal(compressor.Wrap(new byte[FirmwareFile.MaxSize + 1]).ToArray()));
    }

    [TestMethod]
    [DataRow("ace", "2.11.1.1")]
    [DataRow("ipc3", "2:2:0-57864")]
    [DataRow("old", "1:5:1-88707")]
    [DataRow("reef", "2:2:0-57864")]
    public async Task DamageGivesLessOrOneLine(string container, string version)
    {
        byte[] file = Pack((await ReleasedProgram.GetAsync()).Images, container, version);
        Range[] targets = container == "reef"
            ? [0..140, 140..]
            : [0..200, 0x2000..0x2200, 0x4000..0x4600, 0x5000..0x5400];

        Mutation.Run(file, targets, rounds: 300, damaged =>
        {
            var symbols = new ImageSymbols(ImageReader.Read(damaged, "sof-imx8.ri"));
            var check = new CodeCheck(symbols, symbols.Family);
            foreach (FoundFunction function in symbols.EnumerateFunctions().Take(12))
            {
                _ = (check.FitsFault(new(function.Start + 6, 13)), check.FollowsCall(function.Start + 9));
            }
        });
    }

    private static byte[] Pack(ImageBuilder images, string container, string version) => container switch
    {
        "ace" or "cavs" => images.Ipc4(version, isAce: container == "ace"),
        "ipc3" => images.Ipc3(version),
        "old" => images.OldIpc3(version),
        _ => images.Reef(version, ReleasedProgram.Origin),
    };
}
