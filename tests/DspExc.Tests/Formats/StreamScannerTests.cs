using DspExc.Formats.Streams;
using DspExc.Tests.Readers.Recorder;
using static DspExc.Formats.Streams.StreamItemKind;

namespace DspExc.Tests.Formats;

[TestClass]
public sealed class StreamScannerTests
{
    private const int RealFile = 3;
    private const int DecoyFile = 9;

    /// <summary>A log, a pass whose stack holds a whole other stream, and more log.</summary>
    private static readonly byte[] Sample = AddLog(AddLog(new StreamBuilder())
        .Unit(UnitTag.Begin, 0, 0, 0, new byte[8])
        .Unit(UnitTag.Stack, 0, 1, 0x1000, AddLog(new StreamBuilder(), DecoyFile)
            .Unit(UnitTag.End, 7, 0, 0, []).EndOfDump().ToArray())
        .Unit(UnitTag.End, 0, 2, 0, new byte[4])
        .EndOfDump()
        .Dropped(5)).ToArray();

    [TestMethod]
    public void Raw_words_that_look_like_entries_and_tags_are_passed_over()
    {
        StreamItemKind[] log = [.. Enumerable.Repeat(Log, 8)];
        StreamItemKind[] expected = [.. log, Unit, Unit, Unit, EndOfDump, Dropped, .. log];
        CollectionAssert.AreEqual(expected, Scan(Sample).Select(item => item.Kind).ToArray());
        Assert.AreEqual(PassState.Whole, Track(Sample).State);
    }

    [TestMethod]
    public void A_bit_flipped_in_a_unit_costs_that_unit_at_most_and_never_exposes_its_raw_words()
    {
        List<Item> sound = Scan(Sample);
        Item stack = sound.Where(item => item.Kind == Unit).ElementAt(1);
        for (int bit = 8 * (int)stack.Position; bit < 8 * (stack.Position + stack.Length); bit++)
        {
            byte[] bytes = [.. Sample];
            bytes[bit / 8] ^= (byte)(1 << (bit % 8));
            List<Item> items = Scan(bytes);
            Item hit = items[sound.IndexOf(stack)];
            CollectionAssert.AreEqual(sound.Select(item => item == stack ? hit : item).ToList(), items, $"bit {bit}");

            // The tags' timestamps and the head of the CHECK carry nothing, and are not covered.
            int offset = (bit / 8) - (int)stack.Position;
            bool covered = offset is < 8 or >= 16 && (offset < stack.Length - 36 || offset >= stack.Length - 12);
            Assert.AreEqual(!covered, hit.Intact, $"bit {bit}");
            Assert.AreEqual(covered ? PassState.Broken : PassState.Whole, Track(bytes).State, $"bit {bit}");
        }
    }

    [TestMethod]
    public void How_the_bytes_are_split_changes_nothing()
    {
        byte[] bytes = [.. Sample, .. Sample[..(Sample.Length / 2)], .. Noise(1, 3001), .. Sample];
        foreach (int step in new[] { 1, 3, 64, 1000 })
        {
            CollectionAssert.AreEqual(Scan(bytes), Scan(bytes, step), $"in steps of {step}");
        }
    }

    [TestMethod]
    public void After_noise_of_any_length_it_finds_the_next_entry_and_says_where_the_noise_was()
    {
        for (int length = 1; length < 1500; length += 7)
        {
            StreamBuilder stream = AddLog(new StreamBuilder());
            int start = stream.Length;
            List<Item> items = Scan(AddLog(stream.Raw(Noise(length, length))).ToArray());
            Assert.AreEqual(new Item(Damage, start, length, false), items[8], $"{length} bytes");
            Assert.HasCount(17, items, $"{length} bytes");
        }
    }

    [TestMethod]
    public void Long_pauses_and_a_clock_that_starts_again_are_no_damage()
    {
        var stream = new StreamBuilder();
        foreach (ulong time in new ulong[] { 1ul << 40, 2ul << 40, 3ul << 40, (3ul << 40) + 1, 5, 6, 1ul << 60 })
        {
            stream.Time = time;
            stream.Log(RealFile, 10, 0, 1);
        }

        Assert.AreEqual(7, Scan(stream.ToArray()).Count(item => item.Kind == Log));
    }

    [TestMethod]
    public void A_pass_that_was_joined_late_is_broken_and_its_replay_is_whole()
    {
        var units = SavedDump.Fixture.Units(2);
        byte[] late = SavedDump.Resend(units.Skip(3), 2, pass: 0);
        Assert.AreEqual((PassState.Broken, false), (Track(late).State, Track(late).HasWholeCrash));
        PassTracker both = Track([.. late, .. SavedDump.Resend(units, 2, pass: 1)]);
        Assert.AreEqual((PassState.Whole, true, false), (both.State, both.HasWholeCrash, both.HasWholeSnapshot));
        Assert.IsTrue(Track(SavedDump.Fixture.Stream(1), core: 1).HasWholeSnapshot);
    }

    [TestMethod]
    public void Scanning_allocates_nothing()
    {
        byte[] bytes = [.. Sample, .. Noise(1, 99), .. Sample];
        (var scanner, var tracker) = (new StreamScanner(2), new PassTracker());
        long allocated = 0;
        for (int round = 0; round < 3; round++)
        {
            allocated = -GC.GetAllocatedBytesForCurrentThread();
            foreach (StreamItem item in scanner.Scan(bytes, atBoundary: true))
            {
                tracker.Add(item);
            }

            allocated += GC.GetAllocatedBytesForCurrentThread();
        }

        Assert.AreEqual((0, 6), (allocated, tracker.EndedPasses));
    }

    private static StreamBuilder AddLog(StreamBuilder stream, int file = RealFile)
    {
        for (uint entry = 0; entry < 8; entry++)
        {
            stream.Log(file, 10 + (int)entry, 0x20003, [.. Enumerable.Repeat(entry, 1 + (int)(entry % 4))]);
        }

        return stream;
    }

    private static byte[] Noise(int seed, int length)
    {
        byte[] noise = new byte[length];
        new Random(seed).NextBytes(noise);
        return noise;
    }

    private static PassTracker Track(byte[] bytes, int core = 2)
    {
        var tracker = new PassTracker();
        foreach (StreamItem item in new StreamScanner(core).Scan(bytes, atBoundary: true))
        {
            tracker.Add(item);
        }

        return tracker;
    }

    /// <summary>Joins adjacent damage, and checks that every byte is in one item.</summary>
    private static List<Item> Scan(byte[] bytes, int step = 1 << 20)
    {
        var scanner = new StreamScanner(2);
        List<Item> items = [];
        for (int at = 0; at < bytes.Length; at += step)
        {
            int end = Math.Min(bytes.Length, at + step);
            foreach (StreamItem item in scanner.Scan(bytes.AsSpan(at..end), atBoundary: end == bytes.Length))
            {
                Assert.AreEqual(items.Sum(earlier => earlier.Length), item.Position);
                if (item.Kind == Damage && items is [.., { Kind: Damage } last])
                {
                    items[^1] = last with { Length = last.Length + item.Bytes.Length };
                }
                else
                {
                    items.Add(new Item(item.Kind, item.Position, item.Bytes.Length, item.Intact));
                }
            }
        }

        Assert.AreEqual(bytes.Length, items.Sum(item => item.Length));
        return items;
    }

    private sealed record Item(StreamItemKind Kind, long Position, int Length, bool Intact);
}
