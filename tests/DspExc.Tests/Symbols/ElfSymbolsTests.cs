using System.Security.Cryptography;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class ElfSymbolsTests : IDisposable
{
    private readonly Programs _programs = new();
    private readonly TempDirectory _store = new();

    public void Dispose()
    {
        _programs.Dispose();
        _store.Dispose();
    }

    [TestMethod]
    public async Task Build_id_symbols_and_image_are_those_of_the_linker()
    {
        string path = await _programs.BuildInliningAsync("-O0");
        var elf = ElfSymbols.Open(path);
        uint process = elf.FindAddress("process")!.Value;
        uint sink = elf.FindAddress("sink")!.Value;

        Assert.Contains($"Build ID: {elf.BuildId}\n", await Programs.RunAsync($"{Programs.Tools}readelf", "-n", path));
        Assert.Contains($"{process:x8} T process\n", await Programs.RunAsync($"{Programs.Tools}nm", path));
        Assert.AreEqual(new Symbol("sink", sink, 4, IsFunction: false), elf.FindSymbol(sink + 3));
        Assert.IsNull(elf.FindSymbol(sink + 4));
        Assert.AreEqual(new SourceLocation("process", null, null, null), elf.Locate(process + 5).Single());
        Assert.AreEqual((true, false), (elf.IsCode(process), elf.IsCode(sink)));
        Assert.AreEqual(3u, elf.Image.ReadWord(elf.FindAddress("samples$0")!.Value + 8));
        Assert.IsNull(elf.Image.ReadWord(sink));
    }

    [TestMethod]
    public async Task Wrong_kind_of_file_is_refused_with_the_reason()
    {
        string objectFile = _programs.NewPath();
        await Programs.RunAsync($"{Programs.Tools}gcc", "-c", "other.c", "-o", objectFile);
        File.WriteAllBytes(_store.PathOf("cut"), File.ReadAllBytes(await _programs.BuildInliningAsync("-g"))[..500]);
        File.WriteAllBytes(_store.PathOf("empty"), []);
        (string Path, string Reason)[] cases =
        [
            (_store.PathOf("absent"), "no such file"),
            (_store.Path, "is a directory"),
            (_store.PathOf("empty"), "not an ELF"),
            (_store.PathOf("cut"), "cut short"),
            (Repo.PathOf("LICENSE"), "not an ELF"),
            (objectFile, "an object file"),
            (Dspexc.Executable, "not for a 32-bit little-endian Xtensa"),
        ];

        foreach ((string path, string reason) in cases)
        {
            var search = new SymbolSearch { Elf = path, MapsFiles = true };
            Assert.Contains(reason, Assert.ThrowsExactly<DspExcException>(() => search.Find(null)).Message);
        }
    }

    [TestMethod]
    public async Task Store_finds_the_fullest_copy_among_other_files_and_opens_it_once()
    {
        string wanted = await _programs.BuildInliningAsync("-O2 -g");
        string id = ElfSymbols.Load(wanted).BuildId!;
        string nested = Path.Combine(Directory.CreateDirectory(_store.PathOf("v1/ü b")).FullName, "firmware");
        File.Copy(wanted, nested);
        File.Copy(await _programs.CopyAsync(wanted, "--strip-all"), _store.PathOf("a-stripped.elf"));
        File.Copy(await _programs.BuildInliningAsync("-O1 -g"), _store.PathOf("other.elf"));
        File.WriteAllBytes(_store.PathOf("cut.elf"), File.ReadAllBytes(wanted)[..500]);
        File.CreateSymbolicLink(_store.PathOf("loop"), _store.Path);
        File.CreateSymbolicLink(_store.PathOf("dangling"), "nowhere");
        await Programs.RunAsync("mkfifo", _store.PathOf("pipe"));
        File.CreateSymbolicLink(_store.PathOf("link-to-pipe"), "pipe");
        var symbols = new SymbolStore([_store.Path]);

        string[] keys = [id, id, id[..16]];
        ISymbols?[] found = await Task.WhenAll(keys.Select(key => Task.Run(() => symbols.Find(key))));

        Assert.AreEqual(nested, found.Distinct().Single()!.Path);
        Assert.IsNull(symbols.Find(new string('0', 40)));
        Assert.IsNull(symbols.Find(id[..2]));
        Assert.ThrowsExactly<DspExcException>(() => new SymbolStore([_store.PathOf("absent")]));
    }

    [TestMethod]
    [DataRow(".flash.appdesc")]
    [DataRow(".flash.rodata")]
    public async Task ESP_IDF_program_new_or_old_is_also_known_by_its_hash(string section)
    {
        string plain = await _programs.BuildInliningAsync("-O2");
        string app = await _programs.CopyAsync(plain, "-R.note.gnu.build-id", "--add-section", $"{section}=scale.h");
        File.Copy(app, _store.PathOf("app.elf"));
        string hash = Convert.ToHexStringLower(SHA256.HashData(File.ReadAllBytes(_store.PathOf("app.elf"))))[..9];

        ISymbols found = new SymbolStore([_store.Path]).Find(hash)!;

        Assert.IsTrue(found.Matches(hash));
        Assert.IsFalse(found.Matches("123456789"));
        Assert.IsNull(found.Matches(null));
    }
}
