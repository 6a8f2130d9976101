using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class VariableTests : IDisposable
{
    private const uint Stack = 0x1000_0000;

    private readonly Programs _programs = new();
    private readonly SparseMemory _memory = new();
    private ElfSymbols _elf = null!;

    public void Dispose() => _programs.Dispose();

    [TestMethod]
    [DataRow("-gdwarf-2")]
    [DataRow("-gdwarf-4")]
    [DataRow("-gdwarf-5")]
    public async Task Each_kind_of_value_is_shown_as_in_C(string version)
    {
        await BuildAsync($"-O2 {version}");
        uint start = _elf.FindAddress("start")!.Value;
        _memory.Add(Stack, "say \"hi\"\u001b\0"u8.ToArray());

        Assert.AreEqual(
            $"count=-5 byte=200 flag=true mode=MODE_OFF text=0x10000000 \"say \\\"hi\\\"\\x1b\" "
            + $"done=0x{start:x8} <start>",
            Show(At("in_scalars", null, unchecked((uint)-5), 200, 1, uint.MaxValue, Stack, start)));
        Assert.AreEqual(
            "count=<not in dump> byte=0 flag=false mode=9 text=0x00000018 done=0x00000000",
            Show(At("in_scalars", null, null, 0, 0, 9, 0x18, 0)));
        Assert.AreEqual(
            "position=-4294967295 level=1.5 letter=97 'a'",
            Show(At("in_wide", null, 1, uint.MaxValue, 0x3FC00000, 'a')));
        Assert.StartsWith("position=<not in dump> ", Show(At("in_wide", null, 1, null)));
        Assert.MatchesRegex(
            """^seed=5 format={gain=-3, bits=24, trim=-2, mode=MODE_STEREO, name="pcm\\n", inner={\.\.\.}, """
            + """label=0x[0-9a-f]{8} "left"} table={1, 2, 3, 4, 5, 6, 7, 8, \.\.\.} constant=-7 derived=13$""",
            Show(At("in_locals", null, 5), locals: true));
        Assert.AreEqual("seed=5", Show(At("in_locals", null, 5)));
    }

    [TestMethod]
    [DataRow("-gdwarf-4")]
    [DataRow("-gdwarf-5")]
    public async Task Entry_value_comes_from_the_call_site_only_when_that_calls_this_function(string version)
    {
        await BuildAsync($"-O2 {version}");
        const string Unknown = "handed_down=<optimized out> unknown=<optimized out>";

        FrameState relay = Returning("after_relay", Returning("after_start", null));

        Assert.AreEqual("handed_down=42 unknown=<optimized out>", Show(At("in_forgetful", relay, 7, 7)));
        Assert.AreEqual(Unknown, Show(At("in_forgetful", null, 7, 7)));
        Assert.AreEqual(Unknown, Show(At("in_forgetful", relay with { Caller = null }, 7, 7)));
        Assert.AreEqual(Unknown, Show(At("in_forgetful", Returning("after_start", null), 7, 7)));
    }

    [TestMethod]
    public async Task Unoptimized_argument_is_not_read_before_the_prologue_has_stored_it()
    {
        await BuildAsync("-O0 -g");
        _memory.Add(Stack - 256, Enumerable.Repeat((byte)1, 512).ToArray());
        FrameState caller = Returning("after_start", null);
        uint?[] registers = [.. Enumerable.Repeat<uint?>(Stack, 16)];

        Assert.AreEqual("seed=16843009", Show(At("in_locals", caller) with { A = registers }));
        Assert.AreEqual("seed=<not in dump>", Show(At("locals", caller) with { A = registers }));
    }

    [TestMethod]
    public async Task Clang_location_lists_are_read()
    {
        _elf = ElfSymbols.Load(await _programs.BuildWithClangAsync("inlining.c -O2 -gdwarf-5", "other.c -O2 -gdwarf-5"));

        Assert.AreEqual("samples=0x10000000 count=6", Show(At("process", null, Stack, 6)));
    }

    private async Task BuildAsync(string options) =>
        _elf = ElfSymbols.Load(await _programs.BuildAsync($"values.c {options}"));

    private FrameState At(string label, FrameState? caller, params uint?[] arguments) =>
        new(_elf.FindAddress(label)!.Value, [null, Stack, .. arguments], caller);

    private FrameState Returning(string label, FrameState? caller) =>
        new(_elf.FindAddress(label)!.Value - 1, [null, Stack], caller);

    private string Show(FrameState frame, bool locals = false) => string.Join(' ', _elf
        .ReadVariables(frame, 0, _memory, new(locals))
        .Select(variable => $"{variable.Name}={variable.Value ?? $"<{variable.Missing}>"}"));
}
