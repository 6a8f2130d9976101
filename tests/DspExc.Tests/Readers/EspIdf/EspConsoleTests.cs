using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Readers.Model;
using static DspExc.Tests.Readers.OtherFirmwareLogs;

namespace DspExc.Tests.Readers.EspIdf;

[TestClass]
public sealed class EspConsoleTests
{
    private const string Abort = "abort() was called at PC 0x400d00fd on core 0\n";

    [TestMethod]
    [DataRow(": Core  1 panic'ed (LoadProhibited). Exception was unhandled.\nCore  1 register dump:")]
    [DataRow(": Core 1 panic\u2019ed (LoadProhibited)\n. Exception was unhandled.\nRegister dump:")]
    [DataRow(" of type LoadProhibited occurred on core  1. Exception was unhandled.\nRegister dump:")]
    public void Every_wording_of_an_exception_gives_the_same_crash(string heading)
    {
        CrashData data = Facts.Read($"Guru Meditation Error{heading}\n{EspRegisters}\n{EspBacktrace}");

        Assert.AreEqual(("esp-idf-panic", true), (data.Format, data.Complete));
        Facts.AssertHas(data.Crashes.Single(), "core=1 cause=1c vaddr=18 pc=400d0000 a15=10f lend=4000c216");
    }

    [TestMethod]
    [DataRow("0x400cfffd")]
    [DataRow("0x400d0000")]
    public void Frames_get_back_what_either_version_subtracted(string first)
    {
        Crash crash = Facts.Read(Guru.Replace("Backtrace: 0x400cfffd", "Backtrace: " + first)).Crashes.Single();

        Assert.AreEqual("400d0000 400d0100 40088abf", string.Join(' ', crash.RecordedFrames.Select(f => $"{f.Pc:x}")));
    }

    [TestMethod]
    [DataRow("IntegerDivideByZero).", 6, "core 1 crashed: division by zero (IntegerDivideByZero) at pc 0x400d0000")]
    [DataRow("Interrupt wdt timeout on CPU1).", 6, "core 1 hung: stuck at 0x400d0000: the interrupt watchdog expired")]
    [DataRow("Double exception).", 2, "core 1 crashed: double exception")]
    [DataRow("Cache disabled but cached memory region accessed).", 7, "while the cache was off")]
    [DataRow("Cache error).\nCache disabled but cached memory region accessed", 7, "while the cache was off")]
    [DataRow(
        "Cache disabled but cached memory region accessed).\nMMU entry fault error at 0x3c010000",
        7,
        "panic at pc 0x400d0000: MMU entry fault error at 0x3c010000")]
    [DataRow("Unhandled debug exception).\nDebug exception reason: BREAK instr", 1, "debug exception: BREAK instr")]
    [DataRow(
        "Unhandled debug exception).\nDebug exception reason: Stack canary watchpoint triggered (Tmr Svc)",
        1,
        "core 1 crashed: stack overflow in thread Tmr Svc")]
    public void The_heading_tells_whose_number_the_cause_is(string reason, int cause, string headline)
    {
        string log = $"Guru Meditation Error: Core  1 panic'ed ({reason}\nCore  1 register dump:\n"
            + EspRegisters.Replace("0x0000001c", $"0x{cause:x8}");

        Assert.Contains(headline, Headline(log));
        Assert.AreEqual(
            reason.StartsWith("Integer", StringComparison.Ordinal), Facts.Read(log).Crashes[0].ExcCause is not null);
    }

    [TestMethod]
    public void Without_the_heading_only_a_cause_that_cannot_be_its_own_is_believed()
    {
        Assert.AreEqual(28u, Facts.Read(EspRegisters).Crashes.Single().ExcCause);
        Assert.IsNull(Facts.Read(EspRegisters.Replace("0x0000001c", "0x00000006")).Crashes.Single().ExcCause);
    }

    [TestMethod]
    public void A_cache_error_that_names_no_core_takes_that_of_its_registers()
    {
        string log = Guru.Replace("1 panic'ed (LoadProhibited)", "/ panic'ed (Cache error)");

        Assert.AreEqual("core 1 crashed: panic at pc 0x400d0000: Cache error", Headline(log));
    }

    [TestMethod]
    [DataRow(Abort, "core 0 crashed: panic: abort() was called at PC 0x400d00fd on core 0")]
    [DataRow("assert failed: int Ring::put(int) ring.cpp:21 (n < f(2))\n", "assertion failed at ring.cpp:21: n < f(2)")]
    [DataRow("assert failed: 0x40081234 <cached disabled>:9\n", "assertion failed: 0x40081234 <cached disabled>:9")]
    [DataRow("assertion \"a && \"b\"\" failed: file \"C:/a b/c.c\", line 5,\n" + Abort, "C:/a b/c.c:5: a && \"b\"")]
    [DataRow("/idf/queue.c:720 (xQueueSend)- assert failed!\n" + Abort, "assertion failed at /idf/queue.c:720")]
    [DataRow("***ERROR*** A stack overflow in task rx has been detected.\n", "stack overflow in thread rx")]
    [DataRow("***ERROR*** A stack overflow in task rx has been detected.\n" + Abort, "0 crashed: stack overflow")]
    [DataRow("Stack smashing protect failure!\n\n" + Abort, "core 0 crashed: panic: stack smashing")]
    [DataRow(
        "ESP_ERROR_CHECK failed: esp_err_t 0x101 (ESP_ERR_NO_MEM) at 0x40081234\n0x40081234: check at err.c:4\n\n"
            + "file: \"main/app.c\" line 33\nfunc: app_main\nexpression: start(&bus)\n\n" + Abort,
        "failed at main/app.c:33: start(&bus); ESP_ERROR_CHECK failed with 0x101 (ESP_ERR_NO_MEM)")]
    public void A_message_its_abort_and_its_backtrace_are_one_crash(string message, string headline)
    {
        string log = $"{message}\n{EspBacktrace}\nRebooting...\n";

        Assert.HasCount(3, Facts.Read(log).Crashes.Single().RecordedFrames);
        Assert.Contains(headline, Headline(log));
    }

    [TestMethod]
    public void What_the_heap_s_check_said_stays_with_the_crash() => Facts.AssertWarns(
        Facts.Read("CORRUPT HEAP: Bad tail at 0x3ffb1234\n" + EspAssertion).Crashes.Single(), "Bad tail at 0x3ffb1234");

    [TestMethod]
    public void Both_cores_of_an_interrupt_watchdog_are_one_crash()
    {
        string log = "Guru Meditation Error: Core  1 panic'ed (Interrupt wdt timeout on CPU1)\nCore 1 register dump:\n"
            + EspRegisters + "Core 1 was running in ISR context:\n"
            + "EPC1    : 0x400d7001  EPC2    : 0x00000000  EPC3    : 0x00000000  EPC4    : 0x400d0000\n" + EspBacktrace
            + "Core 0 register dump:\n" + EspRegisters.Replace("0x400d0000", "0x400e0000") + EspBacktrace;

        Crash crash = Facts.Read(log).Crashes.Single();

        Facts.AssertHas(crash, "core=1 pc=400d0000 epc1=400d7001");
        Assert.AreEqual((0, 0x400e0000u), (crash.OtherCores.Single().Core, crash.OtherCores[0].Registers!.Pc));
    }

    [TestMethod]
    public void The_task_watchdog_blames_the_late_core_and_not_the_first_that_it_prints()
    {
        CrashData data = Facts.Read(TaskWatchdog);

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("esp-idf-task-wdt", CrashKind.Hang, "mixer"), (data.Format, crash.Kind, crash.Context.Name));
        Facts.AssertHas(crash, "core=1 frame0=40084d04 frame1=40082b02 frame2=400d5e05");
        Assert.AreEqual(0x400E1A01u, crash.OtherCores.Single().RecordedFrames[0].PrintedPc);
        Assert.AreEqual(
            "core 1 hung: the task watchdog was not reset by IDLE1 on core 1; core 1 was running mixer",
            Headline(TaskWatchdog));
        Assert.IsEmpty(crash.Warnings);
    }

    [TestMethod]
    public void The_backtrace_of_another_task_than_the_late_one_is_marked() => Facts.AssertWarns(
        Facts.Read(TaskWatchdog.Replace("- IDLE1", "- decoder")).Crashes.Single(), "that of mixer");

    [TestMethod]
    public void Triage_tells_the_task_watchdog_s_reports_apart_by_their_tasks()
    {
        Assert.AreEqual(Signature(TaskWatchdog), Signature(TaskWatchdog.Replace("400D5E05", "400D5E45")));
        Assert.AreNotEqual(Signature(TaskWatchdog), Signature(TaskWatchdog.Replace("mixer", "decoder")));

        static string Signature(string log)
        {
            Report report = ReportBuilder.Build(Facts.Read(log), null, ReportSettings.Default);
            return new SignatureBuilder(report, report.Crashes[0], null).Build();
        }
    }

    [TestMethod]
    public void A_backtrace_that_is_announced_and_absent_is_missed() =>
        Assert.IsFalse(Facts.Read(TaskWatchdog[..TaskWatchdog.LastIndexOf("Backtrace:")]).Complete);

    [TestMethod]
    public void A_crash_of_the_panic_handler_is_not_taken_for_a_bug_of_its_own()
    {
        const string Start = "Guru Meditation Error: Core  1 panic'ed (";
        CrashData loop = Facts.Read($"{Start}Cache disabled but cached memory region accessed)\n"
            + $"{Start}IllegalInstruction).\n{Start}IllegalInstruction).\n");
        CrashData dumping = Facts.Read(EspAssertion + Guru + "Re-entered core dump!\n");

        Assert.AreEqual(CrashKind.Panic, loop.Crashes.Single().Kind);
        Assert.Contains("handler then crashed", loop.Notes.Single());
        Facts.AssertWarns(dumping.Crashes[1], "of the panic handler");
    }

    [TestMethod]
    public void The_elf_s_hash_names_the_build_unless_the_log_has_several()
    {
        CrashData mixed = Facts.Read(Guru + Guru.Replace("1b43c5e74", "2c54d6f85"));

        Assert.AreEqual("1b43c5e74", Facts.Read(Guru + Guru).BuildId);
        Assert.AreEqual("1b43c5e74", Facts.Read(EspAssertion + OnConsole(EspCoreBuilder.Core(29))).BuildId);
        Assert.IsNull(Facts.Read(Guru.Replace("1b43c5e74", "000000000")).BuildId);
        Assert.IsNull(mixed.BuildId);
        Assert.Contains("several builds", mixed.Notes.Single());
    }

    [TestMethod]
    public void An_abort_belongs_to_the_task_watchdog_only_when_that_announces_it()
    {
        string lists = TaskWatchdog[..TaskWatchdog.IndexOf("Print", StringComparison.Ordinal)];
        string aborted = $"{lists}Aborting.\n{Abort}{EspBacktrace}";

        Assert.StartsWith("core 0 crashed: panic: the task watchdog", Headline(aborted));
        Assert.HasCount(1, Facts.Read(aborted).Crashes);
        Assert.HasCount(2, Facts.Read($"{lists}\n{Abort}{EspBacktrace}").Crashes);
    }

    [TestMethod]
    public void Each_boot_s_crash_counts_but_a_handler_that_repeats_its_heading_does_not()
    {
        string heading = Guru[..Guru.IndexOf('\n')] + "\n";

        Assert.HasCount(3, Facts.Read(Guru + Guru + EspAssertion).Crashes);
        Assert.HasCount(1, Facts.Read(heading + heading + heading).Crashes);
    }

    [TestMethod]
    public void A_print_and_its_core_dump_are_one_crash_with_the_best_of_both()
    {
        CrashData data = Facts.Read(EspOldAssertion + OnConsole(EspCoreBuilder.Core(29)) + "Rebooting...\n" + Guru);

        Crash crash = data.Crashes[0];
        Assert.AreEqual(("esp-idf-core", 2, true), (data.Format, data.Crashes.Count, data.Complete));
        Assert.AreEqual((CrashKind.Assert, null, "main"), (crash.Kind, crash.ExcCause, crash.Context.Name));
        Facts.AssertHas(crash, "core=1 line=58 pc=400d0000 frame2=40088abc [3ffb1700]=0");
        Assert.Contains("IDLE0", data.Threads.Select(thread => thread.Name));
    }

    [TestMethod]
    public void A_damaged_core_dump_does_not_take_its_print_with_it()
    {
        CrashData data = Facts.Read(Guru + "================= CORE DUMP START =================\nAAAA\n");

        Facts.AssertHas(data.Crashes.Single(), "cause=1c");
        Assert.Contains("its core dump is left out", data.Warnings.Single());
    }

    [TestMethod]
    public void A_pasted_backtrace_is_a_crash_but_zephyr_s_stays_zephyr_s()
    {
        const string Zephyr = " ** FATAL EXCEPTION\n ** CPU 0 EXCCAUSE 28 (load prohibited)\n"
            + " **  PC 0x400d0000 VADDR 0\nBacktrace:0x400cfffd:0x3ffb17c0 0x400d00fd:0x3ffb17e0\n";

        Assert.AreEqual("esp-idf-panic", Facts.Read(EspBacktrace).Format);
        Assert.AreEqual("zephyr-fatal", Facts.Read("I (31) boot: ESP-IDF v5.1 2nd stage bootloader\n" + Zephyr).Format);
        Assert.HasCount(1, Facts.Read(Zephyr.Replace("trace:", "trace: ")).Crashes);
        Assert.HasCount(2, Facts.Read(Abort + Zephyr).Crashes[1].RecordedFrames);
    }

    [TestMethod]
    [DataRow("I (9) app: ready\nassertion \"ok\" failed: file \"host.c\", line 3\n")]
    [DataRow("I (9) app: ESP_ERROR_CHECK_WITHOUT_ABORT failed: esp_err_t 0x101 at 0x40081234\n")]
    [DataRow("I (9) app: PC : 0x400d0000 is fine\nI (9) cpu_start: ELF file SHA256:  1b43c5e74...\n")]
    [DataRow("I (9) app: ok\n#0 panic_abort (details=0x3ffb1000 \"abort() was called at PC 0x400d00fd on core 0\")\n")]
    public void Messages_that_stop_nothing_are_no_crash(string log) => Assert.IsEmpty(Facts.Read(log).Crashes);
}
