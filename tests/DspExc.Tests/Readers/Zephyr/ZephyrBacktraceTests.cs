using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Tests.Analysis;
using static DspExc.Tests.Readers.Zephyr.ZephyrLog;

namespace DspExc.Tests.Readers.Zephyr;

/// <summary>The frames of a Zephyr log, where its own backtrace misleads.</summary>
[TestClass]
public sealed class ZephyrBacktraceTests
{
    private const uint ThreadStack = 0x20110000, InterruptStack = 0x20120000;

    private static readonly TinyProgram Panicking =
        new(names: ["main", "mix", "assert_post_action", "xtensa_arch_except_epc"]);

    private static readonly TinyProgram Interrupted =
        new(names: ["main", "mix", "_handle_excint", "_xstack_call0_1", "on_timer"]);

    [TestMethod]
    [DataRow(63u, 4u, "panic in mix")]
    [DataRow(0u, 4u, "the stack pointer left its stack: probably a stack overflow")]
    [DataRow(0u, 2u, "stack overflow in the thread: found by the RTOS's stack check")]
    public void A_panic_points_at_the_line_that_raised_it(uint cause, uint reason, string summary)
    {
        uint trap = Panicking.AddressOf(3) + TinyProgram.Body;
        (uint, uint)[] frames = [(trap, ThreadStack), .. Callers(Panicking, ThreadStack, 2, 1, 0)];
        CrashReport crash = OnlyCrash(
            Heading(cause, trap) + Rows(Link(Panicking, 2), ThreadStack, reason) + Backtrace("", frames), Panicking);
        Assert.AreEqual((summary, "mix main", null), (crash.Summary, Frames(crash), crash.Instruction));
        Assert.AreEqual(("audio/mix.c", trap), (crash.Backtrace.Frames[0].File, crash.Pc));
    }

    [TestMethod]
    [DataRow("0000003f", false, "panic raised from 0x20000070")]
    [DataRow("0000003f", true, "panic in mix")]
    [DataRow("00000005", true, "panic (Alloca) in mix")]
    public void So_does_a_panic_in_the_oops_that_Linux_prints(string cause, bool hasElf, string summary)
    {
        string oops = SampleLogs.Ipc4.Replace("EXCCAUSE 0x00000005", $"EXCCAUSE 0x{cause}", StringComparison.Ordinal)
            .Replace("a0071abc", $"{Panicking.AddressOf(3) + TinyProgram.Body:x8}", StringComparison.Ordinal)
            .Replace("a0072def", $"{Link(Panicking, 1):x8}", StringComparison.Ordinal);
        Assert.AreEqual(summary, OnlyCrash(SampleLogs.Dmesg(oops), hasElf ? Panicking : null).Summary);
    }

    [TestMethod]
    [DataRow(0x40002990u, false)]
    [DataRow(0x00777770u, true)]
    public void A_walk_that_stops_at_the_interrupt_entry_is_not_corrupt(uint last, bool isDamaged)
    {
        Report report = Explain(Heading(29, 0x101003, 8) + Rows(0x80102220, 0x140100)
            + Backtrace(" |<-CORRUPTED", (0x101003, 0x140100), (0x102220, 0x140120), (last, 0x140170)));
        Assert.AreEqual($"00101003 00102220 {last & 0x3FFFFFFF:x8}", Frames(report.Crashes[0]));
        Assert.AreEqual(isDamaged, TextOf(report).Contains("the stack is damaged", StringComparison.Ordinal));
        Assert.AreEqual(!isDamaged, report.Crashes[0].Backtrace.End == ZephyrFrames.HandlerEntryEnd);
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public void The_place_of_the_interrupted_function_is_marked(bool hasElf)
    {
        uint pc = Interrupted.AddressOf(4) + TinyProgram.Body;
        (uint, uint)[] frames =
        [
            (pc, InterruptStack), .. Callers(Interrupted, InterruptStack, 3),
            .. Callers(Interrupted, ThreadStack, 2, 0),
        ];
        CrashReport crash = OnlyCrash(
            Heading(28, pc) + Rows(Link(Interrupted, 3), InterruptStack) + Backtrace("", frames)
                + Ending(0, "CPU exception"),
            hasElf ? Interrupted : null);
        Assert.EndsWith("in an interrupt handler that interrupted mixer", crash.Summary);
        Assert.AreEqual(",,,mixer", string.Join(',', crash.Backtrace.Frames.Select(frame => frame.Interrupted)));
        Assert.Contains("leaves out the interrupted function", string.Join('\n', crash.Notes));
    }

    [TestMethod]
    public void A_coredump_with_both_stacks_gives_the_interrupted_function_back()
    {
        uint interruptedPc = Interrupted.AddressOf(1) + TinyProgram.Body, toMain = Link(Interrupted, 0);
        var memory = new SparseMemory();
        memory.Add(InterruptStack - 16, SampleDumps.Words(Link(Interrupted, 2, size: 1), InterruptStack + 16, 0, 0));
        memory.Add(InterruptStack, SampleDumps.Words(toMain, ThreadStack, 0, 0));

        // PS, the PC, a0, a spare word, a2 and a3, and then the registers of the caller.
        memory.Add(
            ThreadStack - 40, SampleDumps.Words(0x60020, interruptedPc, toMain, 0, 2, 3, 0, ThreadStack + 64, 0, 0));
        var registers = new Registers
        {
            Pc = Interrupted.AddressOf(4) + TinyProgram.Body,
            Ar = [Link(Interrupted, 3, size: 1), InterruptStack],
        };
        var context = new ThreadContext { Name = "mixer", Registers = registers, Memory = memory };
        CrashReport crash = WindowedCore.Explain(
            new Crash { Kind = CrashKind.Exception, ExcCause = 28, FromZephyr = true, Context = context }, Interrupted);
        Assert.AreEqual("on_timer _xstack_call0_1 mix main", Frames(crash));
        Assert.AreEqual(
            (interruptedPc, "mixer"), (crash.Backtrace.Frames[2].Pc, crash.Backtrace.Frames[2].Interrupted));
    }

    [TestMethod]
    [DataRow(20u, 0x00000000u, 0x400d0000u, 0x3ffb1000u, 0u, "inferred")]
    [DataRow(20u, 0xdeadbee0u, 0x42000000u, 0x3fc91000u, 0u, "inferred")]
    [DataRow(14u, 0x00000000u, 0xbe010000u, 0x9e051000u, 0xbe020000u, "inferred")]
    [DataRow(0u, 0x00000000u, 0xa0030000u, 0xa0091000u, 0u, "inferred")]
    [DataRow(14u, 0x00000000u, 0xbe010000u, 0x9e051000u, 0u, "a guess")]
    public void Callers_do_not_take_their_top_bits_from_a_wild_PC(
        uint cause, uint pc, uint code, uint sp, uint loop, string certainty)
    {
        uint link = 0x80000000 | (code & 0x3FFFFFFF);
        string log = Heading(cause, pc, pc) + Rows(link + 0x220, sp, a8: link + 0x110, loop: loop);
        CrashReport crash = OnlyCrash(log);
        Assert.AreEqual(("bad-jump", $"{pc:x8} {code + 0x110:x8} {code + 0x220:x8}"), (crash.Cause, Frames(crash)));
        Assert.Contains($"those shown are {certainty}", string.Join('\n', crash.Notes));

        // The firmware's own backtrace has the wild bits.
        uint wild = (pc & 0xC0000000) | (code & 0x3FFFFFFF);
        if (certainty == "inferred")
        {
            string printed = Backtrace("", (pc, sp), (wild + 0x220, sp + 32), (wild + 0x330, sp + 64));
            Assert.AreEqual($"{Frames(crash)} {code + 0x330:x8}", Frames(OnlyCrash(log + printed)));
        }
    }

    [TestMethod]
    public void An_illegal_instruction_near_its_caller_is_no_wild_jump() => Assert.AreEqual(
        "illegal-instruction", OnlyCrash(Heading(0, 0x400d1000) + Rows(0x800d2220, 0x3ffb1000, a8: 0x800d0110)).Cause);

    private static uint Link(TinyProgram program, int function, int size = 2) =>
        ((uint)size << 30) | program.ReturnAddress(function, size);

    private static IEnumerable<(uint, uint)> Callers(TinyProgram program, uint sp, params int[] functions) =>
        functions.Select((function, index) => (program.ReturnAddress(function, 2), sp + (32 * (uint)(index + 1))));
}
