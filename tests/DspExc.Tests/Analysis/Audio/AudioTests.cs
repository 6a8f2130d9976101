using System.Runtime.InteropServices;
using DspExc.Analysis.Audio;
using DspExc.Analysis.Exports;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Audio;

[TestClass]
public sealed class AudioTests
{
    private const uint Start = 0x1000;
    private const int Rate = 48000;
    private const string Header24 = "10000000 0100 0100 80bb0000 80320200 0300 1800";

    [TestMethod]
    [DataRow(4, 8, "3 4 5 6 1 2", 2, "")]
    [DataRow(12, 0, "1 2 3 4 5 6", 0, "")]
    [DataRow(8, 12, "5 6 1 2 3 4", 2, "")]
    [DataRow(6, 0, "1 2 3 4 5 6", null, "write pointer, 0x00001006, is in the middle of a frame")]
    [DataRow(16, 0, "1 2 3 4 5 6", null, "write pointer, 0x00001010, is outside the ring")]
    [DataRow(-0x1000, 0, "1 2 3 4 5 6", null, "write pointer, 0x00000000, is outside the ring")]
    [DataRow(4, -4, "3 4 5 6 1 2", null, "read pointer, 0x00000ffc, is outside the ring")]
    public void A_ring_ends_at_its_write_pointer_unless_that_is_wild(
        int write, int read, string samples, int? unread, string caveat)
    {
        var clip = new AudioClip(Stereo(1, 2, 3, 4, 5, 6) with
        {
            WritePointer = (uint)(Start + write),
            ReadPointer = (uint)(Start + read),
        });

        Assert.AreEqual((samples, unread), (SamplesOf(clip), clip.UnreadFrames));
        Assert.HasCount(caveat.Length == 0 ? 0 : 1, clip.Caveats);
        Assert.Contains(caveat, string.Concat(clip.Caveats));
    }

    [TestMethod]
    public void A_frame_may_straddle_the_end_of_a_ring_and_the_half_overwritten_one_is_dropped() => Assert.AreEqual(
        "1 2 3 4", SamplesOf(new AudioClip(Stereo(4, 99, 1, 2, 3) with { WritePointer = Start + 2 })));

    [TestMethod]
    public void Frames_that_did_not_arrive_are_absent_and_neither_silence_nor_a_jump()
    {
        var clip = new AudioClip(Stereo(30000, 30000, 30000, 30000, 30000) with { Size = 400 });

        Assert.AreEqual("98 of its 100 frames are not in the dump", Assert.ContainsSingle(clip.Caveats));
        Assert.AreEqual(
            new AudioMark(AudioMarkKind.Missing, 2, 98), Assert.ContainsSingle(AudioMarks.Find(clip.Levels(0), Rate)));
    }

    [TestMethod]
    public void Tones_and_noise_have_no_marks()
    {
        var random = new Random(17);
        foreach (int hertz in (int[])[20, 440, 1000, 8000, 12000, 23000])
        {
            Assert.IsEmpty(AudioMarks.Find(Tone(hertz, 0.99), Rate), $"{hertz} Hz");
        }

        Assert.IsEmpty(AudioMarks.Find([.. Enumerable.Range(0, Rate).Select(_ => random.NextDouble() - 0.5)], Rate));
    }

    [TestMethod]
    public void A_dropout_a_click_and_an_overload_are_marked_where_they_are()
    {
        // At 500 Hz a period has 96 frames, and a crest at frame 24.
        double?[] levels = Tone(500, 0.5);
        Array.Fill(levels, 0, 24, 96);
        levels[300] = -0.4;
        for (int frame = 480; frame < 528; frame++)
        {
            levels[frame] = Math.Min(1, 4 * levels[frame]!.Value + 1e-9);
        }

        AudioMark[] expected =
        [
            new(AudioMarkKind.Silence, 24, 96), new(AudioMarkKind.Jump, 24, 1), new(AudioMarkKind.Jump, 120, 1),
            new(AudioMarkKind.Jump, 300, 1), new(AudioMarkKind.Clipping, 488, 33),
        ];
        CollectionAssert.AreEqual(expected, AudioMarks.Find(levels, Rate));
    }

    /// <summary>Each is the three samples -1, 0.5 and -0.25. In the file, an odd number of bytes is padded.</summary>
    [TestMethod]
    [DataRow(1, "0080 0040 00e0", "2a", "10000000 0100 0100 80bb0000 00770100 0200 1000", "06000000 0080004000e0")]
    [DataRow(2, "00008000 0000400a 0000e0ff", "2e", Header24, "09000000 000080 000040 0000e0 00")]
    [DataRow(3, "000080 000040 0000e0", "2e", Header24, "09000000 000080 000040 0000e0 00")]
    [DataRow(4, "00000080 00000040 000000e0", "30", "10000000 0100 0100 80bb0000 00ee0200 0400 2000",
        "0c000000 00000080 00000040 000000e0")]
    [DataRow(5, "000080bf 0000003f 000080be", "3e",
        "12000000 0300 0100 80bb0000 00ee0200 0400 2000 0000 66616374 04000000 03000000",
        "0c000000 000080bf 0000003f 000080be")]
    public void Each_format_has_its_levels_and_its_WAV_file(
        int format, string bytes, string size, string header, string data)
    {
        var clip = new AudioClip(BufferOf(FromHex(bytes), (SampleFormat)format, channels: 1));
        using var file = new MemoryStream();

        WavWriter.Write(clip, file);

        CollectionAssert.AreEqual(new double?[] { -1, 0.5, -0.25 }, clip.Levels(0));
        byte[] expected =
        [
            .. "RIFF"u8, .. FromHex($"{size}000000"), .. "WAVEfmt "u8, .. FromHex(header),
            .. "data"u8, .. FromHex(data),
        ];
        CollectionAssert.AreEqual(expected, file.ToArray());
    }

    [TestMethod]
    public void The_firmware_is_not_blamed_for_what_a_cut_dump_lacks() => Assert.Contains(
        "it is incomplete",
        Assert.Throws<DspExcException>(() => AudioChoice.Choose(new() { Format = "test", Complete = false }, null))
            .Message);

    [TestMethod]
    public void Buffers_of_one_name_are_chosen_by_their_addresses()
    {
        var data = new CrashData { Format = "test" };
        data.Audio.AddRange([Stereo(1, 2) with { Core = 0 }, Stereo(1, 2) with { Core = 1, Address = 0x2000 }]);

        Assert.AreSame(data.Audio[1], AudioChoice.Choose(data, "ring@0x00002000"));
        foreach (string? name in (string?[])["ring", null])
        {
            Assert.EndsWith(
                "give --region one of ring@0x00001000, ring@0x00002000",
                Assert.Throws<DspExcException>(() => AudioChoice.Choose(data, name)).Message);
        }
    }

    private static byte[] FromHex(string hex) => Convert.FromHexString(hex.Replace(" ", ""));

    private static double?[] Tone(int hertz, double level) =>
        [.. Enumerable.Range(0, 4800).Select(frame => level * Math.Sin(2 * Math.PI * hertz * frame / Rate))];

    private static AudioBuffer Stereo(params short[] samples) =>
        BufferOf(MemoryMarshal.AsBytes(samples.AsSpan()).ToArray(), SampleFormat.S16, channels: 2);

    private static AudioBuffer BufferOf(byte[] bytes, SampleFormat format, int channels)
    {
        var memory = new SparseMemory();
        memory.Add(Start, bytes);
        return new()
        {
            Name = "ring",
            Address = Start,
            Size = bytes.Length,
            Format = format,
            Channels = channels,
            Rate = Rate,
            Memory = memory,
        };
    }

    private static string SamplesOf(AudioClip clip) =>
        string.Join(' ', clip.Levels(0).Zip(clip.Levels(1), (left, right) => $"{left * 32768} {right * 32768}"));
}
