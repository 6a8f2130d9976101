using DspExc.Formats.DumpFiles;
using DspExc.Formats.Streams;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>A real dump, cut and damaged everywhere.</summary>
[TestClass]
public sealed class SalvageTests
{
    private const int SmallestEntry = 20;

    private static readonly SavedDump Saved = SavedDump.Fixture;
    private static readonly CrashData Whole = DumpReader.Read(Saved.Bytes);
    private static readonly HashSet<(int, ulong, int, uint)> WholeLog = [.. Whole.Log.Select(Identity)];
    private static readonly List<(Unit Unit, long End)> Units = Saved.PlacedUnits(SavedDump.CrashedCore);

    [TestMethod]
    public void Cut_at_any_byte_it_is_incomplete_and_shows_every_unit_before_the_cut()
    {
        FileFrame[] frames = [.. Saved.FifoFrames(SavedDump.CrashedCore)];
        int entries = 0;
        for (int length = 0; length < Saved.Bytes.Length; length++)
        {
            CrashData data = DumpReader.Read(Saved.Bytes.AsMemory(0, length));
            string place = $"cut at {length}";
            Assert.AreEqual(length > 0, DumpReader.Recognises(Saved.Bytes.AsSpan(0, length)), place);
            AssertIncompleteButTrue(data, place);
            Assert.IsGreaterThanOrEqualTo(entries, entries = data.Log.Count(IsFromBeforeTheCrash), place);
            long arrived = frames.Sum(frame =>
                Math.Clamp(length - frame.Offset - DumpFormat.FrameHeadSize, 0, frame.Payload.Length));
            Assert.IsEmpty(Missing(Units.Where(placed => placed.End <= arrived), data), place);
        }

        Assert.AreEqual(Whole.Log.Count, entries);
    }

    [TestMethod]
    public void A_bit_flipped_in_any_byte_makes_it_incomplete_and_costs_one_unit_or_one_frame_of_log()
    {
        var random = new Random(1);
        for (int at = 0; at < Saved.Bytes.Length; at++)
        {
            byte[] bytes = [.. Saved.Bytes];
            bytes[at] ^= (byte)(1 << random.Next(8));
            string place = $"byte {at} as {bytes[at]:x2}";
            Assert.IsTrue(DumpReader.Recognises(bytes), place);
            CrashData data = DumpReader.Read(bytes);
            AssertIncompleteButTrue(data, place);
            Assert.HasCount(1, data.Crashes, place);
            Assert.AreEqual(Whole.BuildId, data.BuildId, place);
            Assert.IsGreaterThanOrEqualTo(Whole.Threads.Count - 1, data.Threads.Count, place);

            FileFrame hit = Array.FindLast(Saved.Frames, frame => frame.Offset <= at);
            bool inData = hit.Type == FrameType.Fifo && at >= hit.Offset + DumpFormat.FrameHeadSize;
            Assert.IsLessThanOrEqualTo(inData ? 1 : 0, Missing(Units, data).Count, place);
            int atRisk = inData ? 2 + (hit.Payload.Length / SmallestEntry) : 0;
            Assert.IsGreaterThanOrEqualTo(Whole.Log.Count - atRisk, data.Log.Count, place);
        }
    }

    [TestMethod]
    public void Stretches_that_are_overwritten_removed_or_put_in_never_make_it_lie()
    {
        var random = new Random(2);
        for (int round = 0; round < 1500; round++)
        {
            int start = random.Next(Saved.Bytes.Length);
            int end = Math.Min(Saved.Bytes.Length, start + (round % 3 == 0 ? 0 : random.Next(1, 3000)));
            byte[] noise = new byte[round % 3 == 1 ? 0 : random.Next(4, 3000)];
            random.NextBytes(noise);
            CrashData data = DumpReader.Read((byte[])[.. Saved.Bytes[..start], .. noise, .. Saved.Bytes[end..]]);
            AssertIncompleteButTrue(data, $"round {round}");
        }
    }

    [TestMethod]
    public void Without_any_one_frame_it_is_incomplete()
    {
        foreach (FileFrame frame in Saved.Frames)
        {
            byte[] bytes = [.. Saved.Bytes[..frame.Offset], .. Saved.Bytes[(frame.Offset + frame.Size)..]];
            AssertIncompleteButTrue(DumpReader.Read(bytes), $"without the frame at {frame.Offset}");
        }
    }

    [TestMethod]
    public async Task With_its_header_wiped_it_still_gives_the_cause_and_strict_says_so()
    {
        byte[] bytes = [.. new byte[DumpFormat.HeaderSize], .. Saved.Bytes[DumpFormat.HeaderSize..]];
        RunResult result = await Dspexc.RunAsync(bytes, "show", "-", "--strict", "--elf", SavedDump.ElfPath);
        Assert.AreEqual(3, result.ExitCode);
        Assert.StartsWith("core 2 crashed: null pointer read", result.Output);
        Assert.Contains("the file's header is damaged", result.Output + result.Error);
    }

    [TestMethod]
    public async Task Units_with_good_checks_and_wild_content_still_give_a_report()
    {
        var random = new Random(3);
        uint[] wild = [0, 1, 2, 3, 0x7FFFFFFF, 0xFFFFFFF0, 0xFFFFFFFF];
        for (int round = 0; round < 150; round++)
        {
            List<Unit> units = Saved.Units(SavedDump.CrashedCore);
            for (int change = 0; change < 20; change++)
            {
                int at = random.Next(units.Count);
                byte[] payload = [.. units[at].Payload.AsSpan(0, change == 0 ? 4 : units[at].Payload.Length)];
                BitConverter.TryWriteBytes(payload.AsSpan(4 * random.Next(payload.Length / 4)), wild[random.Next(7)]);
                units[at] = units[at] with
                {
                    Payload = payload,
                    Address = change == 1 ? wild[random.Next(7)] : units[at].Address,
                    Tag = change == 2 ? UnitTag.Begin + (uint)random.Next(10) : units[at].Tag,
                };
            }

            byte[] file = SavedDump.Write(writer => writer.WriteFifo(2, SavedDump.Resend(units, 2, pass: 0)));
            Assert.Contains("\"dspdump\"", (await Dspexc.RunAsync(file, "show", "-", "--json")).Succeeded());
        }
    }

    private static (int, ulong, int, uint) Identity(LogRecord entry) =>
        (entry.Core, entry.Timestamp, entry.Line, entry.Arguments[0]);

    private static bool IsFromBeforeTheCrash(LogRecord entry) => entry.Timestamp <= Whole.Crashes[0].Timestamp;

    private static void AssertIncompleteButTrue(CrashData data, string place)
    {
        Assert.IsFalse(data.Complete, place);
        Assert.IsNotEmpty(data.Warnings, place);
        Assert.IsTrue(data.Log.Where(IsFromBeforeTheCrash).Select(Identity).All(WholeLog.Contains), place);
        Crash real = Whole.Crashes[0];
        foreach (Crash crash in data.Crashes)
        {
            Assert.AreEqual(
                (real.Core, real.ExcCause, real.ExcVaddr, real.Context.Registers!.Pc),
                (crash.Core, crash.ExcCause, crash.ExcVaddr, crash.Context.Registers!.Pc),
                place);
            Assert.IsTrue(crash.Context.Registers.Ar.SequenceEqual(real.Context.Registers.Ar), place);
        }
    }

    /// <summary>Those of the crashed core's units that the model does not show as they were sent.</summary>
    private static List<Unit> Missing(IEnumerable<(Unit Unit, long End)> units, CrashData data) =>
    [
        .. units.Select(placed => placed.Unit).Where(unit => !(unit.Tag switch
        {
            UnitTag.Record => data.Crashes.Count == 1,
            UnitTag.Stack => data.Crashes is [Crash crash] && Holds(crash.Context.Memory, unit),
            UnitTag.Context => data.Threads.Exists(thread => thread.Id == unit.Address),
            UnitTag.Lock => data.Locks.Exists(held => held.Id == unit.Address),
            UnitTag.Region => data.Regions.Exists(region => region.Address == unit.Address),

            // Another core's copy of a stack or region may stand in, so only its presence counts.
            UnitTag.Memory => data.Threads.Exists(thread => thread.Memory.ReadWord(unit.EndAddress - 4) is not null),
            _ => true,
        })),
    ];

    private static bool Holds(SparseMemory memory, Unit unit)
    {
        byte[] bytes = new byte[unit.Payload.Length];
        return memory.Read(unit.Address, bytes) == bytes.Length && bytes.AsSpan().SequenceEqual(unit.Payload);
    }
}
