using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Diagnosis;

[TestClass]
public sealed class DiagnosisTests
{
    [TestMethod]
    [DataRow(28u, 0u, "null-read", "null pointer read at offset 0x18 (LoadProhibited) in f2")]
    [DataRow(13u, 0x40u, "null-read", "null pointer read at offset 0x58 (LoadStorePIFDataError) in f2")]
    [DataRow(9u, 0x20300001u, "unaligned-read", "unaligned 4-byte read at 0x20300019 (LoadStoreAlignment) in f2")]
    [DataRow(15u, 0x70000000u, "bad-read", "invalid read at 0x70000018 (LoadStorePIFAddrError) in f2")]
    [DataRow(13u, 0x70000000u, "bad-read", "bus error on read at 0x70000018 (LoadStorePIFDataError) in f2")]
    public void A_bad_load_names_the_register_that_held_the_address(uint cause, uint a3, string kind, string summary)
    {
        var core = WindowedCore.Nested(2);
        core[3] = a3;
        CrashReport report = core.Explain(core.Fault(cause, a3 + 24));
        Assert.AreEqual((kind, summary), (report.Cause, report.Summary));
        Assert.AreEqual(
            ("l32i a9, a3, 24", "a3", a3), (report.Instruction, report.BadRegister!.Name, report.BadRegister.Value));
        Assert.DoesNotContain("0x", report.RedactedSummary);
    }

    [TestMethod]
    public void No_register_is_blamed_when_the_instruction_does_not_give_the_faulting_address()
    {
        var core = WindowedCore.Nested(2);
        CrashReport report = core.Explain(core.Fault(13, 0x70000000));
        Assert.AreEqual("bad-access", report.Cause);
        Assert.IsNull(report.BadRegister);
    }

    [TestMethod]
    public void An_address_that_the_fetch_of_the_vector_has_overwritten_is_worked_out_from_the_instruction()
    {
        var core = WindowedCore.Nested(2);
        core[3] = 0;
        CrashReport report = core.Explain(core.Fault(28, core.Capture().Registers!.Find("vecbase")!.Value + 0x340));
        Assert.AreEqual(("null pointer read at offset 0x18 (LoadProhibited) in f2", 0x18u), (report.Summary, report.FaultAddress));
    }

    [TestMethod]
    public void A_lock_that_has_no_name_is_named_by_its_symbol()
    {
        var core = WindowedCore.Nested(2);
        var data = new CrashData { Format = "test", Locks = { new(core.Program.Start, null, null), new(0x1234, "", null) } };
        Report report = ReportBuilder.Build(data, core.Program, ReportSettings.Default);
        Assert.AreEqual($"{core.Program.FindSymbol(core.Program.Start)?.Name} 0x00001234", string.Join(' ', report.Locks.Select(held => held.Name)));
    }

    [TestMethod]
    public void A_division_by_zero_names_its_divisor_and_hides_the_stale_address()
    {
        var core = WindowedCore.Nested(2);
        core.Program.Put(core.Pc, 0x40, 0x23, 0xd2);
        core[4] = 0;
        CrashReport report = core.Explain(core.Fault(6, 0x1234));
        Assert.AreEqual(("quos a2, a3, a4", "a4"), (report.Instruction, report.BadRegister!.Name));
        Assert.IsNull(report.FaultAddress);
        Assert.IsFalse(report.Registers.Any(register => register.Name == "excvaddr"));
    }

    [TestMethod]
    public void A_break_that_the_port_has_made_a_crash_is_a_panic()
    {
        var core = WindowedCore.Nested(2);
        core.Program.Put(core.Pc, 0xF0, 0x41, 0x00);
        CrashReport report = core.Explain(core.Fault(63));
        Assert.AreEqual(("panic", "break 1, 15"), (report.Cause, report.Instruction));
    }

    [TestMethod]
    public void An_instruction_of_another_option_is_shown_as_bytes()
    {
        var core = WindowedCore.Nested(2);
        core.Program.Put(core.Pc, 0x03, 0x12, 0x04);
        CrashReport report = core.Explain(core.Fault(32));
        Assert.AreEqual(("coprocessor-disabled", "bytes 03 12 04"), (report.Cause, report.Instruction));
    }

    [TestMethod]
    [DataRow(0u, 20u, "call through a null pointer from f2 (InstFetchProhibited)")]
    [DataRow(0x20300000u, 0u, "call to bad address 0x20300000 from f2 (IllegalInstruction)")]
    public void A_call_to_nowhere_names_who_made_it(uint target, uint cause, string summary)
    {
        var core = WindowedCore.Nested(2);
        core.Call(target, 2);
        CrashReport report = core.Explain(core.Fault(cause, target));
        Assert.AreEqual((summary, "callx8 a2", "a2"), (report.Summary, report.Instruction, report.BadRegister!.Name));
    }

    [TestMethod]
    public void A_jump_after_a_call_that_returned_is_not_blamed_on_that_call()
    {
        var core = WindowedCore.Nested(3);
        core.Return();
        core.Pc = 0x70000000;
        Assert.AreEqual(
            "jump to bad address 0x70000000 from a function that f1 called (InstrPIFAddrError)",
            core.Explain(core.Fault(14, core.Pc)).Summary);
    }

    [TestMethod]
    public void A_return_through_an_overwritten_address_is_told_from_a_call()
    {
        var core = WindowedCore.Nested(3);
        core[0] = 0x81414141;
        core.Return();
        CrashReport report = core.Explain(core.Fault(20, core.Pc));
        Assert.AreEqual("bad-return", report.Cause);
        Assert.AreEqual("f1", report.Backtrace.Frames[1].Function);
    }

    [TestMethod]
    public void Overwritten_code_is_the_cause_only_when_the_ELF_is_of_this_build()
    {
        var core = WindowedCore.Nested(2);
        Crash crash = core.Fault(0);
        crash.Context.Memory.Add(core.Pc, new byte[3]);
        Assert.AreEqual(
            "code in memory differs from the ELF at 0x20000083 (IllegalInstruction) in f2: " +
            "it should be l32i a9, a3, 24",
            core.Explain(crash).Summary);

        var other = new CrashData { Format = "test", BuildId = "0123456789abcdef", Crashes = { crash } };
        Report forced = ReportBuilder.Build(other, core.Program, ReportSettings.Default);
        Assert.AreEqual("illegal-instruction", forced.Crashes[0].Cause);
        Assert.Contains("0123456789abcdef", forced.Warnings.Single());
    }

    [TestMethod]
    public void Changed_code_beside_the_instruction_is_a_note()
    {
        var core = WindowedCore.Nested(2);
        Crash crash = core.Fault();
        crash.Context.Memory.Add(core.Pc + 4, new byte[] { 0xff });
        CrashReport report = core.Explain(crash);
        Assert.AreEqual("null-read", report.Cause);
        Assert.Contains("differs from the ELF", report.Notes.Single());
    }

    [TestMethod]
    public void Any_fault_after_calls_have_outgrown_the_stack_is_an_overflow()
    {
        var core = WindowedCore.Nested(4);
        Crash crash =
            core.Fault() with { Context = core.Capture() with { Stack = new StackBounds(core.StackBase, 256) } };
        CrashReport report = core.Explain(crash);
        Assert.AreEqual("stack overflow in thread audio, whose stack is 256 bytes", report.Summary);
        Assert.AreEqual("64 bytes past the end of the stack", report.BadRegister!.Meaning);
    }

    [TestMethod]
    public void A_fault_in_the_page_of_a_stray_SP_blames_SP_whichever_register_it_went_through()
    {
        var core = WindowedCore.Nested(4);
        core[3] = core[1];
        Crash crash = core.Fault(28, core[1] + 24) with { Context = core.Capture() with { Stack = new(0x30000000, 256) } };
        Assert.AreEqual($"bad stack pointer 0x{core[1]:x8} in thread audio", core.Explain(crash).Summary);
    }

    [TestMethod]
    [DataRow("stub/mix", true, "mix")]
    [DataRow("stub", true, "main")]
    [DataRow("stub/mix", false, "stub")]
    public void An_oops_from_user_mode_starts_at_the_caller_of_the_system_calls_stub(
        string top, bool isSystemCall, string function)
    {
        var core = WindowedCore.Nested(1, program: new TinyProgram(names: ["main", top]));
        core.Program.Put(core.Pc, 0x00, (byte)(isSystemCall ? 0x50 : 0x00), 0x00);
        var oops = new PanicInfo { Site = (uint)RtosReason.Oops << 4, Arguments = [0, 0, 0, 0] };
        Crash crash = core.Fault() with { Kind = CrashKind.Panic, Panic = oops };
        Assert.AreEqual($"kernel oops in {function}", core.Explain(crash).Summary);
    }

    [TestMethod]
    [DataRow(true, "double-exception")]
    [DataRow(false, "bad-sp")]
    public void A_window_handler_that_faults_inside_the_threads_stack_blames_no_SP(bool isInside, string cause)
    {
        var core = WindowedCore.Nested(2);
        Crash crash = core.Fault(26, isInside ? core[1] - 16 : 0x70000000);
        Registers registers = crash.Context.Registers!;
        registers = registers with { Pc = registers.Find("vecbase")!.Value + 0xC0, Ps = 0x40030 | (registers.WindowBase << 8) };
        crash = crash with { Kind = CrashKind.DoubleException, Context = crash.Context with { Registers = registers } };
        Assert.AreEqual(cause, core.Explain(crash).Cause);
    }

    [TestMethod]
    public void An_SP_on_some_other_stack_is_not_blamed_for_a_null_pointer()
    {
        var core = WindowedCore.Nested(4);
        CrashReport report =
            core.Explain(core.Fault() with { Context = core.Capture() with { Stack = new(0x30000000, 256) } });
        Assert.AreEqual(
            ("null-read", "SP is outside the stack of thread audio"), (report.Cause, report.Notes.Single()));
    }

    [TestMethod]
    [DataRow(new[] { 1, 0 }, "t0 t1")]
    [DataRow(new[] { 0 }, "t0")]
    [DataRow(new[] { 1, 2, 3, 1 }, "t1 t2 t3")]
    [DataRow(new[] { 1, 2, -1 }, "")]
    public void The_lock_cycle_holds_only_the_threads_that_are_in_it(int[] waitsForLockOf, string expected)
    {
        var data = new CrashData { Format = "test" };
        foreach ((int index, int other) in waitsForLockOf.Index())
        {
            data.Threads.Add(
                new ThreadContext { Id = (uint)index, Name = $"t{index}", WaitsFor = other < 0 ? null : (uint)other });
            data.Locks.Add(new LockState((uint)index, $"l{index}", (uint)index));
        }

        Report report = ReportBuilder.Build(data, null, ReportSettings.Default);
        Assert.AreEqual(expected, string.Join(' ', report.LockCycle.Select(wait => wait.Waiter)));
        Assert.StartsWith(expected.Length > 0 ? "deadlock" : "no crash", report.Headline);
    }
}
