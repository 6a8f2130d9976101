using DspExc.Analysis;
using DspExc.Analysis.Printing;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Analysis.Views;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Symbols;

namespace DspExc.Tests.Analysis.Printing;

/// <summary>Expressions on tests/fixtures/symbols/print.c, with a dump that holds its initial data.</summary>
[TestClass]
public sealed class PrinterTests
{
    private static readonly List<ElfSymbols> Builds = [];

    private static ElfSymbols Elf => Builds[0];

    [ClassInitialize]
    public static async Task Build(TestContext _)
    {
        using var programs = new Programs();
        foreach (string options in new[] { "-O2 -gdwarf-5 -fdata-sections", "-O0 -gdwarf-2 -fdata-sections" })
        {
            string elf = await programs.BuildAsync($"print.c {options}", $"./print.c -DSECOND {options}");
            Builds.Add(ElfSymbols.Load(elf));
        }
    }

    [TestMethod]
    [DataRow("streams[0].gain", "int16_t", "-3")]
    [DataRow("streams[0].bits", "unsigned int", "24")]
    [DataRow("streams->trim", "int", "-2")]
    [DataRow("streams[0].state", "enum state", "STATE_FAILED")]
    [DataRow("streams[0].name", "char[8]", "\"pcm\\x1b\"")]
    [DataRow("streams[0].next->name", "char[8]", "\"12345678\"")]
    [DataRow("streams[0].bytes", "uint8_t[4]", "{1, 2, 3, 4}")]
    [DataRow("(*streams).level", "float", "1.5")]
    [DataRow("streams[0].next.next->gain", "int16_t", "<not in dump>")]
    [DataRow("matrix", "int16_t[2][3]", "{{1, 2, 3}, {4, 5, 6}}")]
    [DataRow("matrix[1]", "int16_t[3]", "{4, 5, 6}")]
    [DataRow("matrix[0][STATE_ACTIVE + 1]", "int16_t", "5")]
    [DataRow("*&matrix[1][-1]@2", "int16_t[2]", "{3, 4}")]
    [DataRow("&ring[7] - ring", "int", "7")]
    [DataRow("*(2 + ring)", "int32_t", "3")]
    [DataRow("position", "uint64_t", "18446744073709551615")]
    [DataRow("streams[0].bits - 25", "int", "-1")]
    [DataRow("streams[1].word - 1", "unsigned int", "4294967295")]
    [DataRow("*opaque", "struct hidden", "{secret=77}")]
    [DataRow("start::calls", "int", "6")]
    [DataRow("'print.c'::counter", "int", "1")]
    [DataRow("'./print.c'::counter", "int", "2")]
    [DataRow("discarded", "int", "<optimized out>")]
    [DataRow("(unsigned char)streams[0].gain", "unsigned char", "253")]
    [DataRow("(long long)streams[0].level", "long long", "1")]
    [DataRow("(double)streams[0].trim", "double", "-2")]
    [DataRow("(enum state)-1", "enum state", "STATE_IDLE")]
    [DataRow("((const stream_t *)(void *)streams + 1)->gain", "int16_t", "7")]
    [DataRow("&((struct stream *)0)->name", "char (*)[8]", "0x00000008")]
    [DataRow("$a2", "void *", "<not in dump>")]
    public void An_expression_has_its_type_and_value_in_C(string expression, string type, string value)
    {
        foreach (ElfSymbols elf in Builds)
        {
            ValueNode found = Printer.Print(Dump(elf), elf, new(expression)).Value!;
            Assert.AreEqual((type, value), (found.Type, found.ToLine()));
        }
    }

    [TestMethod]
    [DataRow("streams[0].next", "streams[1]")]
    [DataRow("&streams", "streams[0]")]
    [DataRow("&streams[1].level", "streams[1].level")]
    [DataRow("&matrix[1][2]", "matrix[1][2]")]
    [DataRow("(void *)&ring[2] + 1", "ring[2]+0x1")]
    [DataRow("&streams[1].word", "streams[1]+0x10")]
    [DataRow("start", "start")]
    [DataRow("(int *)0x7000fff0", "stack of worker")]
    public void A_pointer_is_named_by_what_it_points_into(string expression, string name) =>
        Assert.EndsWith($" <{name}>", Value(expression, Dump(Elf)));

    [TestMethod]
    public void A_pointer_with_no_symbol_is_named_by_its_section() => Assert.EndsWith(
        " <.note.gnu.build-id+0x4>",
        Value($"(int *){Elf.FindSection(".note.gnu.build-id")!.Value.Address + 4}", Dump(Elf)));

    [TestMethod]
    public void What_was_not_captured_is_missing_unless_it_is_constant()
    {
        var empty = new CrashData { Format = "test" };
        Assert.AreEqual("<not in dump>", Value("streams", empty));
        Assert.AreEqual("<not in dump>", Value("streams[0].next->gain + 1", empty));
        Assert.AreEqual("<not in dump>", Value("gains[streams[0].bits]", empty));
        Assert.AreEqual("<not in dump>", Value("among_constants", empty));
        Assert.AreEqual("{10, 20, 30}", Value("gains", empty));

        var memory = new SparseMemory();
        memory.Add(Elf.FindAddress("matrix")!.Value + 8, new byte[] { 9, 0, 8 });
        empty.Regions.Add(new MemoryRegion("part", 0, 0, memory));
        Assert.AreEqual("{<not in dump>, {<not in dump>, 9, <not in dump>}}", Value("matrix", empty));
        Assert.MatchesRegex(
            @"^0x\w{8}  <8 bytes not in dump>\n0x\w{8}  09 00 08 +\.\.\.\n0x\w{8}  <1 byte not in dump>\n$",
            Text(Printer.Print(empty, Elf, new("matrix") { Bytes = 12 })));
    }

    [TestMethod]
    public void Captured_bytes_outrank_the_elf_wherever_a_read_starts()
    {
        uint gains = Elf.FindAddress("gains")!.Value;
        SparseMemory first = new(), second = new();
        first.Add(gains + 8, BitConverter.GetBytes(-3));
        second.Add(gains + 4, new byte[] { 2, 0, 0, 0, 9, 9, 9, 9 });
        var dump = new CrashData { Format = "test", Regions = { new("a", 0, 0, first), new("b", 0, 0, second) } };

        MemoryRun run = Printer.Print(dump, Elf, new("gains") { Bytes = 12 }).Memory.Single();

        Assert.AreEqual("0A00000002000000FDFFFFFF", Convert.ToHexString(run.Bytes!));
    }

    [TestMethod]
    public void Another_chip_s_memory_has_no_aliases()
    {
        var thread = new ThreadContext { Name = "worker", Stack = new StackBounds(0x40001000, 0x1000) };
        var memory = new SparseMemory();
        memory.Add(0x40000100, BitConverter.GetBytes(7));
        var dump = new CrashData { Format = "test", Threads = { thread }, Regions = { new("a", 0, 0, memory) } };

        Assert.AreEqual("0x40000100 <stack of worker>", Value("(int *)0x40000100", dump));
        Assert.AreEqual("0xa0000100", Value("(int *)0xa0000100", dump));
        Assert.AreEqual(("7", "<not in dump>"), (Value("*(int *)0x40000100", dump), Value("*(int *)0xa0000100", dump)));
    }

    [TestMethod]
    public void A_core_saved_before_the_crash_is_told_when_it_is_chosen()
    {
        var dump = new CrashData { Format = "test", EarlierSnapshots = { 1 } };
        dump.Cores.AddRange(Enumerable.Range(0, 2).Select(core => new CoreState(
            core, CoreStatus.Running, new() { Registers = new() { Pc = Elf.FindAddress("start") } })));

        Assert.IsEmpty(Printer.Print(dump, Elf, new("1") { Core = 0 }).Warnings);
        Assert.AreEqual(
            "the snapshot of core 1 is from before the crash",
            Printer.Print(dump, Elf, new("1") { Core = 1 }).Warnings.Single());
    }

    [TestMethod]
    public void An_audio_buffer_counts_as_captured_memory()
    {
        var buffer = new AudioBuffer { Name = "out", Size = 4, Format = SampleFormat.S32, Channels = 1, Rate = 8000 };
        buffer.Memory.Add(Elf.FindAddress("ring")!.Value, BitConverter.GetBytes(-5));
        Assert.AreEqual("-5", Value("ring[0]", new CrashData { Format = "test", Audio = { buffer } }));
    }

    [TestMethod]
    public void A_long_array_is_cut_and_its_repeats_are_folded()
    {
        Assert.EndsWith(
            "ring = {\n  [0..2] = 1, 2, 3\n  [3..199] = all 0\n  ...\n}\n",
            Text(Printer.Print(Dump(Elf), Elf, new("ring"))));
        Assert.EndsWith(
            "[3..299] = all 0\n}\n", Text(Printer.Print(Dump(Elf), Elf, new("ring") { Elements = 300 })));

        var huge = new PrintRequest("((streams[0]@60000)@60000)@60000") { Elements = PrintRequest.MaxElements };
        Assert.IsLessThan(101_100, Printer.Print(Dump(Elf), Elf, huge).Value!.CountNodes());
    }

    [TestMethod]
    [DataRow("", "ends where a name or a number should follow")]
    [DataRow("ring[1", "ends where ']' should follow")]
    [DataRow("(ring * 2)", "has '*' at column 7")]
    [DataRow("rng", "no variable rng is known here; the input has no frame")]
    [DataRow("sizeof(ring)", "that operator is not supported")]
    [DataRow("010", "is not a number")]
    [DataRow("streams[0].gian", "has no member gian; it has gain, bits,")]
    [DataRow("&streams[0].bits", "has no address")]
    [DataRow("*position", "points at no type")]
    [DataRow("(int)streams[0]", "cannot be cast")]
    [DataRow("(struct nothing *)0", "no type struct nothing")]
    [DataRow("(struct private_data *)0", "different definitions in print.c, ./print.c")]
    [DataRow("counter", "choose one of 'print.c'::counter, './print.c'::counter")]
    [DataRow("calls", "write start::calls")]
    [DataRow("ring[0]@0", "a count above 0")]
    [DataRow("0x100000000", "is no address")]
    public void A_mistake_is_named(string expression, string message) => Assert.Contains(message, Refusal(expression));

    [TestMethod]
    public void An_expression_past_a_limit_is_refused()
    {
        Assert.AreEqual("1", Value(new string('(', 31) + "1" + new string(')', 31), Dump(Elf)));
        Assert.Contains("nested more than 32", Refusal(new string('(', 32) + "1" + new string(')', 32)));
        Assert.AreEqual("512", Value(string.Join('+', Enumerable.Repeat(1, 512)) + " ", Dump(Elf)));
        Assert.Contains("at most 1024", Refusal(new string('1', 1025)));
    }

    [TestMethod]
    public void Any_string_of_tokens_gives_a_value_or_a_refusal()
    {
        string[] tokens =
        [
            "streams", "matrix", "opaque", "start", "discarded", "_end", "$sp", "1", "0", "0xffffffffffffffff",
            "*", "&", "-", "+", "@", "(", ")", "[0]", "[", "]", ".next", "->bits", ".level", "(void)",
            "(float)", "(char *)", "(void *)", "(stream_t *)", "(enum state)", "(struct", "::", "'", "\e",
        ];
        var random = new Random(17);
        CrashData dump = Dump(Elf);
        int values = 0;
        for (int round = 0; round < 3000; round++)
        {
            string expression = string.Join(' ', random.GetItems(tokens, random.Next(1, 6)));
            try
            {
                Assert.DoesNotContain("\e", Text(Printer.Print(dump, Elf, new(expression))), expression);
                values++;
            }
            catch (DspExcException refusal)
            {
                Assert.Contains("; ", refusal.Message, expression);
            }
        }

        Assert.IsGreaterThan(100, values);
    }

    [TestMethod]
    public void A_region_shows_the_largest_parts_that_lie_in_it()
    {
        CrashData dump = Dump(Elf);
        SparseMemory memory = dump.Regions[0].Memory;
        uint streams = Elf.FindAddress("streams")!.Value;
        dump.Regions.Add(new MemoryRegion("second", streams + 32, 32, memory));
        dump.Regions.Add(new MemoryRegion("block", Elf.FindAddress("ring")!.Value + 16, 64, memory));
        var regions = OutputSchema.Report.Check(new Explanation(dump, Elf, ReportSettings.Default).ToJson())
            .GetProperty("regions");
        string[] Names(int index) =>
            [.. regions[index].GetProperty("variables").EnumerateArray().Select(each => $"{each.GetProperty("name")}")];

        CollectionAssert.IsSubsetOf("streams matrix ring position hidden_object".Split(' '), Names(0));
        Assert.AreEqual("streams[1]", Names(1).Single());
        Assert.IsFalse(regions[2].TryGetProperty("variables", out _));
        Assert.DoesNotContain("streams", new Explanation(dump, Elf, new() { Redact = true }).ToJson());
    }

    [TestMethod]
    public void A_lock_without_a_name_is_named_by_its_variable_and_keeps_its_signature()
    {
        uint address = Elf.FindAddress("streams")!.Value + 52;
        var data = new CrashData
        {
            Format = "test",
            Threads = { new ThreadContext { Id = 1, Name = "worker", WaitsFor = address } },
            Locks = { new LockState(address, null, 1) },
        };
        Report report = ReportBuilder.Build(data, Elf, ReportSettings.Default);
        Assert.Contains("worker waits for streams[1].next,", report.Headline);
        Assert.AreEqual("deadlock: streams+0x34", SignatureBuilder.OfDeadlock(report, Elf));
    }

    private static CrashData Dump(ElfSymbols elf)
    {
        SectionData data = elf.FindSection(".data")!.Value;
        var memory = new SparseMemory();
        memory.Add(data.Address, data.Bytes);
        return new CrashData
        {
            Format = "test",
            Regions = { new MemoryRegion("data", data.Address, (uint)data.Bytes.Length, memory) },
            Threads = { new ThreadContext { Name = "worker", Stack = new StackBounds(0x70010000, 0x1000) } },
        };
    }

    private static string Value(string expression, CrashData dump) =>
        Printer.Print(dump, Elf, new(expression)).Value!.ToLine();

    private static string Refusal(string expression) =>
        Assert.ThrowsExactly<DspExcException>(() => Printer.Print(Dump(Elf), Elf, new(expression))).Message;

    private static string Text(Printout printout)
    {
        using var text = new StringWriter { NewLine = "\n" };
        TextValues.Write(printout, new TextPage(text, colour: false));
        return text.ToString();
    }
}
