using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class DwarfTests : IDisposable
{
    private readonly Programs _programs = new();

    public void Dispose() => _programs.Dispose();

    [TestMethod]
    [DataRow("-gdwarf-2 -gstrict-dwarf", "-gdwarf-5")]
    [DataRow("-gdwarf-3", "-gdwarf-4")]
    [DataRow("-gdwarf-4", "-gdwarf-2")]
    [DataRow("-gdwarf-5", "-gdwarf-3")]
    [DataRow("-gdwarf-4 -fdebug-types-section", "-gdwarf-5 -fdebug-types-section")]
    public async Task Mixed_versions_agree_with_addr2line(string first, string second)
    {
        string elf = await _programs.BuildAsync($"inlining.c -O2 {first}", $"other.c -O2 {second}");

        Assert.AreEqual(4, await Addr2Line.AssertSameAsync(elf));
    }

    [TestMethod]
    [DataRow("-gdwarf-4")]
    [DataRow("-gdwarf-5")]
    [DataRow("-gdwarf-5 -gembed-source")]
    public async Task Clang_output_with_indexed_forms_and_no_aranges_agrees_with_llvm(string options)
    {
        string elf = await _programs.BuildWithClangAsync($"inlining.c -O2 {options}", $"other.c -O2 {options}");

        Assert.IsNull(ElfSymbols.Load(elf).FindSection(".debug_aranges"));
        Assert.AreEqual(4, await Addr2Line.AssertSameAsync(elf, tool: Addr2Line.Llvm));
    }

    [TestMethod]
    [DataRow("zlib-gabi")]
    [DataRow("zlib-gnu")]
    [DataRow("zstd")]
    public async Task Compressed_sections_read_as_plain_ones(string method)
    {
        string plain = await _programs.BuildInliningAsync("-O2 -g");
        string compressed = _programs.NewPath();
        string objcopy = method == "zstd" ? "llvm-objcopy-22" : $"{Programs.Tools}objcopy";
        await Programs.RunAsync(objcopy, $"--compress-debug-sections={method}", plain, compressed);

        ReadOnlyMemory<byte> info = ElfSymbols.Load(plain).FindSection(".debug_info")!.Value.Bytes;
        Assert.AreEqual(-1, File.ReadAllBytes(compressed).AsSpan().IndexOf(info.Span));
        await Addr2Line.AssertSameAsync(plain, ours: compressed);
    }

    [TestMethod]
    public async Task Discarded_function_does_not_claim_a_null_call()
    {
        var elf = ElfSymbols.Load(await _programs.BuildInliningAsync("-O2 -g"));

        Assert.IsNull(elf.FindAddress("discarded"));
        Assert.IsEmpty(Enumerable.Range(0, 64).SelectMany(address => elf.Locate((uint)address)));
    }

    [TestMethod]
    public async Task Only_the_needed_unit_is_read_even_behind_an_early_terminator()
    {
        string path = await _programs.BuildInliningAsync("-O2 -g");
        byte[] bytes = await File.ReadAllBytesAsync(path);
        SectionData section = ElfSymbols.Load(path).FindSection(".debug_aranges")!.Value;
        Span<byte> ranges = bytes.AsSpan(bytes.AsSpan().IndexOf(section.Bytes.Span));
        Assert.AreEqual(0u, BitConverter.ToUInt32(ranges[16..]), "the first range is the discarded function's");
        ranges[16..24].Clear();
        var elf = new ElfSymbols(bytes, path);

        SourceLocation place = elf.Locate(elf.FindAddress("process")!.Value)[^1];

        Assert.AreEqual(("process", "inlining.c"), (place.Function, place.File));
        Assert.AreEqual(Path.Combine(Programs.Sources, "inlining.c"), place.FullPath);
        Assert.Contains(" process(", File.ReadAllLines(place.FullPath!)[place.FunctionLine!.Value - 1]);
        Assert.AreEqual((1, 2), (elf.Dwarf.UnitsRead, elf.Dwarf.UnitCount));
    }

    [TestMethod]
    public async Task Cpp_functions_have_their_scopes_with_and_without_DWARF()
    {
        static HashSet<string?> NamesIn(ElfSymbols elf)
        {
            int start = (int)elf.FindSection(".text")!.Value.Address;
            return [.. Enumerable.Range(start, 512).SelectMany(pc => elf.Locate((uint)pc)).Select(at => at.Function)];
        }

        string path = await _programs.BuildAsync("names.cpp -O1 -g -fno-function-sections");
        HashSet<string?> described = NamesIn(ElfSymbols.Load(path));
        HashSet<string?> stripped = NamesIn(ElfSymbols.Load(await _programs.CopyAsync(path, "--strip-debug")));

        string[] expected =
        [
            "dsp::Fir<short int, 4>::apply", "dsp::Fir<short int, 4>::tap", "dsp::Fir<short int, 4>::~Fir",
            "dsp::(anonymous namespace)::hidden", "start::{unnamed type}::operator()",
        ];
        Assert.IsEmpty(expected.Except(described), string.Join('\n', described));
        Assert.Contains("dsp::Fir<short, 4>::apply(short const (&) [4]) const", stripped);
    }
}
