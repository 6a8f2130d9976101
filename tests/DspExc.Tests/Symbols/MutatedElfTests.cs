using System.Runtime.InteropServices;
using System.Text;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Demangling;
using DspExc.Symbols.Elf;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class MutatedElfTests : IDisposable
{
    private readonly Programs _programs = new();

    public void Dispose() => _programs.Dispose();

    [TestMethod]
    [DataRow("values.c -O2 -gdwarf-5", null)]
    [DataRow("values.c -O2 -gdwarf-2", null)]
    [DataRow("names.cpp -O1 -gdwarf-4", null)]
    [DataRow("values.c -O2 -g", "zlib")]
    [DataRow("values.c -O2 -g", "zstd")]
    public async Task Damaged_ELF_gives_less_and_never_an_exception(string unit, string? compression)
    {
        string path = await _programs.BuildAsync($"{unit} -fno-function-sections");
        if (compression is not null)
        {
            await Programs.RunAsync("llvm-objcopy-22", $"--compress-debug-sections={compression}", path);
        }

        Mutate(path);
    }

    [TestMethod]
    public async Task Damaged_indexed_forms_give_less_and_never_an_exception() =>
        Mutate(await _programs.BuildWithClangAsync("inlining.c -O2 -gdwarf-5", "other.c -O2 -gdwarf-5"));

    [TestMethod]
    [DataRow("_ZZN3dsp3logIJiRNS_3FirIsLi4EEERA4_KsbEEEvPKcDpOT_ENKUlMS2_KFbvEPFviEE_clES3_SA_.constprop.0")]
    [DataRow("_ZTch0_v0_n24_NKSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEE4findB3tagIXT_EL_Z1fvEEEPKcmm")]
    public void Damaged_symbol_never_throws(string symbol) => Mutation.Run(
        Encoding.ASCII.GetBytes(symbol), [2..], 1000, bytes => Demangler.Readable(Encoding.Latin1.GetString(bytes)));

    [TestMethod]
    public async Task Section_that_claims_the_whole_address_space_gives_only_what_the_file_holds()
    {
        byte[] bytes = File.ReadAllBytes(await _programs.BuildInliningAsync("-O2"));
        var file = new ElfFile(bytes, "huge");
        int text = Array.FindIndex(file.ReadSections(), section => section.IsCode);
        BitConverter.TryWriteBytes(bytes.AsSpan((int)file.Header.SectionsOffset + (40 * text) + 20), uint.MaxValue);

        Assert.IsNull(new ElfSymbols(bytes, "huge").Image.ReadWord(0xFFFF_FFF0));
    }

    /// <summary>The headers, and each section that is read.</summary>
    internal static List<Range> PartsOf(byte[] elf)
    {
        var file = new ElfFile(elf, "seed");
        List<Range> targets = [0..ElfFile.HeaderSize, (int)file.Header.SectionsOffset..];
        IEnumerable<ElfSection> read = file.ReadSections().Where(section => !section.Name.StartsWith(".xt"u8));
        foreach (ElfSection section in read.Where(section => section.Stored.Length > 4))
        {
            MemoryMarshal.TryGetArray(section.Stored, out ArraySegment<byte> place);
            targets.Add(place.Offset..(place.Offset + place.Count));
        }

        return targets;
    }

    /// <summary>Asks a damaged copy for names, lines and variables all over the original's code.</summary>
    internal static Action<byte[]> Reader(byte[] original)
    {
        var intact = new ElfSymbols(original, "seed");
        SectionData text = intact.FindSection(".text")!.Value;
        uint[] addresses =
            [.. Enumerable.Range(0, 16).Select(step => text.Address + (uint)(step * text.Bytes.Length / 16))];
        uint?[] registers = [.. Enumerable.Repeat<uint?>(text.Address, 16)];
        FrameState Caller(string label, FrameState? next) => new((intact.FindAddress(label) ?? 0) - 1, registers, next);
        FrameState caller = Caller("after_relay", Caller("after_start", null));

        return bytes =>
        {
            var elf = new ElfSymbols(bytes, "damaged");
            _ = (elf.BuildId, elf.FindAddress("start"), elf.FindSection(".comment"));
            foreach (uint address in addresses)
            {
                elf.Image.ReadWord(address);
                var frame = new FrameState(address, registers, caller);
                for (int index = 0; index < elf.Locate(address).Count; index++)
                {
                    elf.ReadVariables(frame, index, new SparseMemory(), new(Locals: true, ValueLimits.Unfolded));
                }
            }
        };
    }

    private static void Mutate(string path)
    {
        byte[] original = File.ReadAllBytes(path);
        Mutation.Run(original, PartsOf(original), 300, Reader(original));
    }
}
