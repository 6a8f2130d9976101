using DspExc.Driver.Capture;
using Microsoft.Extensions.Time.Testing;

namespace DspExc.Tests.Driver;

[TestClass]
public sealed class DumpDirectoryTests : IDisposable
{
    private readonly TempDirectory _directory = new();
    private readonly FakeTimeProvider _time = new(new DateTimeOffset(2030, 1, 2, 3, 0, 0, TimeSpan.Zero));

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public void The_cap_deletes_the_middle_of_a_series_and_nothing_that_is_not_ours()
    {
        File.WriteAllBytes(_directory.PathOf("kept.dspdump"), new byte[5000]);

        Save(cap: 300, minutesApart: [0, 1, 1, 1, 1]);

        AssertLeft("20300102T030000.000Z-001", "20300102T030300.000Z-004", "20300102T030400.000Z-005", "kept");
    }

    [TestMethod]
    public void The_first_dumps_of_older_series_go_last_and_oldest_first()
    {
        Save(cap: 300, minutesApart: [0, 1, 10, 1, 10, 1]);

        AssertLeft("20300102T031100.000Z-001", "20300102T032200.000Z-001", "20300102T032300.000Z-002");
    }

    [TestMethod]
    public void A_cap_that_is_too_small_still_keeps_the_first_and_the_newest()
    {
        Save(cap: 1, minutesApart: [0, 0, 0]);

        AssertLeft("20300102T030000.000Z-001", "20300102T030000.000Z-003");
    }

    [TestMethod]
    public void The_first_of_the_series_is_kept_also_after_the_clock_was_set_back()
    {
        File.WriteAllBytes(_directory.PathOf("20310101T000000.000Z-001.dspdump"), new byte[100]);

        Save(cap: 200, minutesApart: [0, 1]);

        AssertLeft("20300102T030000.000Z-001", "20300102T030100.000Z-002");
    }

    [TestMethod]
    public void The_cap_is_applied_before_a_dump_and_spares_a_file_that_is_being_written()
    {
        var directory = new DumpDirectory(new() { DumpDirectory = _directory.Path, MaxDiskBytes = 50 });
        using FileStream busy = directory.Start();
        busy.Write(new byte[100]);
        File.WriteAllBytes(_directory.PathOf("20200101T000000.000Z-partial.dspdump"), new byte[100]);

        using FileStream next = directory.Start();

        CollectionAssert.AreEqual(new[] { busy.Name, next.Name }, Dump.Partial(_directory.Path));
    }

    [TestMethod]
    public void A_directory_that_goes_at_the_last_moment_is_not_taken_for_a_full_one()
    {
        var directory = new DumpDirectory(new() { DumpDirectory = _directory.PathOf("dumps") });
        using FileStream file = directory.Start();
        Directory.Delete(_directory.PathOf("dumps"), recursive: true);

        Exception failure = Assert.Throws<IOException>(() => directory.Finish(file.Name));

        Assert.Contains(": the directory was removed; stop what deletes it", directory.SaveFailure(failure).Message);
    }

    /// <summary>Each by a driver of its own, as when the host restarts.</summary>
    private void Save(long cap, int[] minutesApart)
    {
        foreach (int minutes in minutesApart)
        {
            _time.Advance(TimeSpan.FromMinutes(minutes));
            var directory = new DumpDirectory(
                new() { DumpDirectory = _directory.Path, MaxDiskBytes = cap, TimeProvider = _time });
            using FileStream file = directory.Start();
            file.Write(new byte[100]);
            directory.Finish(file.Name);
        }
    }

    private void AssertLeft(params string[] names) => Assert.AreEqual(
        string.Join(' ', names),
        string.Join(' ', Dump.Finished(_directory.Path).Select(Path.GetFileNameWithoutExtension)));
}
