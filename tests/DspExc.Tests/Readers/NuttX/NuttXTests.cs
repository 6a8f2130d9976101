using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Tests.Readers.NuttX;

[TestClass]
public sealed class NuttXTests
{
    private const string Log = OtherFirmwareLogs.NuttX;

    private static readonly string Registers = Log[Log.IndexOf("[CPU1] up_dump", StringComparison.Ordinal)..];

    [TestMethod]
    public void An_exception_is_unwound_through_its_stack_and_not_placed_in_its_handler()
    {
        CrashData data = Facts.Read(Log);

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("nuttx-panic", true, "audio out"), (data.Format, data.Complete, crash.Context.Name));
        Assert.AreEqual((16, new StackBounds(0x3ffe1800, 2048)), (crash.StackWords, crash.Context.Stack));
        Facts.AssertHas(crash, "core=1 cause=1d vaddr=24 a10=20a lcount=3");
        Facts.AssertLacks(crash, "file line");
        Report report = ReportBuilder.Build(data, null, ReportSettings.Default);
        Assert.AreEqual(
            "400d2222 400d3333 400d4444",
            string.Join(' ', report.Crashes[0].Backtrace.Frames.Select(f => $"{f.Pc:x}")));
    }

    [TestMethod]
    [DataRow("_assert: Assertion failed n > 0: at file: mm/free.c:71 task: init 0x400d1111", "at mm/free.c:71: n > 0")]
    [DataRow("_assert: Assertion failed : at file: mm/free.c:71 task: init 0x400d1111", "failed at mm/free.c:71")]
    [DataRow("up_assert: Assertion failed at file:mm/free.c line: 71 task: init", "failed at mm/free.c:71")]
    [DataRow("_assert: Assertion failed panic: at file: mm/free.c:71 task: init 0x400d1111", "panic at mm/free.c:71")]
    [DataRow("xtensa_panic: Unhandled Exception 3 task: init", "unhandled kernel exception")]
    public void A_stop_in_software_is_not_given_the_cause_that_was_left_in_memory(string message, string headline)
    {
        string log = $"{message}\n{Registers}";

        Assert.EndsWith(headline, OtherFirmwareLogs.Headline(log));
        Assert.AreEqual("init", Facts.Read(log).Crashes.Single().Context.Name);
        Facts.AssertLacks(Facts.Read(log).Crashes[0], "cause vaddr");
    }

    [TestMethod]
    public void A_print_that_has_lost_its_start_is_still_a_crash()
    {
        string assertion = Log[Log.IndexOf("dump_assert_info: Assertion", StringComparison.Ordinal)..];
        CrashData rows = Facts.Read(Log[Log.IndexOf("up_dump_register:   SAR", StringComparison.Ordinal)..]);

        Facts.AssertHas(Facts.Read(assertion).Crashes.Single(), "cause=1d vaddr=24");
        Facts.AssertHas(rows.Crashes.Single(), "sar=18 [3ffe1400]=800d4444");
        Facts.AssertLacks(rows.Crashes[0], "cause vaddr");
    }

    [TestMethod]
    public void The_registers_of_other_tasks_do_not_replace_those_of_the_crash() =>
        Facts.AssertHas(Facts.Read(Log + Registers.Replace("400d2222", "400d9999")).Crashes.Single(), "pc=400d2222");
}
