using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Tests.Readers;

[TestClass]
public sealed class BinaryInputTests
{
    internal static Dictionary<string, byte[]> All { get; } = new()
    {
        ["sof-ipc3-exception"] = SampleDumps.Ipc3(64, cause: 63),
        ["zephyr-coredump"] = SampleDumps.Zephyr(),
        ["sof-ipc4-telemetry"] = SampleDumps.TelemetrySlot(),
        ["sof-ipc4-exception"] = SampleDumps.TelemetrySlot()[4..],
        ["sof-ipc4-debug-window"] = SampleDumps.DebugWindow("idle\n", SampleDumps.TelemetrySlot()),
        ["avs-fw-regs"] = SampleDumps.AvsRegisters(1692, SampleDumps.AvsRecord(3, 5, 0xBE001000)),
        ["avs-devcoredump"] = [.. SampleDumps.AvsRegisters(1436, SampleDumps.AvsRecord(2, 5, 0xBE001000)), .. SampleDumps.Words(1, 2, 3)],
        ["skylake-devcoredump"] =
        [
            0, 0, 6, 0, 1, .. new byte[23], 1, 0, 7, 0, .. new byte[28], 2, 0, 0, 4,
            .. SampleDumps.AvsRegisters(400, SampleDumps.AvsRecord(3, 5, 0xBE001000)),
        ],
    };

    public static IEnumerable<string> Formats => All.Keys;

    [TestMethod]
    [DynamicData(nameof(Formats))]
    public void Each_format_is_recognised_and_cut_anywhere_misreads_nothing(string format)
    {
        CrashData data = Facts.Read(All[format]);

        Assert.AreEqual((format, true), (data.Format, data.Complete));
        List<HashSet<string>> truth = [Facts.Of(data.Crashes.Single())];
        for (int cut = 0; cut < All[format].Length; cut += cut < 500 ? 1 : 37)
        {
            Facts.AssertNoneWrong(truth, All[format][..cut], $"cut at {cut}");
        }
    }

    [TestMethod]
    [DynamicData(nameof(Formats))]
    public void Changed_bytes_give_a_report_or_a_refusal(string format)
    {
        int[] used = [.. Enumerable.Range(0, All[format].Length).Where(at => at < 200 || All[format][at] != 0)];
        int reports = 0;
        for (int seed = 0; seed < 300; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = [.. All[format]];
            Array.ForEach(random.GetItems(used, 6), index => bytes[index] = (byte)random.Next(256));
            var data = new CrashData { Format = format };
            data.Crashes.AddRange(Facts.CrashesIn(bytes));
            reports += ReportBuilder.Build(data, null, ReportSettings.Default).Crashes.Count;
        }

        Assert.IsGreaterThan(150, reports);
    }

    [TestMethod]
    [DataRow(32)]
    [DataRow(64)]
    public void Ipc3_registers_are_rotated_back(int count)
    {
        Crash crash = Facts.Read(SampleDumps.Ipc3(count)).Crashes.Single();

        Facts.AssertHas(crash, "cause=1c vaddr=128 pc=be0a1001 epc7=be0a1007 sar=7");
        Facts.AssertHas(crash, "a0=ab00 a15=ab0f [be200400]=57ac0000");
        Facts.AssertLacks(crash, "file line");
        Assert.AreEqual(0xAB00 + (uint)count - 24, crash.Context.Registers!.Ar[0]);
    }

    [TestMethod]
    [DataRow(32)]
    [DataRow(64)]
    public void Ipc3_is_unwound_through_the_dump_routine_to_the_fault(int count)
    {
        // The dump routine and the handler are in registers; the faulting function and its caller are spilled.
        const uint Sp = SampleDumps.Ipc3Stack;
        uint[] ar = new uint[count];
        (ar[0], ar[1]) = (0xBE00D000, Sp);
        (ar[^8], ar[^7]) = (0x7E0A1004, Sp + 0x20);
        uint[] stack = new uint[64];
        (stack[4], stack[5]) = (0xBE00C000, Sp + 0x60);
        (stack[20], stack[21]) = (0xBE00B000, Sp + 0xA0);
        CrashData data = Facts.Read(SampleDumps.Ipc3(count, ar: ar, windowStart: 0x50, stack: stack));

        Backtrace backtrace = ReportBuilder.Build(data, null, ReportSettings.Default).Crashes.Single().Backtrace;

        CollectionAssert.AreEqual(
            new[] { 0xBE0A1001, 0xBE00C000, 0xBE00B000 }, backtrace.Frames.Select(frame => frame.Pc).ToArray());
    }

    [TestMethod]
    public void An_ipc3_panic_has_a_file_that_need_not_end_in_nul()
    {
        Crash crash = Facts.Read(SampleDumps.Ipc3(32, cause: 63)).Crashes.Single();

        Facts.AssertHas(crash, "file=...udio/module/very_long_name.cc line=321");
        Assert.AreEqual((CrashKind.Panic, true, null), (crash.Kind, crash.PcIsStale, crash.FaultPc));
    }

    [TestMethod]
    public void An_ipc3_debug_window_has_the_oops_in_its_second_half() =>
        Facts.AssertHas(Facts.Read(SampleDumps.Lay(4096, (0x800, SampleDumps.Ipc3(64)))).Crashes.Single(), "pc=be0a1001");

    [TestMethod]
    [DataRow(1, true, false)]
    [DataRow(3, true, true)]
    [DataRow(4, false, false)]
    [DataRow(0, false, true)]
    public void Zephyr_register_blocks_are_read_by_their_length(int soc, bool scompare, bool loops)
    {
        Crash crash = Facts.Read(SampleDumps.Zephyr(SampleDumps.ZephyrPieces((byte)soc, scompare, loops))).Crashes.Single();

        Facts.AssertHas(crash, "pc=a00512f6 cause=1d vaddr=1c40 sar=1e ps=60b20");
        Facts.AssertHas(crash, "a0=a0052777 a11=a0b [a0133e6c]=57ac001b");
        Facts.AssertLacks(crash, "a12 a15");
        Assert.AreEqual(loops ? 0x2Fu : null, crash.Context.Registers!.Find("lcount"));
        Assert.AreEqual(soc == 0, crash.Warnings.Any(warning => warning.Contains("not confirmed")));
    }

    [TestMethod]
    public void A_zephyr_coredump_of_another_processor_is_refused() => Assert.Contains(
        "another processor",
        Assert.Throws<DspExcException>(() => Facts.Read(SampleDumps.Zephyr(SampleDumps.ZephyrPieces(target: 3)))).Message);

    [TestMethod]
    public void A_debug_window_joins_the_slot_with_the_log()
    {
        Crash both = Facts.Read(SampleDumps.DebugWindow(SampleLogs.Mtrace(SampleLogs.Zephyr), SampleDumps.TelemetrySlot())).Crashes.Single();
        Crash logged = Facts.Read(SampleDumps.DebugWindow(SampleLogs.Mtrace(SampleLogs.Zephyr), [])).Crashes.Single();

        Facts.AssertHas(both, "core=3 pc=a00512f6 frame1=a0052774 [a0133e00]=57ac0000");
        Facts.AssertHas(logged, "core=3 pc=a00512f6 vaddr=1c40 a15=f15");
    }

    [TestMethod]
    public void Avs_records_are_found_by_their_separator_earliest_first_and_said_to_be_unconfirmed()
    {
        byte[] unused = new byte[344];
        byte[] registers = SampleDumps.AvsRegisters(
            1000, unused, SampleDumps.AvsRecord(3, 900, 0xBE000100), unused, SampleDumps.AvsRecord(1, 800, 0xBE000300));
        SampleDumps.Words(0x00E0DE0D, 9, 9, 9, 9, 9).CopyTo(registers, 100);

        foreach (byte[] file in (byte[][])[registers, SampleDumps.DebugWindow("idle\n", registers)])
        {
            CrashData data = Facts.Read(file);

            Assert.HasCount(2, data.Crashes);
            Facts.AssertHas(data.Crashes[0], "core=3 pc=be000300 cause=d vaddr=44 a0=ab24");
            Facts.AssertHas(data.Crashes[1], "core=1 pc=be000100");
            Assert.IsFalse(data.Complete);
            Assert.Contains("not confirmed", data.Warnings[^1]);
        }
    }

    [TestMethod]
    public void Fw_registers_without_a_record_hold_no_crash_unless_they_hold_a_panic_code()
    {
        Assert.IsEmpty(Facts.Read(SampleDumps.Lay(4096, (0, SampleDumps.Words(5)))).Crashes);
        Crash crash = Facts.Read(SampleDumps.Lay(4096, (0, SampleDumps.Words(5, 0x0DEAD007)))).Crashes.Single();
        Assert.AreEqual("deadlock", crash.Panic?.Message);
    }
}
