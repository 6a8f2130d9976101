using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Symbols;
using static DspExc.Tests.Readers.Zephyr.ZephyrLog;

namespace DspExc.Tests.Readers.Zephyr;

/// <summary>What a Zephyr log says about why it stopped.</summary>
[TestClass]
public sealed class ZephyrReasonTests
{
    private const string Assertion = "ASSERTION FAIL [0] @ app/ring.c:88\n";
    private const string LeftStack = " ** FATAL EXCEPTION\n ** CPU 0 EXCCAUSE 0 (illegal instruction)\n"
        + " ** VADDR (nil) Invalid SP 0x51a0\n";

    private static readonly string Panic =
        Heading(63, 0xa0031003) + Rows(0xa0042220, 0xa0090100, a2: 4) + Ending(4, "Kernel panic");

    [TestMethod]
    [DataRow("\tring is full\n", "ring is full")]
    [DataRow("ring is full\n", "ring is full")]
    [DataRow("    ring is full\n", "ring is full")]
    [DataRow("^Iring is full\n", "ring is full")]
    [DataRow("", null)]
    [DataRow("@ zephyr/lib/os/assert.c:44\n", null)]
    [DataRow("I: another core is busy\n", null)]
    [DataRow("[00:00:01.000,000] <inf> app: tick\n", null)]
    public void An_assertions_message_is_found_with_or_without_its_tab(string next, string? message)
    {
        CrashReport crash = OnlyCrash(Assertion + next + SampleLogs.Prefix(Panic, _ => "E: "));
        Assert.AreEqual(
            "assertion failed at app/ring.c:88: 0" + (message is null ? "" : $"; {message}"), crash.Summary);
    }

    [TestMethod]
    [DataRow("[00:00:07.499,000] <err> dma: no free channel", "[00:00:07.500,000] <err> os: ", "no free channel")]
    [DataRow("[00:00:02.000,000] <err> dma: no free channel", "[00:00:07.500,000] <err> os: ", "kernel panic")]
    [DataRow("[00:00:07.500,000] <inf> dma: no free channel", "[00:00:07.500,000] <err> os: ", "kernel panic")]
    [DataRow("[    7.499900] <err> dma: no free channel", "[    7.500000] <err> os: ", "no free channel")]
    [DataRow("[00004410] <err> dma: no free channel", "[00004411] <err> os: ", "no free channel")]
    [DataRow("[00000010] <err> dma: no free channel", "[00004411] <err> os: ", "kernel panic")]
    [DataRow("E: double free of 0x5000", "E: ", "double free of 0x5000")]
    [DataRow("E: no free channel", "E: ", "the last error logged was \"no free channel\"")]
    [DataRow("abort()", "E: ", "abort()")]
    public void The_error_line_before_a_panic_is_its_reason_unless_it_is_old(string line, string prefix, string detail)
    {
        CrashReport crash = OnlyCrash($"{line}\n{SampleLogs.Prefix(Panic, _ => prefix)}");
        Assert.AreEqual($"panic raised from 0xa0042220: {detail}", crash.Summary);
        Assert.AreEqual("panic raised from 0xa0042220", crash.RedactedSummary);
    }

    [TestMethod]
    public void An_error_line_is_no_reason_for_a_fault() => Assert.DoesNotContain(
        "heap", OnlyCrash("E: heap is low\n" + SampleLogs.Prefix(SampleLogs.Zephyr, _ => "E: ")).Summary);

    [TestMethod]
    public void A_panics_signature_starts_at_the_panic_routine_and_ignores_the_error_line()
    {
        Assert.StartsWith("panic: 0xa0031003 from 0xa0042220 message ", SignatureOf(Panic));
        Assert.AreEqual(SignatureOf(Panic), SignatureOf("E: heap corruption\n" + Panic));

        static string SignatureOf(string log)
        {
            Report report = Explain(log);
            return new SignatureBuilder(report, report.Crashes[0], null).Build();
        }
    }

    [TestMethod]
    public void An_oops_has_no_heading_and_is_whole_without_it()
    {
        string oops = Rows(0x80102224, 0x140100, a2: 3)
            + Backtrace("", (0x2003, 0x140100), (0x102224, 0x140110), (0x103330, 0x140130)) + Ending(3, "Kernel oops");
        Report report = Explain(oops);
        Assert.AreEqual(
            ("core 0 crashed: kernel oops raised from 0x00102224", true), (report.Headline, report.Complete));
        Assert.IsFalse(Explain(oops.Replace(" ** SAR 0x2\n", "", StringComparison.Ordinal)).Complete);
    }

    [TestMethod]
    public void An_invalid_SP_has_left_its_stack()
    {
        Report report = Explain(LeftStack + Ending(0, "CPU exception"));
        Assert.AreEqual(
            ("bad-sp", "the stack pointer left its stack in thread mixer: probably a stack overflow", true),
            (report.Crashes[0].Cause, report.Crashes[0].Summary, report.Complete));
    }

    [TestMethod]
    [DataRow(LeftStack, 2u, "stack-overflow")]
    [DataRow(LeftStack, 7u, "bad-sp")]
    [DataRow("", 2u, "stack-overflow")]
    [DataRow("", 7u, "illegal-instruction")]
    public void A_failed_sentinel_check_is_told_by_a2_in_the_coredump(string print, uint a2, string cause)
    {
        byte[] registers = [3, 2, 0, 1, .. SampleDumps.Words([0x4003, 0, 0, 0, 0x60120, 0, 0x80005550, 0x5200, a2])];
        registers = [.. registers, .. new byte[4 * 16]];
        byte[] dump =
        [
            .. SampleDumps.ZephyrPieces()[0], (byte)'A', 1, 0, (byte)registers.Length, 0, .. registers,
            (byte)'M', 1, 0, .. SampleDumps.Words(0x5400, 0x5408, 0xF0F0F0F0, 0),
        ];
        string lines = string.Concat(dump.Chunk(32).Select(row => $"#CD:{Convert.ToHexStringLower(row)}\n"));
        Report report = Explain($"{print}#CD:BEGIN#\n{lines}#CD:END#\n");
        Assert.AreEqual(cause, Assert.ContainsSingle(report.Crashes).Cause);
        Assert.DoesNotContain("no registers", TextOf(report));
    }

    [TestMethod]
    [DataRow("Stack Check Fail!", "stack-overflow")]
    [DataRow("Kernel OOPS!", "panic")]
    [DataRow("Kernel Panic!", "panic")]
    public void The_errors_of_version_1_are_read(string words, string cause) =>
        Assert.AreEqual(cause, OnlyCrash($"***** {words} *****\nCurrent thread ID = 0x7100\n").Cause);

    [TestMethod]
    public void The_text_names_the_running_thread() =>
        Assert.Contains("the running thread was ll_thread3", TextOf(Explain(SampleLogs.Zephyr)));

    [TestMethod]
    public void A_bare_Exception_Caught_is_an_exception_of_unknown_cause() => Assert.AreEqual(
        "exception of unknown cause",
        OnlyCrash(SampleLogs.Dmesg("ipc rx      : 0x1b0a0000|0x0\nDSP panic!\n")).Summary);

    [TestMethod]
    public void A_failed_test_is_a_log_with_no_crash() => Assert.IsEmpty(
        Facts.Read("START - test_mix\n\nAssertion failed at app/t.c:12: mix: (a == b is false)\n").Crashes);

    [TestMethod]
    [DataRow("***** BUS FAULT *****\nr0/a1:  0x00000001  r1/a2:  0x00000002\n xpsr:  0x21000000\n", "ARM")]
    [DataRow("ELR_ELn: 0x0000000040001000\nESR_ELn: 0x0000000096000045\n", "64-bit ARM")]
    [DataRow(" mcause: 5, Load access fault\n   mepc: 42001000\n", "RISC-V")]
    [DataRow("EAX: 0x00000000, EBX: 0x00000001\n", "x86")]
    public void Another_processors_error_is_named_and_not_read(string rows, string processor)
    {
        string print = SampleLogs.Prefix(rows + Ending(0, "CPU exception"), _ => "E: ");
        string bare = Ending(1, "Unhandled interrupt");
        foreach (string log in (string[])[print, Assertion + print, bare + print + bare])
        {
            Assert.Contains(
                $"a Zephyr fatal error on {processor}, not Xtensa, which dspexc does not read",
                Assert.ThrowsExactly<DspExcException>(() => Facts.Read(log)).Message);
        }

        Report both = Explain(print + SampleLogs.Zephyr);
        Assert.AreEqual("bad-write", Assert.ContainsSingle(both.Crashes).Cause);
        Assert.Contains($"on {processor}, not Xtensa", TextOf(both));
    }
}
