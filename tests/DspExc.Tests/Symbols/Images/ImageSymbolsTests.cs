using DspExc.Symbols;
using DspExc.Symbols.Images;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Symbols.Images;

[TestClass]
public sealed class ImageSymbolsTests
{
    private const string Version = "2:2:0-57864";

    [TestMethod]
    [DataRow("get_3", "export", "get_3", null, null)]
    [DataRow("logs_its_name", "log-function", "logs_its_name", null, "bravo")]
    [DataRow("logs_after_a_jump_table", "log-function", "logs_after_a_jump_table", null, "hotel")]
    [DataRow("logs_without_a_name", "log-module", null, null, "delta")]
    [DataRow("logs_two_names", "log-module", null, null, "echo")]
    [DataRow("first_host", "log-module", null, null, "golf")]
    [DataRow("asserts", "assertion", null, "src/audio/gain.c", null)]
    [DataRow("walks_the_log_modules", null, null, null, null)]
    [DataRow("names_a_thread", null, null, null, null)]
    [DataRow("sink", null, null, null, null)]
    public async Task AFunctionIsNamedOnlyByItsOwnEvidence(
        string function, string? namedBy, string? name, string? file, string? module)
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();
        ImageSymbols image = Ipc4(program.Images);
        uint pc = program.AddressOf(function) + 3;

        Assert.AreEqual((pc - 3, module), (image.FindFunction(pc)?.Start, image.FindFunction(pc)?.LogModule));
        Assert.AreEqual(name, image.FindSymbol(pc)?.Name);
        SourceLocation[] expected = namedBy is null ? [] : [new(name, file, null, null) { NamedBy = namedBy }];
        CollectionAssert.AreEqual(expected, image.Locate(pc).ToArray());
    }

    [TestMethod]
    public async Task NamesThatCannotBeToldApartAreListed()
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();

        FoundFunction function = Ipc4(program.Images).FindFunction(program.AddressOf("logs_two_names"))!;

        Assert.AreEqual("inlined_once logs_two_names", string.Join(' ', function.LoggedNames));
    }

    [TestMethod]
    public async Task ALiteralIsNoFunctionAndAnExportedVariableHasItsAddress()
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();
        ImageSymbols image = Ipc4(program.Images);

        Assert.IsLessThan(program.AddressOf("sink"), FunctionMap.FindEntries(
            program.Elf.FindSection(".text")!.Value.Bytes.Span, ReleasedProgram.Origin)[0]);
        Assert.AreEqual(program.AddressOf("sink"), image.EnumerateFunctions().First().Start);
        Assert.AreEqual(program.AddressOf("counter"), image.FindAddress("counter"));
    }

    [TestMethod]
    public async Task TheDemosFunctionsAreFoundAtTheirSymbols()
    {
        string path = await Firmware.DemoAsync();
        ElfSymbols elf = ElfSymbols.Load(path);

        // Its constants hold the code of a module.
        FoundFunction[] found =
            [.. Ipc4(new ImageBuilder(path)).EnumerateFunctions().Where(function => elf.IsCode(function.Start))];

        Assert.IsGreaterThan(150, found.Length);
        foreach (FoundFunction function in found)
        {
            Symbol symbol = elf.FindSymbol(function.Start)!.Value;
            Assert.AreEqual((symbol.Address, null), (function.Start, function.Name), symbol.Name);
        }

        // After a JX the walk has to guess, and can take in assembly that follows and has no ENTRY.
        Assert.IsLessThan(3, found.Count(function =>
            elf.FindSymbol(function.Start) is { Size: > 0 } symbol && function.Size > symbol.Size));
        int exact = found.Count(function => elf.FindSymbol(function.Start)!.Value.Size == function.Size);
        Assert.IsGreaterThan(found.Length * 9 / 10, exact);
    }

    [TestMethod]
    [DataRow("sof-tgl.ldc", Version, 1u, 0, true)]
    [DataRow("community/sof-tgl.ldc", Version, 1u, 0, true)]
    [DataRow("sof-cnl.ldc", Version, 1u, 0, false)]
    [DataRow("sof-tgl.ldc", Version, 2u, 0, false)]
    [DataRow("sof-tgl.ldc", "2:2:0-11111", 1u, 0, false)]
    [DataRow("sof-tgl.ldc", Version, 1u, 8, false)]
    public async Task OnlyTheBuildsOwnDictionaryGivesAFileAndNeverALine(
        string name, string version, uint sourceHash, int shift, bool fits)
    {
        ReleasedProgram program = await ReleasedProgram.GetAsync();
        using var directory = new TempDirectory();
        Directory.CreateDirectory(directory.PathOf("community"));
        File.WriteAllBytes(directory.PathOf("community/sof-tgl.ri"), program.Images.Ipc3(Version));
        byte[] dictionary = program.Images.Dictionary(version, sourceHash);
        dictionary[4] += (byte)shift;
        File.WriteAllBytes(directory.PathOf(name), dictionary);

        ImageSymbols image = ImageSymbols.Open(directory.PathOf("community/sof-tgl.ri"));

        Assert.AreEqual(fits ? Path.GetFullPath(directory.PathOf(name)) : null, image.DictionaryPath);
        SourceLocation[] expected = fits ? [new(null, "src/ipc/reply.c", null, null) { NamedBy = "dictionary" }] : [];
        CollectionAssert.AreEqual(expected, image.Locate(program.AddressOf("traces")).ToArray());
        Assert.IsEmpty(image.Locate(program.AddressOf("flips_the_cache_bit")));
    }

    private static ImageSymbols Ipc4(ImageBuilder images) =>
        new(ImageReader.Read(images.Ipc4("2.11.1.1"), "sof-mtl.ri"));
}
