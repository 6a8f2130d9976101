using DspExc.Analysis.Reports;
using DspExc.Readers.Model;

namespace DspExc.Tests.Readers.Text;

[TestClass]
public sealed class LogContentTests
{
    [TestMethod]
    public void An_ipc3_oops_gives_its_registers_and_stack()
    {
        CrashData data = Facts.Read(SampleLogs.Dmesg(SampleLogs.Ipc3));

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("sof-oops-ipc3", true), (data.Format, data.Complete));
        Assert.AreEqual(
            (CrashKind.Exception, false, 32, 2L), (crash.Kind, crash.PcIsStale, crash.StackWords, crash.InputLine));
        Facts.AssertHas(crash, "cause=1c vaddr=128 pc=be0a1234 ps=60f25 sar=7 epc7=be0a789a depc=be0a89ab eps2=60222 "
            + "intenable=a0b0c interrupt=d0e [be1f0100]=10000001 [be1f017c]=80000004");
        Facts.AssertLacks(crash, "core file line a0");
    }

    [TestMethod]
    public void A_software_panic_on_an_old_kernel_has_a_stale_pc_and_two_rows_of_dsp_stack()
    {
        Crash crash = Facts.Read(SampleLogs.Dmesg(SampleLogs.OldIpc3Panic)).Crashes.Single();

        Assert.AreEqual((CrashKind.Assert, true, 32), (crash.Kind, crash.PcIsStale, crash.StackWords));
        Facts.AssertHas(crash, "cause=3f file=src/audio/mixer.c line=417 [92500200]=aa01 [92500240]=bb01");
        Assert.AreEqual(32, crash.Context.Memory.Pieces.Sum(piece => piece.Bytes.Length));
        Facts.AssertWarns(crash, "host memory");
        Facts.AssertWarns(crash, "cause 63");
    }

    [TestMethod]
    public void The_rows_of_2018_are_consecutive_though_their_labels_count_words()
    {
        Crash crash = Facts.Read(SampleLogs.Dmesg("""
            stack dump from 0xff300100
            0xff300100: 0x00000001 0x00000002 0x00000003 0x00000004
            0xff300104: 0x00000005 0x00000006 0x00000007 0x00000008
            0xff300108: 0x00000009 0x0000000a 0x0000

            """)).Crashes.Single();

        Assert.AreEqual(10, crash.StackWords);
        Facts.AssertHas(crash, "[ff300110]=5 [ff300124]=a");
    }

    [TestMethod]
    public void An_ipc4_oops_loses_its_placeholders_and_doubts_cause_5()
    {
        CrashData data = Facts.Read(SampleLogs.Dmesg(SampleLogs.Ipc4));

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("sof-oops-ipc4", true, 0, 16), (data.Format, data.Complete, crash.StackWords, crash.ArWords));
        Facts.AssertHas(crash, "cause=5 pc=a0071abc sar=11 a0=a0072def a1=a0120f40 a15=ff");
        Facts.AssertLacks(crash, "epc2 eps2 depc intenable interrupt");
        Facts.AssertWarns(crash, "placeholder");
        Facts.AssertWarns(crash, "cause 5");
    }

    [TestMethod]
    public void A_cut_oops_takes_its_cause_from_the_name_and_is_incomplete()
    {
        string log = SampleLogs.Dmesg(SampleLogs.Ipc3);
        CrashData data = Facts.Read(log[..log.IndexOf("0x0000001c", StringComparison.Ordinal)] + "0x0000001");

        Assert.AreEqual(28u, data.Crashes.Single().ExcCause);
        Assert.IsFalse(data.Complete);
    }

    [TestMethod]
    public void Crashes_stay_apart_and_a_record_printed_again_is_marked()
    {
        string again = SampleLogs.OldIpc3Panic.Replace("error : DSP panic!", "error: firmware boot failure");
        string log = SampleLogs.Dmesg("DSP panic!\n" + SampleLogs.OldIpc3Panic + again + SampleLogs.Ipc3)
            + SampleLogs.Mtrace(SampleLogs.Zephyr + SampleLogs.Zephyr);

        List<Crash> crashes = Facts.Read(log).Crashes;

        Assert.AreEqual(",63,63,28,29,29", string.Join(',', crashes.Select(crash => crash.ExcCause)));
        Assert.AreEqual(",,1,,,", string.Join(',', crashes.Select(crash => crash.RepeatOf)));
    }

    [TestMethod]
    public void A_zephyr_print_gives_its_registers_and_a_restored_backtrace()
    {
        CrashData data = Facts.Read(SampleLogs.Mtrace(SampleLogs.Zephyr));

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("zephyr-fatal", true, "ll_thread3"), (data.Format, data.Complete, crash.Context.Name));
        Facts.AssertHas(crash, "core=3 cause=1d pc=a00512f6 vaddr=1c40 ps=60b20 a0=a0052777 a1=a0133e10 a2=1c00");
        Facts.AssertHas(crash, "a4=0 a6=0 a7=a7a7 a10=10 a11=abcde a15=f15 lcount=2f sar=1e threadptr=4013c");
        Facts.AssertHas(crash, "thread=401300c8 frame2=60053881 sp2=a0133e70");
        CollectionAssert.AreEqual(
            new[] { 0xa00512f6, 0xa0052777, 0xa0053884 }, crash.RecordedFrames.Select(frame => frame.Pc).ToArray());
        Facts.AssertWarns(crash, "subtracts 3");
    }

    [TestMethod]
    [DataRow("nothing", "deadbee0 400e1111 400e2222 400e3333")]
    [DataRow("LBEG", "deadbee0 400e1111 400e2222 400e3333")]
    [DataRow(":0x3ffc", "deadbee0 400e1111 400e2222")]
    public void A_wild_call_is_blamed_on_the_frame_that_zephyr_s_backtrace_passes_over(string without, string frames)
    {
        string log = SampleLogs.EachLine(SampleLogs.ZephyrWildCall, (line, _) => line.Contains(without) ? "" : line);

        Report report = ReportBuilder.Build(Facts.Read(SampleLogs.Mtrace(log)), null, ReportSettings.Default);

        Assert.AreEqual(frames, string.Join(' ', report.Crashes[0].Backtrace.Frames.Select(frame => $"{frame.Pc:x}")));
        Assert.Contains("call to bad address 0xdeadbee0 from 0x400e1111", report.Headline);
    }

    [TestMethod]
    public void A_double_exception_names_the_instruction_that_its_cause_belongs_to() => Facts.AssertWarns(
        Facts.Read("** FATAL EXCEPTION (DOUBLE)\n** PC 0x4000aa VADDR 0\n** DEPC 0x400100\n").Crashes.Single(),
        "DEPC (0x00400100)");

    [TestMethod]
    public void A_log_that_runs_backwards_is_refused_with_the_remedy()
    {
        string log = string.Join('\n', Enumerable.Reverse(SampleLogs.Dmesg(SampleLogs.Ipc3).Split('\n')));

        Assert.Contains("tac", Assert.ThrowsExactly<DspExcException>(() => Facts.Read(log)).Message);
    }

    [TestMethod]
    [DataRow("00000007", "(PCValueError)")]
    [DataRow("0000000a", "(ExternalRegisterPrivilege)")]
    public void The_causes_of_newer_cores_have_names(string cause, string name)
    {
        CrashData data = Facts.Read(SampleLogs.Dmesg(SampleLogs.Ipc3.Replace("0000001c", cause)));

        Assert.Contains(name, ReportBuilder.Build(data, null, ReportSettings.Default).Headline);
    }

    [TestMethod]
    public void A_panic_during_boot_is_a_crash_even_without_its_oops() =>
        Assert.HasCount(1, Facts.Read(SampleLogs.Dmesg("DSP panic (recovery will be attempted)\n")).Crashes);

    [TestMethod]
    public void An_assertion_and_its_exception_are_one_crash()
    {
        Crash crash = Facts.Read(SampleLogs.Mtrace(SampleLogs.ZephyrAssertion)).Crashes.Single();

        Assert.AreEqual(
            (CrashKind.Assert, "slots[index] != NULL", "slot 7 is empty"),
            (crash.Kind, crash.Panic?.Condition, crash.Panic?.Message));
        Facts.AssertHas(crash, "core=1 cause=3f pc=be033001 file=WEST_TOPDIR/sof/src/audio/ring.c line=1208");
    }

    [TestMethod]
    [DataRow(SampleLogs.DebugStream, "Exception", "core=1 cause=d pc=a0061110 vaddr=88 a3=a3 a7=7a sar=9 frame0=a006110d")]
    [DataRow(" ** CPU 0 EXCCAUSE 20 PS 0x00060320 PC 0x00000004 VADDR 0x00000008\n",
        "Exception", "cause=14 ps=60320 pc=4 vaddr=8")]
    [DataRow("** FATAL EXCEPTION (DOUBLE)\n** PC 0x4000aa VADDR 0\n** DEPC 0x400100\n",
        "DoubleException", "pc=4000aa depc=400100")]
    [DataRow("** CPU 2 EXCCAUSE 28 (load prohibited)\n** VADDR 0x14 Invalid SP 0x20\n", "Exception", "core=2 vaddr=14")]
    [DataRow("error: deadlock\nerror: trace point 00001000\nerror: panic at lib/lock.c:9\n",
        "Panic", "file=lib/lock.c line=9")]
    [DataRow("ASSERTION FAIL [n] @ C:/My Work/a.c:5\n@ z/lib/os/assert.c:44\n"
        + ">>> ZEPHYR FATAL ERROR 4: Kernel panic on CPU 2\n", "Assert", "core=2 line=5")]
    [DataRow("@ app/main.c:77\nE: >>> ZEPHYR FATAL ERROR 3: Kernel oops on CPU 0\n",
        "Panic", "core=0 file=app/main.c line=77")]
    [DataRow("ASSERTION FAIL [n] @ kernel/sem.c:35:\n\tno owner\n", "Assert", "file=kernel/sem.c line=35")]
    [DataRow("ASSERTION FAIL [n] @ a.c:5\n** FATAL EXCEPTION\n** CPU 0 EXCCAUSE 64 (kernel oops)\n",
        "Assert", "cause=40 line=5")]
    [DataRow("""{"body":"DSP panic!  panic at lib/lock.c:91\r\nthat is all"}""", "Panic", "file=lib/lock.c line=91")]
    [DataRow("PC=0x40081234  PS=0x00060e11\nEXCCAUSE=0x00000000 EXCVADDR=0x00000000\n", "Exception", "pc=40081234")]
    [DataRow("stack dump from 0xff300100\n0xff300100: 0x00000001 0x0000\n0002 0x", "Exception", "[ff300104]=2")]
    [DataRow("E: Backtrace:\nE: 0x400e221f:0x3ffc0120\nE: 0x400e3330:0x3ffc0140\n", "Exception", "frame1=400e3330")]
    public void Other_forms_are_read(string log, string kind, string facts)
    {
        Crash crash = Facts.Read(log).Crashes.Single();

        Assert.AreEqual(kind, crash.Kind.ToString());
        Facts.AssertHas(crash, facts);
    }

    [TestMethod]
    [DataRow("\":0")]
    [DataRow("a.c:0")]
    [DataRow(@"\xe8.\x03:-1627389952")]
    [DataRow("\ufffd.\u0002k:77")]
    public void Leftover_bytes_are_not_the_place_of_a_panic(string printed)
    {
        Crash crash = Facts.Read(SampleLogs.Dmesg(SampleLogs.Ipc3.Replace("panic at :0", $"panic at {printed}"))).Crashes.Single();

        Assert.IsNull(crash.Panic);
        Facts.AssertHas(crash, "cause=1c pc=be0a1234");
    }

    [TestMethod]
    public void An_exception_with_an_earlier_panic_s_place_is_still_placed_by_its_pc()
    {
        CrashData data = Facts.Read(SampleLogs.Dmesg(SampleLogs.Ipc3.Replace("panic at :0", "panic at src/old.c:12")));

        Assert.EndsWith("at pc 0xbe0a1234", ReportBuilder.Build(data, null, ReportSettings.Default).Headline);
    }

    [TestMethod]
    public void The_notification_alone_announces_a_crash_and_with_its_oops_is_one()
    {
        const string Received = "ipc rx      : 0x1b0a0000|0x0\n", Done = "ipc rx done : 0x1b0a0000|0x0\n";

        Assert.HasCount(1, Facts.Read(SampleLogs.Dmesg(Received + Done + "ipc timed out for 0x13000003|0x1\n")).Crashes);
        Facts.AssertHas(Facts.Read(SampleLogs.Dmesg(Received + SampleLogs.Ipc4 + Done)).Crashes.Single(), "pc=a0071abc");
    }

    [TestMethod]
    public void A_backtrace_printed_before_its_exception_joins_it()
    {
        string[] lines = SampleLogs.Zephyr.Split('\n');

        Crash crash = Facts.Read(string.Join('\n', [lines[12], .. lines[..12], .. lines[13..]])).Crashes.Single();

        Facts.AssertHas(crash, "pc=a00512f6 frame2=60053881");
    }

    [TestMethod]
    public void The_rows_of_two_cores_that_print_at_once_are_never_mixed()
    {
        string[] first = SampleLogs.Zephyr.Split('\n');
        string[] second = SampleLogs.ZephyrAssertion.Split('\n')[2..];
        List<HashSet<string>> truth = [.. Facts.Read(SampleLogs.Zephyr + string.Join('\n', second)).Crashes.Select(Facts.Of)];
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            Queue<string>[] cores = [new(first), new(second)];
            bool[] turns = [.. first.Select(_ => true), .. second.Select(_ => false)];
            random.Shuffle(turns);
            string log = string.Join('\n', turns.Select(turn => cores[turn ? 0 : 1].Dequeue())) + "\n";

            Facts.AssertNoneWrong(truth, System.Text.Encoding.UTF8.GetBytes(log), $"seed {seed}");
        }
    }

    [TestMethod]
    public void A_print_and_its_coredump_are_one_crash_in_which_the_text_wins()
    {
        CrashData data = Facts.Read(SampleLogs.Mtrace(SampleLogs.Zephyr + SampleLogs.Coredump));

        Crash crash = data.Crashes.Single();
        Assert.AreEqual(("zephyr-coredump", true, 28), (data.Format, data.Complete, crash.StackWords));
        Facts.AssertHas(crash, "core=3 a12=a12 scompare1=5c [a0133e00]=57ac0000 [401300ec]=7c000009");
    }

    [TestMethod]
    public void A_short_coredump_line_costs_only_its_own_bytes()
    {
        CrashData data = Facts.Read(SampleLogs.Coredump.Replace("0900ac57", ""));

        Facts.AssertHas(data.Crashes.Single(), "[a0133e1c]=57ac0007 [a0133e40]=57ac0010");
        Facts.AssertLacks(data.Crashes.Single(), "[a0133e20] [a0133e3c]");
        Assert.IsFalse(data.Complete);
    }

    [TestMethod]
    public void A_qemu_listing_gives_the_fault_and_all_windows()
    {
        Crash crash = Facts.Read(SampleLogs.Qemu.Replace("PS=00060020", "PS=00060030")).Crashes.Single();
        Crash inHandler = Facts.Read(SampleLogs.Qemu).Crashes.Single();
        Crash idle = Facts.Read(SampleLogs.Qemu.Replace("EXCCAUSE=00000009", "EXCCAUSE=00000004")).Crashes.Single();

        Facts.AssertHas(crash, "core=1 cause=9 pc=20004abc vaddr=30000002 a0=ab000008 lcount=3");
        Registers registers = crash.Context.Registers!;
        Assert.AreEqual((CrashKind.Exception, 32, 5u), (crash.Kind, registers.Ar.Count, registers.WindowStart));
        Assert.AreEqual((0x20004abcu, 0x20000340u), (inHandler.FaultPc, inHandler.Context.Registers!.Pc));
        Assert.AreEqual((CrashKind.Hang, 0x20000340u), (idle.Kind, idle.Context.Registers!.Pc));
    }

    [TestMethod]
    [DataRow("error: ipc timed out for 0x60010000 size 20\nerror: unexpected fault 0x00000000 trace 0x00004000\n",
        "ipc-timeout")]
    [DataRow("------------[ DSP dump start ]------------\nFirmware boot failure due to timeout\n", "boot-timeout")]
    [DataRow("error: dsp init failed after 3 attempts with err: -110\n", "boot-timeout")]
    [DataRow("communication severed, rebooting dsp..\n", "avs-recovery")]
    [DataRow("error: out of range\n", "log")]
    public void A_log_without_a_crash_says_where_to_look(string log, string format)
    {
        CrashData data = Facts.Read(SampleLogs.Dmesg(log));

        Assert.AreEqual((format, 0, true), (data.Format, data.Crashes.Count, data.Complete));
        Assert.Contains("/sys/kernel/debug/sof/exception", data.Notes[^1]);
    }

    [TestMethod]
    [DataRow("E AndroidRuntime: FATAL EXCEPTION: main")]
    [DataRow("db: error: deadlock")]
    [DataRow("test: ASSERTION FAILED at x.c:1")]
    [DataRow("PC=80001234 SP=80005678")]
    [DataRow("Backtrace: 0x400d1234:0x3ffb5678")]
    [DataRow("Kernel panic at boot: 12")]
    [DataRow(" ** SYSCALL PS 0x60020 PC 0x4000\n **  A0 0x1  SP 0x2  A2 0x3  A3 0x4")]
    public void Look_alikes_are_no_crash(string line) => Assert.IsEmpty(Facts.Read($"[    1.000000] {line}\n").Crashes);
}
