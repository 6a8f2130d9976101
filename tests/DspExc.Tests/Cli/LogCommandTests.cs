using System.IO.Pipelines;
using System.Text;
using DspExc.Cli;
using DspExc.Cli.Shell;
using DspExc.Readers.ElfCore;
using DspExc.Readers.Logs;
using DspExc.Readers.Recorder;
using DspExc.Symbols.Loading;
using DspExc.Tests.Formats;
using static DspExc.Tests.Readers.Recorder.SavedDump;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class LogCommandTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task A_dump_gives_all_cores_in_order_of_time()
    {
        RunResult result = await Dspexc.RunAsync("log", DumpPath, "--symbols", Path.GetDirectoryName(ElfPath)!);
        Snapshot.Match("log.txt", result.Succeeded());
        Assert.AreEqual("", result.Error);
    }

    [TestMethod]
    [DataRow("--level warning", 1, "c2 warning")]
    [DataRow("--core 1", 4, " c1 ")]
    [DataRow("--component volume", 4, " volume.")]
    [DataRow("--component volume.2 --component vol --core 1 --core 0", 1, " volume.2 ")]
    public async Task Filters_leave_only_what_was_asked_for(string flags, int count, string mark)
    {
        string[] lines = Lines(await Dspexc.RunAsync(["log", "-i", DumpPath, "--elf", ElfPath, .. flags.Split(' ')]));
        Assert.HasCount(count, lines);
        Assert.IsTrue(lines.All(line => line.Contains(mark)));
    }

    [TestMethod]
    public async Task A_raw_stream_gives_the_same_lines_with_its_dumps_passed_over()
    {
        byte[] raw = [.. Enumerable.Range(0, 4).SelectMany(Fixture.Stream)];
        RunResult result = await Dspexc.RunAsync(raw, "log", "-", "--elf", ElfPath, "--clock", "40");
        Assert.AreEqual((await Dspexc.RunAsync("log", DumpPath, "--elf", ElfPath)).Output, result.Succeeded());
        Assert.AreEqual("dspexc: dumps passed over: 4\n", result.Error);
    }

    [TestMethod]
    public async Task Drops_and_damage_are_counted_and_without_an_ELF_the_numbers_are_shown()
    {
        StreamBuilder stream = new StreamBuilder(1).Log(3, 40, 0x20001, 7, 8).Dropped(5).Raw([1, 2, 3, 0xFF]);
        RunResult result = await Dspexc.RunAsync(stream.Dropped(2).Log(3, 41, 0, 9).ToArray(), "log", "-");
        Assert.AreEqual(
            """
                    1000 c1 -       module2.1    -                        file 3 line 40: 0x00000007 0x00000008
                    1010 c1 warning -            -                        log entries dropped: 5
                    1020 c1 warning -            -                        log entries dropped: 2
                    1030 c1 -       -            -                        file 3 line 41: 0x00000009

            """,
            result.Succeeded());
        Assert.AreEqual(
            """
            dspexc: entries are shown as numbers; give the firmware's ELF with --elf
            dspexc: entries that the firmware dropped because its FIFO was full: 7
            dspexc: bytes skipped as unreadable: 4, the first at byte 44

            """,
            result.Error);
    }

    [TestMethod]
    public async Task With_the_ELF_noise_between_entries_neither_hides_nor_invents_one()
    {
        byte[] log = Fixture.FifoFrames(0).First().Payload.ToArray();
        string expected = (await Dspexc.RunAsync([.. log, .. log], "log", "-", "--elf", ElfPath)).Succeeded();
        Assert.Contains("FW ready", expected);
        var random = new Random(1);
        for (int length = 1; length < 100; length++)
        {
            byte[] noise = random.GetItems<byte>([0, 0, 1, 4, 0x20, 0xFF], length);
            RunResult result = await Dspexc.RunAsync(
                [.. noise, .. log, .. noise, .. log, .. noise], "log", "-", "--elf", ElfPath);
            Assert.AreEqual(expected, result.Succeeded(), $"{length} bytes");
        }
    }

    [TestMethod]
    public async Task A_dump_that_is_cut_gives_its_lines_and_says_so()
    {
        RunResult result = await Dspexc.RunAsync(Fixture.Bytes[..^100], "log", "-", "--elf", ElfPath);
        Assert.HasCount(18, Lines(result));
        Assert.Contains("the dump is cut short", result.Error);
    }

    [TestMethod]
    public void Merging_keeps_each_cores_order_across_a_reboot_and_holds_a_bounded_number()
    {
        var sink = new Collector();
        var merger = new LogMerger(sink, capacity: 4);
        (short Core, ulong Time)[] input = [(0, 10), (0, 30), (1, 20), (1, 40), (0, 50), (1, 60), (1, 2), (0, 1)];
        foreach ((int index, (short core, ulong time)) in input.Index())
        {
            merger.Write(new LogEvent { Core = core, Timestamp = time });
            Assert.IsGreaterThan(index - 4, sink.Times.Count);
        }

        merger.Flush();
        CollectionAssert.AreEqual(new ulong[] { 10, 20, 30, 40, 50, 60, 1, 2 }, sink.Times);
    }

    [TestMethod]
    public void A_longer_log_allocates_no_more()
    {
        StringTable table = StringTable.From(ElfSymbols.Open(ElfPath));
        var printer = new LogPrinter(new LineBuffer(Stream.Null), new([], LogLevel.Debug, []), table, 40_000_000);
        var tally = new LogTally();
        var decoder = new FifoLogDecoder(table, new LogMerger(printer), tally);
        byte[] raw = Fixture.FifoFrames(0).First().Payload.ToArray();
        Allocate(rounds: 100);
        long entries = tally.Entries;
        Assert.IsLessThan(1000, Allocate(rounds: 10_000));
        Assert.AreEqual((101 * entries, 0), (tally.Entries, tally.DamagedBytes));
        Assert.IsGreaterThan(0, entries);

        long Allocate(int rounds)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int round = 0; round < rounds; round++)
            {
                decoder.Decode(raw, last: false);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }
    }

    [TestMethod]
    public async Task A_pipe_that_stays_open_shows_its_lines_meanwhile()
    {
        var input = new Pipe();
        await input.Writer.WriteAsync(Fixture.Stream(2));
        await WatchAsync(["log", "-", "--elf", ElfPath], input, "freed for an update");
    }

    [TestMethod]
    public async Task A_device_is_followed_until_the_user_stops_it() => await WatchAsync(
        ["log", "--device", "qemu:" + await Firmware.DemoAsync()], null, "FW ready on 4 cores");

    [TestMethod]
    [DataRow("log", 2, "give one input")]
    [DataRow("log DUMP --device mmap:x", 2, "give one input")]
    [DataRow("log DUMP --clock fast", 2, "'fast' is not a clock rate")]
    [DataRow("log DUMP --level loud", 2, "loud")]
    [DataRow("log DUMP -l ELF", 1, "is no dictionary")]
    [DataRow("log DUMP --elf DEMO", 1, "but the firmware was build")]
    [DataRow("log missing.bin", 1, "there is no file 'missing.bin'")]
    [DataRow("log TEXT", 1, "has no log entries")]
    [DataRow("log ELF", 1, "has no log entries")]
    [DataRow("export DUMP --format cavs-log -o OUT", 1, "give it with --elf")]
    [DataRow("export TEXT --format cavs-log --elf ELF -o OUT", 1, "has no log entries")]
    [DataRow("export TEXT --format core -o TEXT", 2, "would be overwritten")]
    public async Task A_mistake_gets_one_line_and_no_output(string line, int exitCode, string message)
    {
        string text = _directory.PathOf("notes.txt");
        File.Copy(Repo.PathOf("docs", "protocol.md"), text);
        string other = line.Contains("DEMO") ? await Firmware.DemoAsync() : "";
        RunResult result = await Dspexc.RunAsync([.. line.Split(' ').Select(word => word switch
        {
            "DUMP" => DumpPath,
            "ELF" => ElfPath,
            "DEMO" => other,
            "TEXT" => text,
            "OUT" => _directory.PathOf("out"),
            _ => word,
        })]);
        Assert.AreEqual((exitCode, ""), (result.ExitCode, result.Output), result.Error);
        Assert.Contains(message, Assert.ContainsSingle(result.Error.TrimEnd().Split('\n')));
        Assert.HasCount(1, Directory.GetFiles(_directory.Path));
    }

    [TestMethod]
    public async Task An_exported_cAVS_log_reads_back_with_its_dictionary()
    {
        string log = _directory.PathOf("fw.bin");
        (await Dspexc.RunAsync("export", DumpPath, "--format", "cavs-log", "--elf", ElfPath, "-o", log)).Succeeded();
        string[] exported = Lines(await Dspexc.RunAsync("log", log, "-l", log + ".csv", "-c", "40"));
        string[] original = Lines(await Dspexc.RunAsync("log", DumpPath, "--elf", ElfPath));

        // The dictionary has no place for the names of components.
        Assert.AreEqual(WithoutComponents(original), WithoutComponents(exported));

        static string WithoutComponents(string[] lines) => string.Join('\n', lines.Select(line => line.Remove(24, 13)));
    }

    [TestMethod]
    public async Task An_exported_core_has_every_thread()
    {
        string core = _directory.PathOf("crash.core");
        (await Dspexc.RunAsync(Fixture.Bytes, "export", "-", "--format", "core", "-o", core)).Succeeded();
        CollectionAssert.AreEquivalent(
            DumpReader.Read(Fixture.Bytes).Threads.ConvertAll(thread => thread.Registers!.A(1)),
            ElfCoreReader.Read(File.ReadAllBytes(core)).Threads.ConvertAll(thread => thread.Registers!.A(1)));
    }

    private static string[] Lines(RunResult result) =>
        result.Succeeded().Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Runs until the text is printed; then closes the input, or interrupts a run without one.</summary>
    private static async Task WatchAsync(string[] arguments, Pipe? input, string text)
    {
        var output = new Pipe();
        using var interrupt = new CancellationTokenSource(Wait.Limit);
        using var error = new StringWriter();
        var terminal = new Terminal(() => input!.Reader.AsStream(), output.Writer.AsStream(), error);
        Task<int> run = App.RunAsync(arguments, terminal, interrupt.Token);
        using var lines = new StreamReader(output.Reader.AsStream(), Encoding.UTF8);
        while (!(await lines.ReadLineAsync(interrupt.Token))!.Contains(text))
        {
        }

        Assert.IsFalse(run.IsCompleted);
        await (input?.Writer.CompleteAsync().AsTask() ?? interrupt.CancelAsync());
        Assert.AreEqual(0, await run, error.ToString());
    }

    private sealed class Collector : ILogSink
    {
        public List<ulong> Times { get; } = [];

        public void Write(in LogEvent entry) => Times.Add(entry.Timestamp);

        public void Flush()
        {
        }
    }
}
