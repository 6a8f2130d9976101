using System.IO.Compression;
using System.Text;
using System.Text.Json;
using DspExc.Readers;
using DspExc.Readers.Containers;
using DspExc.Readers.Model;
using DspExc.Readers.Text;
using DspExc.Tests.Readers.EspIdf;

namespace DspExc.Tests.Readers;

[TestClass]
public sealed class InputReaderTests
{
    private const string Chatter = "[ 4711.000000] usb 3-1: reset high-speed USB device number 2 using xhci_hcd\n";

    private static readonly byte[] ZephyrLog = Encoding.UTF8.GetBytes(SampleLogs.Mtrace(SampleLogs.Zephyr));

    [TestMethod]
    [DataRow("hexdump -C")]
    [DataRow("hexdump")]
    [DataRow("hexdump -x")]
    [DataRow("xxd")]
    [DataRow("xxd -a -u")]
    [DataRow("xxd -g1")]
    [DataRow("xxd -g4 -c32")]
    [DataRow("xxd -e")]
    [DataRow("xxd -p")]
    [DataRow("od -x")]
    [DataRow("od -Ax -tx4")]
    [DataRow("od -Ax -tx1z")]
    public async Task A_listing_gives_what_the_file_gives(string command)
    {
        using var directory = new TempDirectory();
        string[] words = command.Split(' ');
        foreach ((string format, byte[] file) in BinaryInputTests.All)
        {
            await File.WriteAllBytesAsync(directory.PathOf(format), file);
            string listing = (await Tool.RunAsync(words[0], [.. words[1..], directory.PathOf(format)])).Succeeded();
            string pasted = $"$ {command} exception\n{listing}$\n".Replace("\n", "\r\n");
            List<HashSet<string>> truth = [Facts.Of(Facts.Read(file).Crashes.Single())];

            Facts.AssertSame(truth, Encoding.UTF8.GetBytes(pasted), format);
            Assert.AreEqual(format, Facts.Read(pasted).Format);
            for (int cut = 100; cut < Math.Min(listing.Length, 1500); cut += 83)
            {
                Facts.AssertNoneWrong(truth, Encoding.UTF8.GetBytes(listing[..cut]), $"{format} cut at {cut}");
            }
        }
    }

    [TestMethod]
    public void A_listing_that_lacks_a_row_is_read_up_to_it()
    {
        IEnumerable<string> rows = SampleDumps.Ipc3(32).Chunk(16)
            .Select((row, n) => $"{16 * n:x8}  {string.Join(' ', row.Select(value => $"{value:x2}"))}\n");

        CrashData data = Facts.Read(string.Concat(rows.Where((_, n) => n != 20)));

        Facts.AssertHas(data.Crashes.Single(), "[be200414]=57ac0005");
        Facts.AssertLacks(data.Crashes.Single(), "[be200418]");
        Assert.Contains("0x140", data.Warnings.Single());
    }

    [TestMethod]
    public async Task Show_reads_a_gzipped_log_from_standard_input()
    {
        RunResult result = await Dspexc.RunAsync(Gzip(ZephyrLog), "show", "-", "--json");

        using var json = JsonDocument.Parse(result.Succeeded());
        Assert.AreEqual("0xa00512f6", json.RootElement.GetProperty("crashes")[0].GetProperty("pc").GetString());
    }

    [TestMethod]
    public void A_cut_gzip_file_gives_what_it_holds_and_says_so()
    {
        byte[] packed = Gzip([.. ZephyrLog, .. Encoding.UTF8.GetBytes(string.Join('\n', Enumerable.Range(0, 9000)))]);

        CrashData data = Facts.Read(packed[..(packed.Length / 2)]);

        Facts.AssertHas(data.Crashes.Single(), "pc=a00512f6");
        Assert.Contains("cut short", data.Warnings.Single());
        Assert.IsTrue(Facts.Read([.. packed, .. Gzip(ZephyrLog)]) is { Complete: true, Crashes.Count: 2 });
    }

    [TestMethod]
    public void Raw_mtrace_is_read_whatever_the_size_of_its_reads()
    {
        List<HashSet<string>> truth = [Facts.Of(Facts.Read(ZephyrLog).Crashes.Single())];
        for (int size = 1; size < 300; size += 3)
        {
            byte[] raw = [.. ZephyrLog.Chunk(size).SelectMany(chunk => SampleDumps.Words((uint)chunk.Length).Concat(chunk))];
            Facts.AssertSame(truth, raw, $"reads of {size}");
        }
    }

    [TestMethod]
    [DataRow(4096)]
    [DataRow(128 << 10)]
    public void What_earlier_reads_of_mtrace_left_in_the_buffer_is_no_second_crash(int bufferSize)
    {
        string log = SampleLogs.Mtrace(SampleLogs.Zephyr);
        byte[] raw = SampleDumps.MtraceByCat(bufferSize, "booting\n", log[..99], log[99..^99], log[^99..], "idle\n");

        Facts.AssertSame([Facts.Of(Facts.Read(log).Crashes.Single())], raw, "saved by cat");
    }

    [TestMethod]
    public void Crashes_deep_in_a_log_are_found_wherever_the_buffer_ends()
    {
        string crashes = SampleLogs.Dmesg(SampleLogs.OldIpc3Panic) + Repeat(Chatter, 400) + SampleLogs.Mtrace(SampleLogs.ZephyrAssertion);
        List<HashSet<string>> truth = [.. Facts.Read(crashes).Crashes.Select(Facts.Of)];
        for (int lines = 1200; lines < 1700; lines += 11)
        {
            byte[] log = Encoding.UTF8.GetBytes(Repeat(Chatter, lines) + crashes + Chatter);

            List<Crash> found = InputReader.Read(new Generated(log, 1, readSize: 1021), "pipe").Crashes;

            Assert.IsTrue(truth.Zip(found).Count(pair => pair.First.SetEquals(Facts.Of(pair.Second))) == 2, $"{lines}");
            Assert.AreEqual(lines + 1, found[0].InputLine);
        }
    }

    [TestMethod]
    [DataRow(Chatter)]
    [DataRow("[ 4711.000000] sof-audio-pci 0000:00:1f.3: ipc timed out for 0x1|0x2\n")]
    [DataRow("[ 4711.000000] one line without an end ")]
    public void A_long_log_is_scanned_in_constant_memory(string line)
    {
        byte[] block = Encoding.UTF8.GetBytes(Repeat(line, 1000));
        long Allocated(int times)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            Assert.HasCount(1, InputReader.Read(new Generated(block, times, ending: ZephyrLog), "pipe").Crashes);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        long small = Allocated(10);

        Assert.IsLessThan(small + 500_000, Allocated(1000));
    }

    [TestMethod]
    public void An_endless_crash_loop_stops_at_the_limit()
    {
        byte[] line = [.. "E: >>> ZEPHYR FATAL ERROR 4: Kernel panic on CPU 0\n"u8];

        CrashData data = InputReader.Read(new Generated(line, int.MaxValue), "pipe");

        Assert.HasCount(LogFindings.MaxCrashes, data.Crashes);
        Assert.Contains("reading stopped", data.Warnings.Single());
    }

    [TestMethod]
    public void An_esp_idf_core_is_found_deep_in_a_console_log()
    {
        byte[] flash = EspCoreBuilder.InFlash(EspCoreBuilder.Core());
        string lines = string.Join("\r\n", flash.Chunk(48).Select(Convert.ToBase64String));

        CrashData data = Facts.Read($"{Repeat(Chatter, 2000)}== CORE DUMP START ==\n{lines}\n== CORE DUMP END ==\n");

        Assert.AreEqual(("esp-idf-core", true, 28u), (data.Format, data.Complete, data.Crashes[0].ExcCause));
    }

    [TestMethod]
    [DataRow("A shopping list:\nmilk, bread\n", "not a known format; dspexc reads a .dspdump")]
    [DataRow("\u0089PNG\r\n\u001a\n\0\0\0\rIHDR", "not a known format")]
    [DataRow("", "is empty")]
    [DataRow("\0\0\0\0\0\0\0\0", "all zeros")]
    public async Task Any_other_file_gets_one_line(string content, string words)
    {
        RunResult result = await Dspexc.RunAsync(Encoding.Latin1.GetBytes(content), "show", "-");

        Assert.AreEqual((1, "", 1), (result.ExitCode, result.Output, result.Error.Count(c => c == '\n')));
        Assert.Contains(words, result.Error);
    }

    private static string Repeat(string line, int count) => string.Concat(Enumerable.Repeat(line, count));

    private static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    /// <summary>A pipe that gives a block so many times, and then an ending.</summary>
    private sealed class Generated(byte[] block, int times, byte[]? ending = null, int readSize = int.MaxValue)
        : ForwardStream
    {
        private ReadOnlyMemory<byte> _rest;
        private int _given;

        public override int Read(Span<byte> buffer)
        {
            if (_rest.IsEmpty && _given <= times)
            {
                _rest = _given++ < times ? block : ending;
            }

            int count = Math.Min(readSize, Math.Min(buffer.Length, _rest.Length));
            _rest.Span[..count].CopyTo(buffer);
            _rest = _rest[count..];
            return count;
        }
    }
}
