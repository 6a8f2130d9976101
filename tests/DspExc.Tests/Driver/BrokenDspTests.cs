using DspExc.Driver;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using static DspExc.Tests.Driver.FrozenDsp;

namespace DspExc.Tests.Driver;

/// <summary>Whatever the window does, a capture ends in bounded time with what could be saved.</summary>
[TestClass]
public sealed class BrokenDspTests
{
    [TestMethod]
    [DataRow(1u, 10, "stopped in STARTED")]
    [DataRow(2u, 10, "stopped in DATA_DUMP")]
    [DataRow(3u, 15, "did not answer the request to send its stream again")]
    [DataRow(0xDEADBEEFu, 15, "did not answer the request to send its stream again")]
    public async Task A_core_that_dies_is_given_up_in_bounded_time(uint state, int seconds, string loss)
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.State(CrashedCore) = state;

        DspDump dump = await CaptureAsync(dsp, $"core {CrashedCore} {loss}");

        Assert.IsInRange(seconds, seconds + 1, dsp.Elapsed.TotalSeconds);
        Assert.AreEqual(DspCoreStatus.NoAnswer, dump.Cores[0]);
    }

    [TestMethod]
    [DataRow(0xFFFFFFFFu)]
    [DataRow(0x10000u)]
    [DataRow(6u)]
    public async Task A_wild_write_pointer_is_named_and_the_whole_ring_is_saved(uint wild)
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.WritePointer(CrashedCore) = wild;

        DspDump dump = await CaptureAsync(dsp, $"wild FIFO write pointer, 0x{wild:x8}");

        Assert.IsNotEmpty(Dump.Read(dump.Path).Log.Where(entry => entry.Core == CrashedCore));
        Assert.IsEmpty(dsp.Writes.Where(write => write.Offset == dsp.Layout.FifoOffset(CrashedCore)));
    }

    [TestMethod]
    public async Task An_endless_stream_is_cut_at_the_size_limit()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.Options.MaxDumpBytes = 256 << 10;
        dsp.Act = () =>
            dsp.WritePointer(CrashedCore) = (dsp.ReadPointer(CrashedCore) + 2048) % (uint)dsp.Layout.FifoDataSize;

        DspDump dump = await CaptureAsync(dsp, "had not ended after 256 KiB");

        Assert.IsInRange(256 << 10, 280 << 10, new FileInfo(dump.Path).Length);
    }

    [TestMethod]
    public async Task A_stream_that_trickles_for_ever_is_cut_at_the_time_limit()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        uint start = dsp.WritePointer(CrashedCore), size = (uint)dsp.Layout.FifoDataSize;
        dsp.RoundTrip = TimeSpan.FromMilliseconds(1);
        dsp.Act = () => dsp.WritePointer(CrashedCore) = (start + (4 * (uint)(dsp.Elapsed.TotalSeconds / 5))) % size;

        await CaptureAsync(dsp, "had not ended after 600 s");
    }

    [TestMethod]
    public async Task A_unit_with_an_absurd_length_is_not_waited_for()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        int tag = Array.IndexOf(dsp.Words, 0xD5E00002, dsp.Layout.FifoOffset(CrashedCore) / 4);
        dsp.Words[tag + 1] = 0x7FFF_FFFF;

        await CaptureAsync(dsp, "stopped in DATA_DUMP");

        Assert.AreEqual(dsp.WritePointer(CrashedCore), dsp.ReadPointer(CrashedCore));
    }

    [TestMethod]
    public async Task A_window_that_turns_to_all_ones_keeps_what_came_before()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.Act = () =>
        {
            if (dsp.ReadPointer(CrashedCore) is not (0 or uint.MaxValue))
            {
                Array.Fill(dsp.Words, uint.MaxValue);
            }
        };

        DspDump dump = await CaptureAsync(dsp, "the DSP has lost power");

        Assert.ContainsSingle(dump.Cores.Where(status => status == DspCoreStatus.Crashed));
        Assert.IsLessThan(11, dsp.Elapsed.TotalSeconds);
    }

    [TestMethod]
    [DataRow(1u, DisplayName = "after a loss of power")]
    [DataRow(2u, DisplayName = "after a reset")]
    public async Task A_restart_ends_the_capture_before_the_new_boot_is_touched(uint bootNumber)
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.Act = () =>
        {
            if (dsp.Elapsed > TimeSpan.FromSeconds(1))
            {
                dsp.Reboot(bootNumber);
                dsp.Writes.Clear();
                dsp.Act = null;
            }
        };

        await CaptureAsync(dsp, "the DSP restarted during the capture");

        Assert.IsEmpty(dsp.Writes);
    }

    [TestMethod]
    public async Task A_link_that_stays_down_ends_the_capture()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        dsp.Act = () => _ = dsp.ReadPointer(CrashedCore) == 0 ? 0 : throw new DspLinkException("unplugged");

        await CaptureAsync(dsp, "the link failed: unplugged");

        Assert.IsInRange(30, 31, dsp.Elapsed.TotalSeconds);
    }

    [TestMethod]
    [DataRow(0x4C, 0xFFFFFFF0u, "an area for the FIFOs")]
    [DataRow(0x04, 0x20000u, "update dspexc")]
    public async Task An_impossible_descriptor_is_refused_at_once(int offset, uint value, string message)
    {
        await using FrozenDsp dsp = await HealthyAsync();
        dsp.SetDescriptorWord(offset, value);

        var failure = await Assert.ThrowsAsync<DspLinkException>(
            () => DspCapture.RunAsync(dsp, dsp.Options, default, default));

        Assert.Contains(message, failure.Message);
        Assert.AreEqual(1, dsp.Accesses);
    }

    [TestMethod]
    public async Task Bytes_are_in_the_file_before_their_room_is_freed()
    {
        await using FrozenDsp dsp = await MidDumpAsync();
        long savedAtWrite = 0;
        dsp.Act = () => savedAtWrite =
            dsp.ReadPointer(CrashedCore) == 0 && Dump.Partial(dsp.Options.DumpDirectory) is [var file]
                ? CountSaved(file)
                : savedAtWrite;

        await CaptureAsync(dsp, "stopped in DATA_DUMP");

        Assert.AreEqual(dsp.WritePointer(CrashedCore), savedAtWrite);

        // How much of the FIFO the file holds, in the pieces that frames cut it into.
        long CountSaved(string file)
        {
            byte[] saved = File.ReadAllBytes(file);
            int start = (dsp.Layout.FifoOffset(CrashedCore) + WindowLayout.FifoHeaderSize) / 4;
            return dsp.Words.AsSpan(start, (int)dsp.WritePointer(CrashedCore) / 4).ToArray()
                .SelectMany(BitConverter.GetBytes).Chunk(1024)
                .Where(piece => saved.AsSpan().IndexOf(piece) >= 0).Sum(piece => piece.Length);
        }
    }

    /// <summary>Captures, and checks that the loss is reported and that the crash is still there.</summary>
    private static async Task<DspDump> CaptureAsync(FrozenDsp dsp, string loss)
    {
        DspDump dump = await DspCapture.RunAsync(dsp, dsp.Options, DspCaptureMode.AsItIs, default);
        CrashData data = Dump.Read(dump.Path);
        Assert.Contains(loss, string.Join('\n', dump.Warnings));
        Assert.Contains(loss, string.Join('\n', data.Warnings));
        Assert.IsFalse(data.Complete);
        Assert.AreEqual(CrashedCore, data.Crashes[0].Core);
        return dump;
    }
}
