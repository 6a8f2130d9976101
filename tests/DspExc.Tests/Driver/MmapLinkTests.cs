using DspExc.Driver;
using DspExc.Driver.Links;

namespace DspExc.Tests.Driver;

[TestClass]
public sealed class MmapLinkTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("@0x1234", 0x1234)]
    [DataRow("@8192", 8192)]
    [DataRow("", 0)]
    public async Task The_window_starts_at_the_offset_and_is_mapped_as_far_as_it_is_used(string suffix, int offset)
    {
        Directory.CreateDirectory(_directory.PathOf("dsp@5000"));
        string path = _directory.PathOf("dsp@5000/resource4");
        File.WriteAllBytes(path, [.. Enumerable.Range(0, 16 << 10).SelectMany(BitConverter.GetBytes)]);
        uint[] words = new uint[2];

        await using (IDspLink link = await DspLink.OpenAsync($"mmap:{path}{suffix}"))
        {
            await link.WriteAsync(4, 0xC0FFEE, default);
            await link.ReadAsync(40_000, words, default);
        }

        CollectionAssert.AreEqual(new[] { (uint)offset / 4 + 10_000, (uint)offset / 4 + 10_001 }, words);
        Assert.AreEqual(0xC0FFEEu, BitConverter.ToUInt32(File.ReadAllBytes(path), offset + 4));
    }

    [TestMethod]
    public async Task A_file_that_shrinks_is_an_error_and_not_a_bus_fault()
    {
        string path = _directory.PathOf("window");
        File.WriteAllBytes(path, new byte[16 << 10]);
        await using IDspLink link = await DspLink.OpenAsync("mmap:" + path);
        await link.ReadAsync(12 << 10, new uint[1], default);

        (await Tool.RunAsync("truncate", "--size=4096", path)).Succeeded();

        var failure = await Assert.ThrowsAsync<DspLinkException>(
            async () => await link.ReadAsync(12 << 10, new uint[1], default));
        Assert.Contains("has 4096 bytes, too few", failure.Message);
    }

    [TestMethod]
    public void A_BAR_that_a_driver_has_claimed_gets_the_driver_named_and_both_remedies()
    {
        string device = Directory.CreateDirectory(_directory.PathOf("0000:00:1f.3")).FullName;
        File.WriteAllText($"{device}/resource4", "");
        Directory.CreateDirectory(_directory.PathOf("drivers/snd_soc_avs"));
        File.CreateSymbolicLink($"{device}/driver", "../drivers/snd_soc_avs");

        Assert.AreEqual(
            $"cannot map {device}/resource4: invalid argument; the driver snd_soc_avs has claimed this BAR, "
            + $"so boot with iomem=relaxed, or unbind it by writing 0000:00:1f.3 to {device}/driver/unbind",
            MmapRefusal.Describe(Libc.InvalidArgument, "map", $"{device}/resource4"));
        Assert.EndsWith("check the offset", MmapRefusal.Describe(Libc.InvalidArgument, "map", "/dev/uio0"));
    }

    [TestMethod]
    public async Task A_second_host_is_refused_until_the_first_has_gone_but_may_read()
    {
        string device = "mmap:" + _directory.PathOf("window");
        File.WriteAllBytes(_directory.PathOf("window"), new byte[4096]);

        await using (IDspLink first = await DspLink.OpenAsync(device))
        {
            Assert.Contains(
                "another host", (await Assert.ThrowsAsync<DspLinkException>(() => DspLink.OpenAsync(device))).Message);
            await using IDspLink reader = await DspLink.OpenAsync(device, readOnly: true, default);
            await Assert.ThrowsAsync<DspLinkException>(async () => await reader.WriteAsync(0, 1, default));
        }

        await using IDspLink second = await DspLink.OpenAsync(device);
    }
}
