using System.Text;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Tests.Formats;
using Kaitai;

namespace DspExc.Tests.Readers.Recorder;

/// <summary>Pointed memory and audio in a stored dump of <c>on-heap</c>, whole and with its units changed.</summary>
[TestClass]
public sealed class ExtraMemoryTests
{
    private const int Core = 2;
    private const int FormatField = 0x14, ChannelsField = 0x18, RateField = 0x1C;

    internal static string DumpPath { get; } = Repo.PathOf("tests", "fixtures", "memory-v1", "on-heap.dspdump");

    private static SavedDump Saved { get; } = new(File.ReadAllBytes(DumpPath));

    [TestMethod]
    public void The_stored_units_have_their_layouts_and_reach_the_model()
    {
        CrashData data = DumpReader.Read(Saved.Bytes);
        List<Unit> units = Saved.Units(Core);

        var audio = new AudioUnit(new KaitaiStream(units.First(unit => unit.Tag == UnitTag.Audio).Payload));
        Assert.AreEqual(
            ("output.2", 1536u, 1u, 2u, 48000u, 2u, 3u),
            (Encoding.UTF8.GetString(audio.Name), audio.Size, audio.SampleFormat, audio.Channels, audio.Rate,
                audio.Core, audio.Flags));
        Assert.IsTrue(data is { Complete: true, Warnings: [], Audio: [{ Captured: 1536, Changed: false }, _, _, _] });
        foreach (UnitTag tag in (UnitTag[])[UnitTag.Pointed, UnitTag.Samples])
        {
            Unit unit = units.First(unit => unit.Tag == tag);
            Assert.AreEqual(
                new MemoryUnit(new KaitaiStream(unit.Payload)).Words[1],
                data.Crashes[0].Context.Memory.ReadWord(unit.Address + 4));
        }
    }

    [TestMethod]
    public void They_come_after_all_else_and_in_no_snapshot()
    {
        static bool IsExtra(Unit unit) => unit.Tag is UnitTag.Pointed or UnitTag.Audio or UnitTag.Samples;

        Assert.IsTrue(Saved.Units(Core).SkipWhile(unit => !IsExtra(unit)).SkipLast(1).All(IsExtra));
        Assert.IsEmpty(((int[])[0, 1, 3]).SelectMany(Saved.Units).Where(IsExtra));
    }

    [TestMethod]
    public void Samples_that_differ_from_their_CRC_were_written_while_they_were_copied() =>
        Assert.IsTrue(ReadWith(UnitTag.Samples, 0, 0x12345678).Audio[0].Changed);

    [TestMethod]
    [DataRow(0, 3u)]
    [DataRow(0, 0x100004u)]
    [DataRow(FormatField, 6u)]
    [DataRow(ChannelsField, 0u)]
    [DataRow(ChannelsField, 0x80000000u)]
    [DataRow(RateField, 0u)]
    public void An_impossible_description_costs_only_its_buffer(int field, uint value)
    {
        CrashData data = ReadWith(UnitTag.Audio, field, value);

        Assert.Contains("the audio buffer output.2 is left out", Assert.ContainsSingle(data.Warnings));
        Assert.AreEqual("output.0 output.1 output.3", string.Join(' ', data.Audio.Select(buffer => buffer.Name)));
    }

    [TestMethod]
    public void The_samples_of_a_lost_description_go_to_no_other_buffer()
    {
        List<Unit> units = Saved.Units(Core);

        CrashData data = Read(units, units.Last(unit => unit.Tag == UnitTag.Audio).Index);

        Assert.IsFalse(data.Complete);
        Assert.HasCount(3, data.Audio);
        Assert.IsTrue(data.Audio.All(buffer => buffer.Memory.Pieces.Sum(piece => piece.Bytes.Length) == buffer.Size));
    }

    [TestMethod]
    public void A_later_copy_of_another_threads_stack_does_not_replace_its_own()
    {
        List<Unit> units = Saved.Units(Core);
        ThreadContext sleeper = Read(units).Threads.First(thread => thread.Name == "ipc.0");
        uint sp = sleeper.Registers!.A(1)!.Value;
        int pointed = units.FindIndex(unit => unit.Tag == UnitTag.Pointed);
        units[pointed] = units[pointed] with { Address = sp, Payload = StreamBuilder.Words(0xBAD) };

        Assert.AreEqual(sleeper.Memory.ReadWord(sp), Read(units).MergeMemory().ReadWord(sp));
    }

    /// <summary>With one word changed in the first unit that has this tag.</summary>
    private static CrashData ReadWith(UnitTag tag, int offset, uint value)
    {
        List<Unit> units = Saved.Units(Core);
        StreamBuilder.Words(value).CopyTo(units.First(unit => unit.Tag == tag).Payload, offset);
        return Read(units);
    }

    private static CrashData Read(List<Unit> units, params int[] damaged) => SavedDump.Read(writer =>
    {
        writer.WriteFwRegisters(Saved.FwRegisters);
        writer.WriteFifo(Core, SavedDump.Resend(units, Core, pass: 0, damaged));
    });
}
