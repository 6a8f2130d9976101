using System.IO.Hashing;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Formats;
using static DspExc.Tests.Readers.Recorder.SavedDump;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>The pieces of a real dump, in the orders and states that a capture can leave them in.</summary>
[TestClass]
public sealed class DumpReaderTests
{
    private const int PcOffset = 0x34, StateOffset = 0x04, ValidOffset = 0x30;

    private static readonly CrashData Whole = DumpReader.Read(Fixture.Bytes);
    private static readonly List<Unit> Crashed = Fixture.Units(2);
    private static readonly Unit Stack = Crashed.First(unit => unit.Tag == UnitTag.Stack);
    private static readonly WindowLayout Layout = WindowLayout.Parse(Crashed[0].Payload, out _, out _)!;

    [TestMethod]
    public void A_dump_of_version_1_is_read_whole()
    {
        Assert.IsTrue(Whole.Complete);
        Assert.IsEmpty(Whole.Warnings);
        Crash crash = Assert.ContainsSingle(Whole.Crashes);
        Assert.AreEqual((CrashKind.Exception, 2, 28u, 0x18u), (crash.Kind, crash.Core, crash.ExcCause, crash.ExcVaddr));
        Assert.AreSame(crash.Context, Whole.Threads.Single(thread => thread.Name == "audio.2"));
        Assert.AreEqual("Running Running Crashed Running", string.Join(' ', Whole.Cores.Select(core => core.Status)));
        Assert.AreEqual(9, Whole.Threads.Count(thread => thread.Registers is not null));
        Assert.AreEqual("pipelines", Assert.ContainsSingle(Whole.Regions).Name);
        Assert.AreEqual(new CaptureEvent(CaptureEventKind.Fault, 2, crash.Timestamp!.Value), Whole.Events[0]);
        Assert.AreEqual(Whole.Events[0] with { Kind = CaptureEventKind.Notification }, Whole.Events[1]);

        ElfSymbols elf = ElfSymbols.Open(ElfPath);
        Assert.AreEqual(elf.BuildId, Whole.BuildId);
        foreach (int offset in new[] { -4, 0, 4, 8 })
        {
            uint address = (uint)((crash.Context.Registers!.Pc!.Value & ~3) + offset);
            Assert.AreEqual(elf.Image.ReadWord(address)!.Value, crash.Context.Memory.ReadWord(address));
        }
    }

    [TestMethod]
    public void One_stream_and_the_notes_are_enough()
    {
        CrashData data = Read(writer => writer.WriteFifo(2, Fixture.Stream(2)));
        Assert.IsTrue(data.Complete);
        Assert.AreEqual((Whole.BuildId, 40_000_000u, "a test"), (data.BuildId, data.ClockHz, data.Trigger));
        Assert.AreEqual((2, DateTimeOffset.UnixEpoch.AddDays(1)), (data.Crashes[0].Core, data.CapturedAt));
    }

    [TestMethod]
    public void A_damaged_unit_is_located()
    {
        CrashData data = Read(writer => writer.WriteFifo(2, Resend(Crashed, 2, pass: 0, Stack.Index)));
        Assert.IsFalse(data.Complete);
        Assert.StartsWith(
            $"core 2's dump: unit {Stack.Index} is missing or damaged: what lay between the thread at "
            + $"0x{Whole.Crashes[0].Context.Id:x8} and ",
            Assert.ContainsSingle(data.Warnings));
        Assert.IsNull(data.Crashes[0].Context.Memory.ReadWord(Stack.Address));
    }

    [TestMethod]
    public void Two_damaged_passes_mend_each_other_unless_they_lack_the_same_unit()
    {
        for (int first = 0; first < Crashed.Count; first++)
        {
            for (int second = 0; second < Crashed.Count; second++)
            {
                CrashData data = Read(writer => writer.WriteFifo(
                    2, [.. Resend(Crashed, 2, pass: 0, first), .. Resend(Crashed, 2, pass: 1, second)]));
                Assert.AreEqual(first != second, data.Complete, $"{first}, {second}: {data.Warnings.FirstOrDefault()}");
            }
        }
    }

    [TestMethod]
    public void An_earlier_snapshot_that_lost_its_record_is_not_taken_for_the_crash()
    {
        var early = new StreamBuilder(2);
        Crashed.Where(unit => unit.Tag != UnitTag.Record).ToList()
            .ForEach(unit => early.Unit(unit.Tag, pass: 0, unit.Index, unit.Address, unit.Payload));
        CrashData data = Read(writer => writer.WriteFifo(2, [.. early.ToArray(), .. Resend(Crashed[..3], 2, pass: 1)]));
        Assert.IsNull(data.Crashes[0].Context.Memory.ReadWord(Stack.Address));
    }

    [TestMethod]
    public void A_stack_is_not_mended_from_a_replay_in_which_its_thread_has_moved_on()
    {
        Unit memory = Crashed.First(unit => unit.Tag == UnitTag.Memory);
        List<Unit> later = With(Crashed, Crashed[memory.Index - 1], PcOffset, 0x20001234);
        CrashData data = Read(writer => writer.WriteFifo(
            2, [.. Resend(Crashed, 2, pass: 0, memory.Index), .. Resend(later, 2, pass: 1, 0, Stack.Index)]));
        Assert.IsFalse(data.Complete);
        Assert.IsTrue(data.Threads.TrueForAll(thread => thread.Memory.ReadWord(memory.Address) is null));
    }

    [TestMethod]
    public void A_thread_that_ran_on_another_core_has_the_registers_of_its_snapshot_or_none()
    {
        // The crashed core's list is made to hold saved registers for a thread that is running on core 1.
        ThreadContext live = Whole.Cores[1].Context!;
        Unit listed = Crashed.Single(unit => unit.Tag == UnitTag.Context && unit.Address == live.Id);
        List<Unit> units = With(With(Crashed, listed, StateOffset, (uint)RunState.Running), listed, ValidOffset, 1);

        ThreadContext alone = Find(Read(writer => writer.WriteFifo(2, Resend(units, 2, pass: 0))));
        Assert.IsNull(alone.Registers);
        Assert.AreEqual("no registers: it was running on core 1, which did not record itself", alone.Note);
        Assert.AreEqual(live.Registers!.Pc, Find(Read(writer => WriteBoth(writer, CoreVerdict.Running))).Registers!.Pc);
        Assert.IsNull(Find(Read(writer => WriteBoth(writer, CoreVerdict.NoAnswer))).Registers);

        ThreadContext Find(CrashData data) => data.Threads.Single(thread => thread.Id == live.Id);

        void WriteBoth(DumpFileWriter writer, CoreVerdict verdict)
        {
            writer.WriteFifo(2, Resend(units, 2, pass: 0));
            writer.WriteFifo(1, Fixture.Stream(1));
            writer.WriteVerdict(null, 1, verdict);
        }
    }

    [TestMethod]
    public void A_thread_that_moved_has_a_note_and_unknown_tags_are_skipped()
    {
        uint id = Crashed[Crashed.FindIndex(unit => unit.Tag == UnitTag.Memory) - 1].Address;
        Unit[] added = [new(0, UnitTag.Moved, id, []), new(0, (UnitTag)0xD5E00099, 0, new byte[40])];
        var units = BeforeTheEnd(added);
        CrashData data = Read(writer => writer.WriteFifo(2, Resend(units, 2, pass: 0)));
        Assert.IsTrue(data.Complete);
        Assert.Contains("ran while its stack was copied", data.Threads.Single(thread => thread.Id == id).Note!);
    }

    [TestMethod]
    [DataRow(false, 0)]
    [DataRow(true, 1)]
    public void A_snapshot_is_a_crash_only_when_its_core_is_hung(bool hung, int crashes)
    {
        CrashData data = Read(writer =>
        {
            writer.WriteFifo(1, Fixture.Stream(1));
            writer.WriteVerdict(null, 1, hung ? CoreVerdict.Hung : CoreVerdict.Running);
        });
        Assert.IsTrue(data.Complete);
        Assert.HasCount(crashes, data.Crashes);
        Assert.IsTrue(data.Crashes.TrueForAll(crash => crash is { Kind: CrashKind.Hang, ExcCause: null }));
    }

    [TestMethod]
    public void A_good_copy_of_the_registers_outlives_later_ones_of_all_ones_or_from_the_next_boot()
    {
        byte[] nextBoot = new byte[Layout.UsedFwRegistersSize];
        Descriptor(0x10, Layout.BootNumber + 1).CopyTo(nextBoot, WindowLayout.DescriptorOffset);
        CrashData data = Read(writer =>
        {
            writer.WriteFwRegisters(Fixture.FwRegisters);
            writer.WriteFwRegisters([.. Enumerable.Repeat((byte)0xFF, 4096)]);
            writer.WriteFwRegisters(nextBoot);
        });
        Assert.AreEqual(Whole.Crashes[0].Context.Registers!.Pc, data.Crashes.Single().Context.Registers!.Pc);
        Assert.StartsWith("core 2: its stack and threads are missing", Assert.ContainsSingle(data.Warnings));
        Assert.Contains("restarted", Assert.ContainsSingle(data.Notes));
    }

    [TestMethod]
    public void A_core_that_died_before_it_saved_anything_is_a_crash_without_invented_values()
    {
        byte[] registers = new byte[Layout.UsedFwRegistersSize];
        Crashed[0].Payload.CopyTo(registers, WindowLayout.DescriptorOffset);
        registers[Layout.RecordOffset(3) + CoreRecord.StateOffset] = (byte)RecordState.Started;
        CrashData data = Read(writer => writer.WriteFwRegisters(registers));
        Assert.IsTrue(data.Crashes is [{ Core: 3, ExcCause: null, Timestamp: null, Context.Registers: null }]);
        Assert.Contains("core 3 stopped in state STARTED: its record is unfinished", data.Warnings);
    }

    [TestMethod]
    public void Unknown_frames_and_minor_versions_are_read_past_and_a_major_version_is_refused()
    {
        byte[] label = [200, 0, 3, 0, 0, 0, 0, 0];
        byte[] unknown = [.. DumpFormat.Sync, .. Sealed(label), .. Sealed([1, 2, 3, .. label])];
        Assert.IsTrue(ReadAs(major: 1).Complete);
        Assert.Contains("version 2.9", Assert.ThrowsExactly<DspExcException>(() => ReadAs(major: 2)).Message);

        static byte[] Sealed(byte[] bytes) => [.. bytes, .. Crc32.Hash(bytes)];

        CrashData ReadAs(byte major) => DumpReader.Read(
            (byte[])[.. Sealed([.. DumpFormat.Magic, 9, 0, major, 0]), .. unknown, .. Fixture.Bytes[16..]]);
    }

    [TestMethod]
    public void A_capture_that_ended_early_is_incomplete()
    {
        CrashData data = DumpReader.Read(Write(file => file.WriteFifo(2, Fixture.Stream(2)), CaptureEnd.DeviceLost));
        Assert.IsFalse(data.Complete);
        Assert.AreEqual("capture ended early because the device was lost", Assert.ContainsSingle(data.Warnings));
    }

    [TestMethod]
    public void Past_the_limit_on_threads_the_rest_is_left_out_and_the_crash_stays()
    {
        Unit thread = Crashed.Last(unit => unit.Tag == UnitTag.Context);
        var many = Enumerable.Range(0, 3 * RecordedCore.MaxItems).Select(at => thread with { Address = 4 * (uint)at });
        var units = BeforeTheEnd(many);
        CrashData data = Read(writer => writer.WriteFifo(2, Resend(units, 2, pass: 0)));
        Assert.Contains("more than 1024 threads", Assert.ContainsSingle(data.Warnings));
        Assert.IsLessThan(RecordedCore.MaxItems + 8, data.Threads.Count);
        Assert.HasCount(1, data.Crashes);
    }

    [TestMethod]
    [DataRow(0x04, 0x00020000u, "protocol version 2.0")]
    [DataRow(0x08, 0x14200009u, "9 cores")]
    [DataRow(0x08, 0x14200404u, "core 4 as the master of 4")]
    [DataRow(0x08, 0x14100004u, "16 address registers")]
    [DataRow(0x08, 0x15200004u, "build id of 21 bytes")]
    [DataRow(0x14, 0xFFFFFFFFu, "a window of 4294967295 bytes")]
    [DataRow(0x30, 0x00000F00u, "records (0xf00 to 0x1460) that ends past 0x1000")]
    [DataRow(0x38, 0x00000010u, "less than 96 bytes")]
    [DataRow(0x3C, 0x000000C0u, "overlaps the records")]
    [DataRow(0x44, 0x00000002u, "doorbell (0x2 to 0x12) that is not aligned")]
    [DataRow(0x4C, 0x80000000u, "FIFOs")]
    public void An_impossible_descriptor_is_refused(int offset, uint value, string expected)
    {
        Assert.IsNull(WindowLayout.Parse(Descriptor(offset, value), out _, out string problem));
        Assert.Contains(expected, problem);
    }

    [TestMethod]
    public void A_bare_record_gives_the_same_cause_and_registers()
    {
        (Crash bare, Crash real) = (RecordDecoder.FromBareRecord(Crashed[1].Payload), Whole.Crashes[0]);
        Assert.AreEqual(
            (real.ExcCause, real.Context.Registers!.Pc, real.Context.Component, null),
            (bare.ExcCause, bare.Context.Registers!.Pc, bare.Context.Component, bare.Context.Registers.Ps));
        CollectionAssert.AreEqual(real.Context.Registers.Ar.ToArray(), bare.Context.Registers.Ar.ToArray());
    }

    private static IEnumerable<Unit> BeforeTheEnd(IEnumerable<Unit> added) =>
        Crashed.SkipLast(1).Concat(added).Append(Crashed[^1]).Select((unit, at) => unit with { Index = at });

    private static byte[] Descriptor(int offset, uint value)
    {
        byte[] descriptor = With(Crashed, Crashed[0], offset, value)[0].Payload;
        Crc32.Hash(descriptor.AsSpan(4..^4), descriptor.AsSpan(^4));
        return descriptor;
    }

    private static List<Unit> With(List<Unit> units, Unit changed, int offset, uint value)
    {
        byte[] payload = [.. units[changed.Index].Payload];
        BitConverter.TryWriteBytes(payload.AsSpan(offset), value);
        return units.ConvertAll(unit => unit.Index == changed.Index ? unit with { Payload = payload } : unit);
    }
}
