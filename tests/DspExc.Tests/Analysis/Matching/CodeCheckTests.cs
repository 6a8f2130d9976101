using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Views;
using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Tests.Analysis.Matching;

/// <summary>
/// Inputs with no build id, against one function: ENTRY, an L32I at 3, a BEQI at 6 and a CALLX8 at 9.
/// </summary>
[TestClass]
public sealed class CodeCheckTests
{
    private const uint Start = 0xA0000000;
    private const uint Load = Start + 3;
    private const uint Branch = Start + 6;
    private const uint AfterCall = Start + 12;
    private const uint Sp = 0xA0100000;

    private readonly TinyProgram _program = new(Start, "copy", "other");

    public CodeCheckTests()
    {
        _program.Put(Branch, 0x26, 0x15, 0x02, 0xE0, 0x02, 0x00);

        // NOPs up to the next call, so that every address in between is known to be, or not to be, an instruction.
        for (uint at = AfterCall; at < Start + 0x1B; at += 3)
        {
            _program.Put(at, 0xF0, 0x20, 0x00);
        }

        _program.Put(Start + 0x1B, 0x3D, 0xF0);
    }

    [TestMethod]
    [DataRow(13u, Branch, "the beqi at 0xa0000006 cannot raise LoadStorePIFDataError")]
    [DataRow(28u, Branch - 0x20000000, "the beqi at 0x80000006 cannot raise LoadProhibited")]
    [DataRow(13u, Start + 0x50, "the ill at 0xa0000050 cannot raise LoadStorePIFDataError")]
    [DataRow(6u, Load, "the l32i at 0xa0000003 cannot raise IntegerDivideByZero")]
    [DataRow(5u, Branch + 2, "the PC, 0xa0000008, is in the middle of an instruction")]
    public void A_pc_that_cannot_be_the_faults_withholds_the_names(uint cause, uint pc, string reason)
    {
        Report report = Explain(Fault(cause, pc));

        Assert.IsFalse(report.ElfMatches);
        Assert.AreEqual(
            $"firmware.elf does not fit the crash: {reason}; give the build that crashed", report.Warnings[0]);
        Assert.AreEqual((null, null), (report.Crashes[0].Backtrace.Frames[0].Function, report.Crashes[0].Instruction));
        using var text = new StringWriter { NewLine = "\n" };
        TextReport.Write(report, text);
        Assert.StartsWith("the ELF is of another build, so its names are withheld", text.ToString().Split('\n')[1]);
    }

    [TestMethod]
    [DataRow(Branch + 1, new byte[] { 0x26, 0x28, 0x53 }, "is in the middle of an instruction")]
    [DataRow(Branch + 3, new byte[] { 0x22, 0x63, 0x05, 0xF0, 0x20, 0x00 }, "the nop at")]
    [DataRow(Branch, new byte[] { 0x21, 0xFF, 0xFF }, "the l32r at")]
    public void An_access_to_another_address_is_no_excuse(uint pc, byte[] code, string reason) =>
        Assert.Contains(reason, Explain(Replace(Fault(13, pc), code)).Warnings[0]);

    [TestMethod]
    public void Force_gives_the_names_but_draws_no_conclusion_from_the_code()
    {
        Report report = Explain(new CodeOptions { Force = true }, Fault(13, Branch));

        Assert.IsFalse(report.ElfMatches);
        Assert.AreEqual(
            ("copy", null), (report.Crashes[0].Backtrace.Frames[0].Function, report.Crashes[0].Instruction));
    }

    [TestMethod]
    public void A_build_id_outranks_the_code()
    {
        var data = new CrashData { Format = "test", BuildId = _program.BuildId, Crashes = { Fault(13, Branch) } };

        Assert.IsTrue(ReportBuilder.Build(data, _program, ReportSettings.Brief).ElfMatches);
    }

    [TestMethod]
    [DataRow("a stale PC")]
    [DataRow("a PC of zero")]
    [DataRow("a PC in ROM")]
    [DataRow("a wild jump into an instruction")]
    [DataRow("a wild jump to bytes that read as the load")]
    [DataRow("a store's bus error one instruction late")]
    [DataRow("a fetch error")]
    [DataRow("an interrupt")]
    [DataRow("a watchdog whose cause is no EXCCAUSE")]
    [DataRow("a late bus error")]
    [DataRow("a refill of the TLB")]
    [DataRow("a double exception")]
    [DataRow("a double exception that shows only in DEPC")]
    [DataRow("a window that could not be spilled")]
    [DataRow("an ENTRY")]
    [DataRow("overwritten code")]
    [DataRow("an unknown bundle")]
    [DataRow("an instruction of another option")]
    [DataRow("an interrupted PC among the return addresses")]
    [DataRow("a backtrace of calls and not of return addresses")]
    [DataRow("a smashed stack")]
    public void The_right_file_is_not_accused_of(string situation)
    {
        Crash atBranch = Fault(28, Branch);
        Crash crash = situation switch
        {
            "a stale PC" => Fault(13, Branch + 1) with { PcIsStale = true },
            "a PC of zero" => Fault(13, 0),
            "a PC in ROM" => Fault(13, 0x9F180010),
            "a wild jump into an instruction" => Fault(0, Branch + 1, returnsTo: Branch),
            "a wild jump to bytes that read as the load" => Replace(Fault(13, Branch + 1), 0x26, 0x28, 0x63),
            "a store's bus error one instruction late" =>
                Replace(Fault(13, Branch + 3), 0x22, 0x63, 0x06, 0xF0, 0x20, 0x00),
            "a fetch error" => Fault(20, Branch + 1),
            "an interrupt" => Fault(4, Branch),
            "a watchdog whose cause is no EXCCAUSE" => Fault(6, Branch) with { Kind = CrashKind.Hang },
            "a late bus error" => Fault(15, Branch),
            "a refill of the TLB" => Fault(24, Branch),
            "a double exception" => atBranch with { Kind = CrashKind.DoubleException },
            "a double exception that shows only in DEPC" => atBranch with
            {
                Context = new() { Registers = new() { Pc = Branch, Special = [new("depc", 0xA0020085)] } },
            },
            "a window that could not be spilled" => Fault(29, Branch) with { ExcVaddr = Sp - 16 },
            "an ENTRY" => Fault(29, Start),
            "overwritten code" => WithCode(atBranch, 0x22, 0x23, 0x00),
            "an unknown bundle" => Replace(atBranch, 0x0E, 0x11, 0x22),
            "an instruction of another option" => Replace(atBranch, 0x03, 0x02, 0x00),
            "an interrupted PC among the return addresses" => Recorded(Fault(63, Load), AfterCall, Start + 0x15),
            "a backtrace of calls and not of return addresses" => Recorded(Fault(63, Load), AfterCall - 3),
            _ => Recorded(Fault(28, Load), 0x41414141, 0x42424242, Start + 0x40),
        };

        Report report = Explain(crash);

        Assert.IsNull(report.ElfMatches, string.Join('\n', report.Warnings));
    }

    [TestMethod]
    public void Return_addresses_that_follow_no_call_accuse_the_file_unless_one_stray_write_explains_them()
    {
        Assert.Contains(
            "2 of 3 return addresses follow no call",
            Explain(Recorded(Fault(28, Load), Start + 0x14, AfterCall, Start + 0x17)).Warnings[0]);
        Assert.Contains("0xa0000015 follows no call", Explain(Fault(5, Load, returnsTo: Start + 0x15)).Warnings[0]);

        Report doubted = Explain(Fault(28, Load, returnsTo: Start + 0x15));
        Assert.IsNull(doubted.ElfMatches);
        Assert.Contains("either the stack is damaged, or firmware.elf is another build", doubted.Notes[0]);
    }

    [TestMethod]
    public void In_a_log_of_several_builds_only_a_crash_that_proves_the_file_keeps_its_names()
    {
        Crash proof = Recorded(Fault(28, Load), AfterCall, _program.ReturnAddress(0, 1));

        Report report = Explain(Fault(13, Branch), Fault(13, Load), proof);

        Assert.AreEqual(",,copy", string.Join(',', report.Crashes.Select(crash => crash.Backtrace.Frames[0].Function)));
        Assert.AreEqual("the names of this crash come from firmware.elf", report.Crashes[2].Notes.Single());
    }

    [TestMethod]
    [DataRow(0x100u, 0x200u, 0x100u + 964, "write", "a0")]
    [DataRow(0x100u, 0x200u, 0x200u + 394, "read", "a13")]
    [DataRow(0x100u, 0x100u + 964 - 394, 0x100u + 964, "access", null)]
    [DataRow(0x100u, 0x200u, 0x10u, "access", null)]
    public void In_a_bundle_a_register_is_blamed_only_when_one_access_fits(
        uint a0, uint a13, uint address, string verb, string? blamed)
    {
        _program.Put(Load, Convert.FromHexString("de105df519d7"));
        var registers = new Registers { Pc = Load, Ar = [a0, Sp, .. new uint?[11], a13] };
        Crash crash = Fault(13, Load) with { ExcVaddr = address, Context = new() { Registers = registers } };

        CrashReport report = Explain(new CodeOptions { Family = CoreFamily.Ace }, crash).Crashes[0];

        Assert.AreEqual("{ s32i a13, a0, 964; l16ui a5, a13, 394 }", report.Instruction);
        Assert.AreEqual(($"null-{verb}", blamed), (report.Cause, report.BadRegister?.Name));
    }

    [TestMethod]
    [DataRow(0x18u, "null pointer read at offset 0x18 in copy")]
    [DataRow(0x20u, "exception whose real cause was probably overwritten (Alloca) in copy")]
    public void An_overwritten_cause_is_recovered_when_the_instruction_gives_the_address(
        uint address, string summary) =>
        Assert.AreEqual(summary, Explain(Fault(5, Load) with { ExcVaddr = address }).Crashes[0].Summary);

    private static Crash Fault(uint cause, uint pc, uint returnsTo = 0) => new()
    {
        Kind = cause == ExceptionCause.SoftwarePanic ? CrashKind.Panic : CrashKind.Exception,
        ExcCause = cause,
        ExcVaddr = 0x18,
        Context = new() { Registers = new() { Pc = pc, Ar = [returnsTo, Sp, 0, 0] } },
    };

    private static Crash Recorded(Crash crash, params uint[] returns) => crash with
    {
        RecordedFrames =
            [.. returns.Prepend(crash.Context.Registers!.Pc!.Value).Select(pc => new RecordedFrame(pc, null, pc))],
    };

    private static Crash WithCode(Crash crash, params byte[] bytes)
    {
        crash.Context.Memory.Add(Branch, bytes);
        return crash;
    }

    private Crash Replace(Crash crash, params byte[] bytes)
    {
        _program.Put(Branch, bytes);
        return crash;
    }

    private Report Explain(params Crash[] crashes) => Explain(CodeOptions.None, crashes);

    private Report Explain(CodeOptions options, params Crash[] crashes)
    {
        var data = new CrashData { Format = "test", OneIncident = false };
        data.Crashes.AddRange(crashes);
        return ReportBuilder.Build(data, _program, ReportSettings.Default with { Code = options });
    }
}
