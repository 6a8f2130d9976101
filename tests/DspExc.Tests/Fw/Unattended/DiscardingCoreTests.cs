using DspExc.Driver;
using DspExc.Driver.Monitoring;
using DspExc.Formats.Streams;
using DspExc.Tests.Driver;
using static DspExc.Tests.Fw.Unattended.NumberedLog;

namespace DspExc.Tests.Fw.Unattended;

/// <summary>The driver's log, while the real firmware moves <c>read_ptr</c> under it.</summary>
[TestClass]
public sealed class DiscardingCoreTests
{
    private readonly List<DspLogEntry> _entries = [];

    [TestMethod]
    [DataRow(false, DisplayName = "that frees room")]
    [DataRow(true, DisplayName = "that only reads")]
    public async Task A_host_that_stalls_between_any_two_reads_gets_whole_lines_and_a_count_of_the_rest(bool readOnly)
    {
        await using Board board = await Board.BootAsync(new(await ImpatientAsync()));
        var link = new MeddlingLink(board);
        BootMonitor boot = await AttachAsync(link, readOnly);
        var random = new Random(1);
        uint[] bursts = [1, 3, 9, 20, 60, 130, 140, 146, 150, Laps];
        link.BeforeRead = () =>
            random.Next(10) == 0 ? board.LogAsync(bursts[random.Next(bursts.Length)]) : Task.CompletedTask;

        for (int poll = 0; poll < 120; poll++)
        {
            await boot.PollAsync(default);
        }

        link.BeforeRead = null;
        await CatchUpAsync(board, boot);

        Assert.AreEqual(board.Lines(), Check(_entries));
        Assert.IsGreaterThan(10, _entries.Count(entry => entry.FileId == StreamItem.DroppedFileId));
        Assert.IsFalse(boot.IgnoresWrites);
    }

    [TestMethod]
    public async Task A_flood_that_fills_the_FIFO_before_every_read_does_not_starve_a_host_that_is_there()
    {
        await using Board board = await Board.BootAsync(new(await PatientAsync()));
        var link = new MeddlingLink(board);
        BootMonitor boot = await AttachAsync(link, readOnly: false);
        await board.LogAsync(1);
        await boot.PollAsync(default);
        link.BeforeRead = () => board.LogAsync(Laps);

        for (int poll = 1; poll <= 3; poll++)
        {
            await boot.PollAsync(default);

            Assert.IsGreaterThan(140 * poll, _entries.Count);
        }

        Check(_entries);
    }

    [TestMethod]
    public async Task Laps_that_bring_both_pointers_back_to_where_they_were_are_not_taken_for_lost_writes()
    {
        const uint LinesInALap = 146, LinesToSeeTheHost = 20;
        await using Board board = await Board.BootAsync(new(await ImpatientAsync()));
        BootMonitor boot = await AttachAsync(new MeddlingLink(board), readOnly: false);

        for (int lap = 0; lap < 12; lap++)
        {
            await board.LogAsync(LinesToSeeTheHost);
            await board.LogAsync(LinesInALap - LinesToSeeTheHost);
            await boot.PollAsync(default);

            Assert.AreEqual(board.Lines(), Check(_entries));
            Assert.IsFalse(boot.IgnoresWrites);
        }
    }

    [TestMethod]
    public async Task A_read_only_host_that_keeps_up_loses_no_line_though_the_core_discards_them_all()
    {
        await using Board board = await Board.BootAsync(new(await ImpatientAsync()));
        BootMonitor boot = await AttachAsync(new MeddlingLink(board), readOnly: true);

        while (board.Lines() < Laps)
        {
            await board.LogAsync(37);
            await boot.PollAsync(default);
        }

        Assert.AreEqual(board.Lines(), Check(_entries));
        Assert.HasCount((int)board.Lines(), _entries);
        Assert.IsGreaterThan(Laps / 2, boot.Cores[Core].Control[CoreMonitor.DroppedWord]);
    }

    [TestMethod]
    [DataRow(false, DisplayName = "on attaching")]
    [DataRow(true, DisplayName = "after a restart")]
    public async Task A_late_host_gets_a_count_and_the_newest_lines(bool afterRestart)
    {
        await using Board board = await Board.BootAsync(new(await ImpatientAsync()));
        await board.LogAsync(Laps);

        await (await AttachAsync(new MeddlingLink(board), readOnly: false, afterRestart)).PollAsync(default);

        Assert.AreEqual(Laps, Check(_entries));
        Assert.IsInRange(130, 146, _entries.Count);
    }

    [TestMethod]
    public async Task After_a_write_that_comes_laps_too_late_the_log_goes_on()
    {
        await using Board board = await Board.BootAsync(new(await ImpatientAsync()));
        var link = new MeddlingLink(board);
        BootMonitor boot = await AttachAsync(link, readOnly: false);

        for (uint shift = 0; shift < 8; shift++)
        {
            await board.LogAsync(20);
            link.BeforeWrite = (offset, _) =>
            {
                if (offset == board.Layout.FifoOffset(Core))
                {
                    link.BeforeWrite = null;
                    board.LogAsync(Laps).GetAwaiter().GetResult();
                    board.LogAsync(Laps + shift).GetAwaiter().GetResult();
                }
            };
            await CatchUpAsync(board, boot);
            Assert.IsNull(link.BeforeWrite);
            uint first = board.Lines();
            _entries.Clear();

            await board.LogAsync(20);
            await boot.PollAsync(default);

            Assert.AreEqual(first + 20, Check(_entries, first));
        }
    }

    /// <summary>The core counts the lines that found no room only before its next line.</summary>
    private static async Task CatchUpAsync(Board board, BootMonitor boot)
    {
        await boot.PollAsync(default);
        await boot.PollAsync(default);
        await board.LogAsync(1);
        await boot.PollAsync(default);
    }

    private async Task<BootMonitor> AttachAsync(IDspLink link, bool readOnly, bool afterRestart = false)
    {
        var options = new DspDriverOptions { LogReceived = _entries.Add };
        return new(await DspWindow.AttachAsync(link, options, default), options, afterRestart) { ReadOnly = readOnly };
    }
}
