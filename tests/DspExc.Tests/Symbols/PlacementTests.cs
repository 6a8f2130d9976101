using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Modules;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Symbols;

/// <summary>A module that we place must read like the one that the linker makes for that address.</summary>
[TestClass]
public sealed class PlacementTests : IDisposable
{
    private const uint Text = 0xA0688000, Constants = 0xA068B000, Variables = 0xA068C000;

    private static readonly string[] Addresses =
        [$"-Ttext={Text:x}", $"--section-start=.rodata={Constants:x}", $"-Tbss={Variables:x}"];

    private readonly Programs _programs = new();

    public void Dispose() => _programs.Dispose();

    [TestMethod]
    [DataRow("-gdwarf-4")]
    [DataRow("-gdwarf-5 -gz")]
    public async Task Each_kind_of_module_has_the_lines_and_code_of_the_linked_one(string debug)
    {
        string[] objects = await CompileAsync($"-O2 {debug}", "inlining.c", "other.c");
        ElfSymbols truth = await LinkAsync([.. Addresses, .. objects]);
        ElfSymbols likeSof = await LinkAsync(["-r", .. Addresses, .. objects]);
        ElfSymbols likeZephyr = await LinkAsync(["-r", .. objects]);
        ElfSymbols program = await LinkAsync(["-Ttext=c0000000", .. objects]);
        AddressRange code = truth.CodeRanges.Single();
        uint process = truth.FindAddress("process")!.Value;

        Assert.IsEmpty(likeZephyr.CodeRanges);
        foreach (ElfSymbols module in new[] { likeSof, likeZephyr.At(new(Text)), program.At(new(Text)) })
        {
            Assert.AreEqual(code, module.CodeRanges.Single());
            for (uint address = Text; address < code.End; address++)
            {
                Assert.AreEqual(Describe(truth, address), Describe(module, address));
            }

            CollectionAssert.AreEqual(Read(truth, process, code.End), Read(module, process, code.End));
        }

        Assert.Contains(n => truth.Locate(process + (uint)n).Count == 3, Enumerable.Range(0, 64));
        CollectionAssert.AreEqual(Read(truth, Text, code.End), Read(likeSof, Text, code.End));
        CollectionAssert.AreEqual(Read(truth, Constants, Constants + 16), Read(likeSof, Constants, Constants + 16));
    }

    [TestMethod]
    public async Task What_only_the_loader_knew_is_missing()
    {
        string[] objects = await CompileAsync("-O2 -g -mlongcalls", "module.c");
        ElfSymbols likeSof = await LinkAsync(["-r", .. Addresses, .. objects]);
        ElfSymbols likeZephyr = (await LinkAsync(["-r", .. objects])).At(new(Text));
        var memory = new SparseMemory();
        memory.Add(0, new byte[256]);
        memory.Add(Variables, BitConverter.GetBytes(7));

        // The two literals are the addresses of the variable and of the firmware's function.
        CollectionAssert.AreEquivalent(new uint?[] { Variables, null }, Literals(likeSof));
        CollectionAssert.AreEquivalent(new uint?[] { null, null }, Literals(likeZephyr));
        Assert.AreEqual(new Variable("calls", "7", false), Calls(likeSof));
        Assert.AreEqual(new Variable("calls", null, false, "not in dump"), Calls(likeZephyr));

        static uint?[] Literals(ISymbols elf) => [elf.Image.ReadWord(Text), elf.Image.ReadWord(Text + 4)];

        Variable Calls(ISymbols elf) => elf
            .ReadVariables(new(elf.FindAddress("count_calls")!.Value + 6, new uint?[16], null), 0, memory, new(true))
            .Single(variable => variable.Name == "calls");
    }

    [TestMethod]
    public async Task Code_that_SOF_runs_where_it_was_stored_has_no_address()
    {
        string[] objects = await CompileAsync("-O2", "inlining.c");
        string cold = await _programs.CopyAsync(objects[0], "--rename-section", ".text.discarded=.cold");

        ElfSymbols module = await LinkAsync(["-r", .. Addresses, cold]);

        Assert.AreEqual(Text, module.CodeRanges.Single().Start);
        Assert.IsNull(module.FindAddress("discarded"));
        Assert.IsNull(module.FindSymbol(0));
    }

    [TestMethod]
    public async Task A_shared_object_is_placed_by_its_code_and_its_data_only_within_the_size()
    {
        string[] objects = await CompileAsync("-O2 -g -fPIC -mlongcalls", "module.c");
        string path = _programs.NewPath();
        await Programs.RunAsync($"{Programs.Tools}ld", "-shared", objects[0], "-o", path);
        var shared = ElfSymbols.Load(path);
        uint start = (uint)shared.CodeRanges.Min(range => range.Start);
        uint function = Text + shared.FindAddress("count_calls")!.Value - start;
        uint data = Text + shared.FindSection(".bss")!.Value.Address - start;

        ElfSymbols placed = shared.At(new(Text));

        Assert.AreEqual("count_calls", placed.Locate(function)[0].Function);
        Assert.AreEqual("module.c", placed.Locate(function)[0].File);
        Assert.IsNull(placed.Image.ReadWord(Text));
        Assert.IsNotNull(placed.Image.ReadWord(function));
        Assert.IsNull(placed.FindSymbol(data));
        Assert.AreEqual("calls", shared.At(new(Text, data + 4 - Text)).FindSymbol(data)?.SourceName);
    }

    [TestMethod]
    public async Task Code_that_two_files_claim_has_no_name_unless_one_was_placed_there()
    {
        ElfSymbols large = await LinkAsync([.. Addresses, .. await CompileAsync("-O2", "inlining.c", "other.c")]);
        ElfSymbols small = await LinkAsync(["-r", .. Addresses, .. await CompileAsync("-O2 -mlongcalls", "module.c")]);
        (uint shared, uint own) = (small.FindAddress("count_calls")!.Value, large.FindAddress("other_unit")!.Value);

        ISymbols equals = CombinedSymbols.Of(new(large) { Beside = [small] })!;
        ISymbols ranked = CombinedSymbols.Of(new(large) { Placed = [small] })!;

        Assert.AreEqual((null, null), (equals.FindSymbol(shared)?.Name, equals.Image.ReadWord(shared)));
        Assert.Contains($"both have code at 0x{Text:x8}", equals.Caveats.Single());
        Assert.AreEqual("count_calls", ranked.FindSymbol(shared)?.Name);
        Assert.IsEmpty(ranked.Caveats);
        Assert.AreEqual(("other_unit", "other_unit"), (equals.FindSymbol(own)?.Name, ranked.FindSymbol(own)?.Name));
    }

    [TestMethod]
    public async Task A_module_without_a_build_id_is_known_by_the_name_of_a_file_that_the_user_gave()
    {
        using var folder = new TempDirectory();
        ElfSymbols built = await LinkAsync(["-r", .. await CompileAsync("-O2 -mlongcalls", "module.c")]);
        File.Copy(built.Path, folder.PathOf("counter_debug.elf"));
        var search = new SymbolSearch { Elf = SavedDump.ElfPath, MoreElves = [folder.PathOf("counter_debug.elf")] };
        ISymbols With(string name, uint size) =>
            search.WithModules(search.Find(null), [new LoadedModule(name, Text, size, null)])!;

        Assert.AreEqual("count_calls", With("counter", 256).FindSymbol(Text + 8)?.Name);
        Assert.IsEmpty(With("counter", 256).Caveats);
        Assert.Contains("does not fit in the 12 registered bytes", With("counter", 12).Caveats.Single());
        Assert.IsNull(With("mixer", 256).FindSymbol(Text + 8));
        Assert.Contains("counter_debug.elf has no address", With("mixer", 256).Caveats[^1]);
    }

    [TestMethod]
    public async Task A_damaged_module_gives_less_or_one_clear_refusal()
    {
        ElfSymbols whole = await LinkAsync(["-r", .. await CompileAsync("-O2 -g -mlongcalls", "module.c")]);
        byte[] bytes = File.ReadAllBytes(whole.Path);
        int named = 0;
        for (int at = 20; at < bytes.Length; at++)
        {
            byte[] damaged = [.. bytes];
            damaged[at] ^= (byte)(at % 3 == 0 ? 0x01 : 0xFF);
            try
            {
                var module = new ElfSymbols(damaged, "module", new Placement(Text));
                _ = Read(module, Text + 8, Text + 64);
                named += module.Locate(Text + 12).Count;
            }
            catch (DspExcException)
            {
                // The section table is gone.
            }
        }

        Assert.IsGreaterThan(bytes.Length * 3 / 4, named);
    }

    private static string Describe(ElfSymbols elf, uint address)
    {
        var frame = new FrameState(address, [.. Enumerable.Range(0, 16).Select(n => (uint?)n)], null);
        return $"{address:x} {elf.FindSymbol(address)} {string.Concat(elf.Locate(address))} "
            + string.Concat(elf.ReadVariables(frame, 0, new SparseMemory(), new(Locals: false)));
    }

    private static byte[] Read(ElfSymbols elf, uint start, long end)
    {
        byte[] bytes = new byte[end - start];
        return bytes[..elf.Image.Read(start, bytes)];
    }

    private async Task<string[]> CompileAsync(string options, params string[] sources)
    {
        string[] objects = [.. sources.Select(_ => _programs.NewPath())];
        foreach ((string source, string output) in sources.Zip(objects))
        {
            await Programs.RunAsync(
                $"{Programs.Tools}gcc", [.. options.Split(' '), "-c", "-ffunction-sections", source, "-o", output]);
        }

        return objects;
    }

    private async Task<ElfSymbols> LinkAsync(string[] arguments)
    {
        string output = _programs.NewPath();
        await Programs.RunAsync($"{Programs.Tools}ld", ["--no-relax", "-Tmodule.ld", .. arguments, "-o", output]);
        return ElfSymbols.Load(output);
    }
}
