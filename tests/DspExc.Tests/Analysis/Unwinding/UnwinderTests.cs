using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Unwinding;

[TestClass]
public sealed class UnwinderTests
{
    private const string Outermost = "reached the outermost frame";

    [TestMethod]
    [DataRow(32, true)]
    [DataRow(32, false)]
    [DataRow(64, true)]
    [DataRow(64, false)]
    public void Random_chains_give_every_return_address_and_stack_pointer(int registers, bool withElf)
    {
        var random = new Random(registers);
        var program = new TinyProgram();
        for (int round = 0; round < 200; round++)
        {
            var core = new WindowedCore(program, registers, random.Next(registers / 4));
            for (int depth = random.Next(1, 40); depth > 0; depth--)
            {
                core.Enter(random.Next(63), random.Next(1, 4), (uint)random.Next(4, 20) * 16);
            }

            if (round % 4 == 0)
            {
                core.Call(program.AddressOf(5), random.Next(1, 4));
            }

            // The recorder captures the code at the PC, which shows an ENTRY when there is no ELF.
            Crash crash = core.Fault();
            crash.Context.Memory.Add(program.AddressOf(5), new byte[] { 0x36, 0x81, 0x00 });
            Backtrace backtrace = WindowedCore.Explain(crash, withElf ? program : null).Backtrace;
            CollectionAssert.AreEqual(
                core.Callers, backtrace.Frames.Skip(1).Select(frame => (frame.Pc, frame.Sp!.Value)).ToList());
            Assert.AreEqual(Outermost, backtrace.End);
        }
    }

    [TestMethod]
    public void Frames_say_whether_a_window_or_the_stack_gave_them()
    {
        Assert.AreEqual(
            "Context Window Window Window Window Spill Spill",
            string.Join(' ', WindowedCore.Nested(6).Explain().Backtrace.Frames.Select(frame => frame.Trust)));
    }

    [TestMethod]
    public void A_call_that_is_its_functions_last_instruction_belongs_to_that_function()
    {
        Assert.AreEqual("f5 f4 f3 f2 f1 f0", Functions(WindowedCore.Nested(5, size: 3).Explain()));
    }

    [TestMethod]
    [DataRow(1, "? ?")]
    [DataRow(2, "0x44 ?")]
    [DataRow(3, "0x44 0xbb")]
    public void A_spilled_frame_has_the_registers_that_its_call_preserved_and_no_others(int size, string expected)
    {
        var core = WindowedCore.Nested(2);
        (core[3], core[4], core[11]) = (0x33, 0x44, 0xbb);
        core.Enter(3, size);
        for (int callee = 4; callee < 10; callee++)
        {
            core.Enter(callee);
        }

        Frame frame = core.Explain().Backtrace.Frames.Single(frame => frame.Function == "f2");
        Assert.AreEqual(
            $"0x33 {expected}", string.Join(' ', frame.Variables.Select(variable => variable.Value ?? "?")));
    }

    [TestMethod]
    public void A_smashed_save_area_is_passed_by_scanning_and_the_frames_beyond_say_so()
    {
        var core = WindowedCore.Nested(10);
        uint sp = core.Callers[4].Sp;
        core.Store(sp - 16, 0x41414141);
        core.Store(sp - 12, 0x41414141);

        // An address in code that follows no call is no return address.
        core.Store(sp, 0x80000000 | core.Program.AddressOf(20) + 8);
        CrashReport report = core.Explain();
        Assert.AreEqual("f10 f9 f8 f7 f6 f5 f4 f2 f1 f0", Functions(report));
        Assert.AreEqual(
            "f2 f1 f0", string.Join(' ', report.Backtrace.Frames.Where(IsScanned).Select(frame => frame.Function)));
        Assert.StartsWith("0x41414141 is no return address", report.Backtrace.End);
        Assert.IsEmpty(report.Backtrace.Frames.Where(IsScanned).SelectMany(frame => frame.Variables));

        static bool IsScanned(Frame frame) => frame.Trust == FrameTrust.Scan;
    }

    [TestMethod]
    [DataRow(1)]
    [DataRow(3)]
    public void A_lost_a0_costs_one_frame_though_the_next_are_still_in_registers(int size)
    {
        var core = WindowedCore.Nested(9, size: size);
        core[0] = 0x1234;
        CrashReport report = core.Explain();
        Assert.AreEqual("f9 f7 f6 f5 f4 f3 f2 f1 f0", Functions(report));
        Assert.AreEqual(FrameTrust.Scan, report.Backtrace.Frames[1].Trust);
    }

    [TestMethod]
    public void A_cut_stack_gives_the_frames_that_arrived_and_names_what_is_missing()
    {
        var core = WindowedCore.Nested(10);
        CrashReport report = core.Explain(core.Fault() with { Context = core.Capture(keep: 48 + (4 * 64)) });
        Assert.AreEqual("f10 f9 f8 f7 f6 f5 f4", Functions(report));
        Assert.AreEqual($"the stack at 0x{core.Callers[4].Sp - 16:x8} is not in the dump", report.Backtrace.End);
    }

    [TestMethod]
    public void A_chain_that_loops_ends()
    {
        var core = WindowedCore.Nested(10);
        core.Store(core.Callers[5].Sp - 12, core.Callers[4].Sp);
        Backtrace backtrace = core.Explain().Backtrace;
        Assert.IsLessThan(20, backtrace.Frames.Count);
        Assert.Contains("loops", backtrace.End);
    }

    [TestMethod]
    [DataRow(true)]
    [DataRow(false)]
    public void A_call_through_a_bad_pointer_in_another_gigabyte_keeps_its_callers(bool withElf)
    {
        var core = WindowedCore.Nested(6);
        core.Call(0xdeadbeec, 2);
        CrashReport report = WindowedCore.Explain(core.Fault(14, 0xdeadbeec), withElf ? core.Program : null);
        CollectionAssert.AreEqual(
            core.Callers.Select(caller => caller.Pc).Prepend(0xdeadbeec).ToList(),
            report.Backtrace.Frames.Select(frame => frame.Pc).ToList());
    }

    [TestMethod]
    public void An_interrupt_handlers_backtrace_goes_on_in_the_thread_that_it_interrupted()
    {
        var thread = WindowedCore.Nested(2);
        var handler = new WindowedCore(thread.Program, stackBase: 0x20200000);
        handler.Enter(30);
        CrashReport report = handler.Explain(
            handler.Fault() with { Context = handler.Capture("irq") with { Interrupted = thread.Capture("mixer") } });
        Assert.AreEqual("f30 f0 f2 f1 f0", Functions(report));
        Assert.AreEqual(
            (FrameTrust.Interrupt, "mixer"),
            (report.Backtrace.Frames[2].Trust, report.Backtrace.Frames[2].Interrupted));
        Assert.EndsWith("in an interrupt handler that interrupted mixer", report.Summary);
    }

    [TestMethod]
    public void A_stack_captured_under_its_uncached_alias_is_found()
    {
        var core = new WindowedCore(new TinyProgram(0xbe010000), 64, stackBase: 0xbe110000);
        Enumerable.Range(1, 12).ToList().ForEach(callee => core.Enter(callee));
        ThreadContext context = core.Capture();
        var uncached = new SparseMemory();
        uncached.Add(context.Memory.Pieces[0].Address - 0x20000000, context.Memory.Pieces[0].Bytes);
        Backtrace backtrace =
            core.Explain(core.Fault() with { Context = context with { Memory = uncached } }).Backtrace;
        Assert.AreEqual((13, "f0", Outermost), (backtrace.Frames.Count, backtrace.Frames[^1].Function, backtrace.End));
    }

    [TestMethod]
    public void The_frames_of_a_dump_routine_are_left_out()
    {
        var core = WindowedCore.Nested(3);
        uint faultPc = core.Pc;
        core[3] = 0;
        core.Enter(40, 1);
        core[0] = 0x40000000 | faultPc;
        core.Enter(41);
        core.Enter(42);
        ThreadContext context = core.Capture();
        context = context with { Registers = context.Registers! with { Pc = null } };
        CrashReport report = core.Explain(core.Fault() with { FaultPc = faultPc, Context = context });
        Assert.AreEqual("f3 f2 f1 f0", Functions(report));
        Assert.AreEqual(("a3", 0u), (report.BadRegister!.Name, report.BadRegister.Value));
    }

    [TestMethod]
    public void A_printed_backtrace_is_used_when_there_is_no_stack()
    {
        var core = WindowedCore.Nested(3);
        CrashReport report = core.Explain(core.Fault() with
        {
            Context = new ThreadContext { Registers = new Registers { Pc = core.Pc } },
            RecordedFrames =
            [
                new(core.Pc, core[1], core.Pc - 3),
                .. core.Callers.Select(caller => new RecordedFrame(caller.Pc, caller.Sp, caller.Pc - 3)),
            ],
        });
        Assert.AreEqual("f3 f2 f1 f0", Functions(report));
        Assert.AreEqual(FrameTrust.Recorded, report.Backtrace.Frames[1].Trust);
    }

    [TestMethod]
    public void Many_threads_that_claim_one_deep_stack_share_a_limit()
    {
        var core = WindowedCore.Nested(0);
        Enumerable.Range(0, 1000).ToList().ForEach(_ => core.Enter(1));
        ThreadContext deep = core.Capture();
        var data = new CrashData { Format = "test" };
        data.Threads.AddRange(Enumerable.Range(0, 1000).Select(_ => deep with { }));
        IReadOnlyList<ThreadReport> threads = ReportBuilder.Build(data, null, ReportSettings.Default).Threads;
        Assert.AreEqual(Outermost, threads[0].Backtrace.End);
        Assert.AreEqual("stopped at the limit of 16 frames", threads[^1].Backtrace.End);
        Assert.IsLessThan(120_000, threads.Sum(thread => thread.Backtrace.Frames.Count));
    }

    [TestMethod]
    public void A_stale_pc_makes_no_frame()
    {
        var core = WindowedCore.Nested(2);
        CrashReport report = core.Explain(core.Fault(63) with { Kind = CrashKind.Panic, PcIsStale = true });
        Assert.AreEqual("f1 f0", Functions(report));
        Assert.IsNull(report.Pc);
    }

    private static string Functions(CrashReport report) =>
        string.Join(' ', report.Backtrace.Frames.Select(frame => frame.Function ?? "?"));
}
