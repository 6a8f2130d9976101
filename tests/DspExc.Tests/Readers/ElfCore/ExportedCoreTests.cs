using System.Text.Json;
using DspExc.Analysis.Exports;
using DspExc.Readers.ElfCore;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Elf;
using DspExc.Tests.Symbols;

namespace DspExc.Tests.Readers.ElfCore;

[TestClass]
public sealed class ExportedCoreTests
{
    [TestMethod]
    [DataRow(32)]
    [DataRow(64)]
    public void Core_reads_back_as_it_was_written(int registers)
    {
        static string Describe(CrashData data) => JsonSerializer.Serialize(new
        {
            data.BuildId,
            data.Complete,
            data.Warnings,
            data.Locks,
            Crashes = data.Crashes.Select(crash => crash with { Context = Bare(crash.Context)! }),
            Threads = data.Threads.Select(Bare).OrderBy(thread => thread!.Name),
        });
        static ThreadContext? Bare(ThreadContext? context) =>
            context is null ? null : context with { Memory = new(), Interrupted = Bare(context.Interrupted) };

        CrashData written = Sample(registers);
        CrashData read = ElfCoreReader.Read(Export(written));

        Assert.AreEqual(Describe(written), Describe(read));
        Assert.AreSame(read.Threads[0], read.Crashes[0].Context.Interrupted);
        Assert.AreEqual(0x02020101u, read.Threads[0].Memory.ReadWord(0x1002), "the crashed context's copy wins");
        Assert.AreEqual(0x03030303u, read.Threads[0].Memory.ReadWord(0x8000));
    }

    [TestMethod]
    public async Task Binutils_find_each_threads_registers_with_exception_mode_cleared()
    {
        using var directory = new TempDirectory();
        byte[] core = Export(Sample(32));
        File.WriteAllBytes(directory.PathOf("core"), core);

        string sections = await Programs.RunAsync($"{Programs.Tools}objdump", "-h", directory.PathOf("core"));
        string first =
            await Programs.RunAsync($"{Programs.Tools}objdump", "-s", "-j", ".reg/1", directory.PathOf("core"));

        Assert.MatchesRegex(@"\.reg/2 +00000200 ", sections);
        Assert.DoesNotContain(".reg/3", sections);
        Assert.MatchesRegex(@"load1 +00000008 +00001000 ", sections);
        Assert.Contains("0000 34120020 20000600", first);
    }

    [TestMethod]
    public void Stack_starts_on_a_line_of_GDBs_cache_but_the_padding_is_not_read_back()
    {
        var data = new CrashData { Format = "dspdump" };
        data.Threads.Add(new ThreadContext { Registers = new Registers { Pc = 0x2012, Ar = [0, 0x1040] } });
        data.Threads[0].Memory.Add(0x1030, new byte[0x50]);
        data.Threads[0].Memory.Add(0x2010, new byte[0x10]);

        byte[] core = Export(data);

        uint[] written = [.. new ElfFile(core, "core").ReadSegments().Skip(1).Select(segment => segment.Address)];
        uint[] read = [.. ElfCoreReader.Read(core).Threads[0].Memory.Pieces.Select(piece => piece.Address)];
        CollectionAssert.AreEqual(new uint[] { 0x1000, 0x1030, 0x2010 }, written);
        CollectionAssert.AreEqual(written[1..], read);
    }

    [TestMethod]
    public void Input_without_registers_is_refused() => Assert.Contains(
        "no registers", Assert.ThrowsExactly<DspExcException>(() => Export(new CrashData { Format = "log" })).Message);

    [TestMethod]
    public void Cut_core_is_read_and_marked()
    {
        CrashData data = ElfCoreReader.Read(Export(Sample(32)).AsMemory(..^4));

        Assert.AreEqual("the core is cut short: 4 bytes are missing", data.Warnings[0]);
        Assert.IsNull(data.Threads[0].Memory.ReadWord(0x8000));
    }

    [TestMethod]
    public void Damaged_core_is_refused_or_can_be_written_again() =>
        Mutation.Run(Export(Sample(64)), [0..150, 0.., ^500..], 2000, bytes => Export(ElfCoreReader.Read(bytes)));

    private static byte[] Export(CrashData data)
    {
        using var output = new MemoryStream();
        ElfCoreWriter.Write(data, output);
        return output.ToArray();
    }

    private static CrashData Sample(int registers)
    {
        static SparseMemory Filled(uint address, int size, byte value)
        {
            var memory = new SparseMemory();
            memory.Add(address, Enumerable.Repeat(value, size).ToArray());
            return memory;
        }

        var thread = new ThreadContext
        {
            Id = 0x2000_0100,
            Name = "mixer ü",
            Core = 2,
            State = RunState.Blocked,
            Component = 0x10003,
            WaitsFor = 0x2000_0200,
            Stack = new StackBounds(0x1100, 0x100, 0x20),
            Registers = new Registers { Pc = 0x2000_0040, Ar = [1, 0x1010, null, 4] },
            Memory = Filled(0x1000, 8, 2),
        };
        var handler = new ThreadContext
        {
            Name = "timer",
            Interrupted = thread,
            Memory = Filled(0x1000, 4, 1),
            Registers = new Registers
            {
                Pc = 0x2000_1234,
                Ps = 0x60030,
                Ar = [.. Enumerable.Range(100, registers).Select(value => (uint?)value)],
                WindowBase = 5,
                WindowStart = 0x28,
                Special = [new("sar", 7), new("epc1", 0x2000_1234)],
            },
        };
        var data = new CrashData { Format = "dspdump", BuildId = "0123456789abcdef" };
        data.MarkIncomplete("core 1 did not answer");
        data.Threads.AddRange([thread, new ThreadContext { Name = "spinner", Note = "it was running" }]);
        data.Locks.Add(new LockState(0x2000_0200, "dma", null));
        data.Regions.Add(new MemoryRegion("state", 0x8000, 4, Filled(0x8000, 4, 3)));
        data.Crashes.Add(new Crash
        {
            Kind = CrashKind.Assert,
            Context = handler,
            Core = 2,
            ExcCause = 63,
            Panic = new PanicInfo { Site = 0x40, Arguments = [1, 2], File = "mixer.c", Line = 9 },
        });
        return data;
    }
}
