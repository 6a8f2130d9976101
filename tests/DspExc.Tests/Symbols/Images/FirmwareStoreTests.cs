using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols.Images;

[TestClass]
public sealed class FirmwareStoreTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    [TestInitialize]
    public async Task InstallAsync()
    {
        ImageBuilder images = (await ReleasedProgram.GetAsync()).Images;
        byte[] otherBuild = images.Ipc4("2.11.1.1");
        otherBuild[^1] = 1;
        byte[] elf = [.. "\u007fELF"u8];
        using var compressor = new ZstdSharp.Compressor();
        Write("ipc4/mtl/intel-signed/sof-mtl.ri", images.Ipc4("2.11.1.1"));
        Write("ipc4/mtl/community/sof-mtl.ri", otherBuild);
        Write("ipc4/lnl/sof-lnl.ri.zst", compressor.Wrap(images.Ipc4("2.11.1.1")).ToArray());
        Write("old/sof-mtl.ri", images.Ipc4("2.10.0.1"));
        Write("ipc3/sof-tgl.ri", images.Ipc3("2:2:0-57864"));
        Write("ipc3/sof-cnl.ri", [1, 2, 3]);
        Write("lib/lnl/community/drc.llext", ImageBuilder.Library("2.11.1.1", (["DRC"], elf)));
        Write("lib/lnl/intel-signed/drc.llext", ImageBuilder.Library("2.11.1.1", (["DRC"], elf)));
        Write("lib/lnl/fir.llext", ImageBuilder.Library("2.12.0.1", (["FIR"], elf)));
        File.CreateSymbolicLink(_directory.PathOf("ipc4/mtl/sof-mtl.ri"), "intel-signed/sof-mtl.ri");
        File.CreateSymbolicLink(_directory.PathOf("ipc3/sof-adl.ri"), "sof-tgl.ri");
        File.CreateSymbolicLink(_directory.PathOf("ipc3/sof-rpl.ri"), "missing.ri");
        Directory.CreateSymbolicLink(_directory.PathOf("ipc4/loop"), "..");
    }

    [TestMethod]
    [DataRow("mtl", "2.11.1.1", null, "ipc4/mtl/sof-mtl.ri ipc4/mtl/community/sof-mtl.ri")]
    [DataRow(null, "2.11.1.1", "intel/mtl/community/sof-mtl.ri", "ipc4/mtl/community/sof-mtl.ri ipc4/mtl/sof-mtl.ri")]
    [DataRow(null, "2.10.0.1", null, "old/sof-mtl.ri")]
    [DataRow("MTL", "2.10", null, "old/sof-mtl.ri")]
    [DataRow("mtl", "2.1", null, "")]
    [DataRow("lnl", null, null, "ipc4/lnl/sof-lnl.ri.zst")]
    [DataRow("adl-n", "2:2:0-57864", null, "ipc3/sof-adl.ri")]
    [DataRow("tgl", "2:2:0-11111", null, "")]
    public void ADirectoryGivesEachBuildThatAgreesWithTheLogBestFirst(
        string? platform, string? version, string? logged, string expected)
    {
        var found = new FirmwareStore([_directory.Path]).Find(new FirmwareQuery(platform, version, logged));

        Assert.AreEqual(expected, Names(found.Select(candidate => candidate.Symbols.Path)));
    }

    [TestMethod]
    public void LibrariesAreOfTheSamePlatformAndVersion()
    {
        var store = new FirmwareStore([_directory.Path]);

        Assert.AreEqual(
            "lib/lnl/community/drc.llext", Names(store.Find(new("lnl"))[0].Libraries.Select(one => one.Path)));
        Assert.IsEmpty(store.Find(new("mtl", "2.11.1.1"))[0].Libraries);
    }

    [TestMethod]
    public void AFileGivenByNameIsListedLastWhenItsVersionDiffers()
    {
        var store = new FirmwareStore([_directory.PathOf("old/sof-mtl.ri"), _directory.PathOf("ipc4/mtl/community")]);

        bool?[] matches = [.. store.Find(new("mtl", "2.11.1.1")).Select(candidate => candidate.VersionMatches)];

        Assert.AreEqual("True False", string.Join(' ', matches));
    }

    [TestMethod]
    public void ABadFileIsAnErrorByNameAndANoteInADirectory()
    {
        var store = new FirmwareStore([_directory.Path]);

        Assert.IsEmpty(store.Find(new("cnl")).Concat(store.Find(new("rpl"))));
        Assert.HasCount(1, store.Skipped);
        Assert.Contains("sof-cnl.ri is not a SOF firmware image", store.Skipped[0]);
        Assert.Throws<DspExcException>(() => new FirmwareStore([_directory.PathOf("ipc3/sof-cnl.ri")]));
    }

    [TestMethod]
    public void AnEmptyPathOrAnImageWithAnAddressIsToldItsMistake()
    {
        string image = _directory.PathOf("sof-tgl.ri.xz");
        File.WriteAllBytes(image, new byte[ImageReader.HeadSize]);
        var search = new SymbolSearch { Elf = $"{image}@0x1000" };

        Assert.Contains("path is empty", Assert.Throws<DspExcException>(() => new FirmwareStore([""])).Message);
        Assert.Contains("without the @", Assert.Throws<DspExcException>(() => search.Find(null)).Message);
    }

    public void Dispose() => _directory.Dispose();

    private string Names(IEnumerable<string> paths) =>
        string.Join(' ', paths.Select(path => Path.GetRelativePath(_directory.Path, path).Replace('\\', '/')));

    private void Write(string name, byte[] bytes)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_directory.PathOf(name))!);
        File.WriteAllBytes(_directory.PathOf(name), bytes);
    }
}
