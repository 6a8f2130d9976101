using System.Text;
using DspExc.Formats.Generated;
using DspExc.Readers.Logs;
using DspExc.Readers.Sof;
using DspExc.Tests.Formats;
using Kaitai;
using static DspExc.Tests.Formats.StreamBuilder;

namespace DspExc.Tests.Readers.Logs;

/// <summary>Other firmwares' logs, written here to their published layouts.</summary>
[TestClass]
public sealed class ForeignLogTests : IDisposable
{
    internal const uint Logs = 0x20000000, Uids = 0x1FFFA000, SecondEntry = Logs + 0x80, VolumeClass = 14 << 24;

    internal const string Csv = """
        3,40,copier.c,COPIER,ERROR,"underrun of %u, on pin %d",bytes,pin,,
        3,41,copier.c,COPIER,INFO,started, at last,,,,

        """;

    private const uint NoIds = 0xFFFFFF;

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(14, "info volume.1.5", "0x1fffa000")]
    [DataRow(15, "warning volume.1.5", "volume <03020100-0504-0706-0809-0a0b0c0d0e0f>")]
    [DataRow(22, "warning volume.1.5", "volume <03020100-0504-0706-0809-0a0b0c0d0e0f>")]
    public async Task SOF_trace_is_read_with_the_ldc_of_each_version_past_zeros_and_damage(
        int version, string source, string uuid)
    {
        byte[] trace =
        [
            .. Trace(version, 19_200_000, Logs, 0xFFFFFFFD, Uids), .. new byte[40], 0xAA, 0xBB, 0xCC,
            .. Trace(version, 38_400_000, SecondEntry, Logs), .. Trace(version, 0, Logs, 1),
        ];
        RunResult result = await RunAsync(trace, Ldc(version));
        Assert.AreEqual(
            $"1.000000 c1 {source} volume.c:77 gain -3 for {uuid}\n"
            + $"2.000000 c1 error {source.Split(' ')[1]} volume.c:77 suppressed: gain %d for %pU\n",
            Squeeze(result));
        Assert.StartsWith("dspexc: bytes skipped as unreadable: ", result.Error);
    }

    [TestMethod]
    public async Task A_source_without_a_UUID_is_named_by_its_class_and_a_quoted_entry_loses_its_line_feed()
    {
        byte[] trace = [.. Words(0, NoIds, 0, 0, SecondEntry, Logs)];

        Assert.AreEqual(
            "0.000000 c0 error volume volume.c:77 suppressed: stopped\n",
            Squeeze(await RunAsync(trace, Ldc(15, "stopped\n"))));
    }

    [TestMethod]
    [DataRow(22, 0x11u, Logs, "is for source hash 0x00000011, but the trace is from source hash 0x00000022")]
    [DataRow(22, 0x11u, Logs + 0x1000, "is for source hash 0x00000011")]
    [DataRow(22, 0x22u, SecondEntry, "for another platform")]
    [DataRow(14, 0u, Logs + 0x1000, "is for a build with no source hash")]
    public async Task The_ldc_of_another_build_is_refused_unless_forced(int version, uint hash, uint banner, string why)
    {
        byte[] trace = [.. Banner(banner), .. Trace(22, 1, SecondEntry, Logs)];
        byte[] ldc = Ldc(version, "FW ABI 0x%x DBG ABI 0x%x src hash 0x%08x", 3, hash);

        RunResult refused = await RunAsync(trace, ldc);
        RunResult forced =
            await Dspexc.RunAsync(trace, "log", "-", "-l", _directory.PathOf("dictionary"), "--force-elf");

        Assert.AreEqual((1, ""), (refused.ExitCode, refused.Output));
        Assert.Contains(why, refused.Error);
        Assert.Contains("suppressed", forced.Succeeded());
        Assert.Contains(why, forced.Error);
    }

    [TestMethod]
    public async Task The_ldc_that_the_banner_names_is_taken_without_a_word()
    {
        RunResult result = await RunAsync(Banner(Logs), Ldc(22, "FW ABI 0x%x DBG ABI 0x%x src hash 0x%08x", 3, 0x22));

        Assert.EndsWith("src hash 0x00000022\n", result.Succeeded());
        Assert.AreEqual("", result.Error);
    }

    [TestMethod]
    public void The_trace_that_these_tests_write_has_the_layout_of_the_ksy_file()
    {
        var entry = new SofTraceEntry(true, new KaitaiStream(Trace(22, 99, Logs)));
        Assert.AreEqual(
            (Uids, 1ul, 5ul, (byte)1, 99ul, Logs),
            (entry.Uid, entry.PipelineId, entry.ComponentId, entry.Core, entry.Timestamp, entry.EntryAddress));
    }

    [TestMethod]
    public async Task A_damaged_ldc_gives_lines_or_one_clear_refusal()
    {
        byte[] ldc = Ldc(22);
        byte[] trace = [.. Trace(22, 1, Logs, 1, Uids), .. Trace(22, 2, SecondEntry, Logs)];
        for (int at = 0; at < ldc.Length; at++)
        {
            byte[] damaged = at % 5 == 0 ? ldc[..at] : [.. ldc[..at], 0xFF, .. ldc[(at + 1)..]];
            RunResult result = await RunAsync(trace, damaged);
            Assert.DoesNotContain("internal error", result.Error, $"byte {at}");
            Assert.AreEqual(result.ExitCode == 0, result.Output.Length > 0, $"byte {at}");
        }
    }

    [TestMethod]
    [DataRow("", "[ 1.5] <inf> ipc: rx 5|[ 1.6] <err> os: fault\\x07| at 0x10|[ 1.7] <dbg> ipc: end|")]
    [DataRow("--level error", "[ 1.6] <err> os: fault\\x07| at 0x10|")]
    [DataRow("--component ipc --level info", "[ 1.5] <inf> ipc: rx 5|")]
    public async Task Mtrace_loses_its_lengths_and_colours_and_can_be_filtered(string flags, string expected)
    {
        byte[] raw = Mtrace("", "[ 1.5] <inf> ip", "c: rx 5\r\n\e[1;31m[ 1.6] <err> os: fault\a\e[0", "m\n at 0x10\n",
            "[ 1.7] <dbg> ipc: end");
        RunResult result = await Dspexc.RunAsync(raw, $"log - {flags}".TrimEnd().Split(' '));
        Assert.AreEqual((expected, ""), (result.Succeeded().Replace('\n', '|'), result.Error));
    }

    [TestMethod]
    public async Task Mtrace_goes_on_after_a_piece_that_was_cut_short_or_noise()
    {
        byte[] raw = [.. Mtrace("o", "ne\nthe rest is lost\n")[..12], .. Mtrace("two\n"), 0xEE, .. Mtrace("three\n")];
        RunResult result = await Dspexc.RunAsync(raw, "log", "-");
        Assert.AreEqual("one\ntwo\nthree\n", result.Succeeded());
        Assert.Contains("skipped as unreadable", result.Error);
    }

    [TestMethod]
    [DataRow(4096)]
    [DataRow(128 << 10)]
    public async Task Mtrace_saved_by_cat_has_no_damage(int bufferSize)
    {
        byte[] raw = SampleDumps.MtraceByCat(bufferSize, "a long first line\n", "a shorter on", "e\n", "last\n");
        RunResult result = await Dspexc.RunAsync(raw[..^100], "log", "-");
        Assert.AreEqual(("a long first line\na shorter one\nlast\n", ""), (result.Succeeded(), result.Error));
    }

    [TestMethod]
    public void Mtrace_and_SOF_trace_may_arrive_a_byte_at_a_time()
    {
        var all = new LogFilter([], LogLevel.Debug, []);
        Assert.AreEqual("one\ntwo\n", Trickle(Mtrace("one\nt", "wo\n"), lines => new MtraceDecoder(lines, all, new())));
        var ldc = new LdcDictionary(Ldc(22), "sof.ldc");
        Assert.EndsWith("gain 4 for 0x00000000\n", Trickle(
            Trace(22, 1, Logs, 4, 0), lines => new SofTraceDecoder(ldc, new LogPrinter(lines, all, ldc, 1), new())));

        static string Trickle(byte[] bytes, Func<LineBuffer, ILogDecoder> create)
        {
            using var output = new MemoryStream();
            var lines = new LineBuffer(output);
            ILogDecoder decoder = create(lines);
            for (int start = 0, end = 1; end <= bytes.Length; end++)
            {
                start += decoder.Decode(bytes.AsSpan(start..end), last: end == bytes.Length);
            }

            lines.Flush();
            return Encoding.UTF8.GetString(output.ToArray());
        }
    }

    [TestMethod]
    public async Task A_cAVS_log_is_read_with_its_CSV_however_that_was_saved()
    {
        byte[] log = new StreamBuilder(3).Log(3, 40, 0x40001, 64, 2).Raw(Words(0x12345678)).Log(3, 41, 0, 0).ToArray();
        log[3] |= 0x80;
        string spreadsheet = """
            "file id";"line";"file";"provider";"level";"message";"p1";"p2";"p3";"p4"
            "3";"40";"copier.c";"COPIER";"ERROR";"underrun of %u, on pin %d";"bytes";"pin";"";"";
            ;;;;;;;;;
            3;41;copier.c;COPIER;INFO;started, at last;;;;;
            """;
        byte[][] forms =
        [
            Encoding.UTF8.GetBytes(Csv), [.. Encoding.UTF8.Preamble, .. Encoding.UTF8.GetBytes(spreadsheet)],
            [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(Csv.ReplaceLineEndings("\r\n"))],
        ];
        foreach (byte[] csv in forms)
        {
            RunResult result = await RunAsync(log, csv);
            Assert.AreEqual(
                "1000 c3 error module4.1 copier.c:40 underrun of 64, on pin 2\n"
                + "1010 c3 info - copier.c:41 started, at last\n",
                Squeeze(result));
            Assert.AreEqual("dspexc: bytes skipped as unreadable: 4, the first at byte 24\n", result.Error);
        }
    }

    [TestMethod]
    public async Task A_CSV_serves_only_its_own_library_and_a_bad_row_is_named()
    {
        byte[] log = new StreamBuilder(0).Log(3, 41, 0x20040001, 0).ToArray();
        Assert.Contains("no log entries", (await RunAsync(log, Encoding.UTF8.GetBytes(Csv))).Error);
        Assert.Contains("started", (await RunAsync(log, Encoding.UTF8.GetBytes(Csv), ":2")).Succeeded());
        Assert.Contains("line 3 of ", (await RunAsync(log, Encoding.UTF8.GetBytes(Csv + "3,42,a.c\n"))).Error);
    }

    private static string Squeeze(RunResult result) => string.Join('\n', result.Succeeded().Split('\n')
        .Select(line => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries))));

    internal static byte[] Mtrace(params string[] pieces) =>
        [.. pieces.SelectMany(piece => Words((uint)piece.Length).Concat(Encoding.ASCII.GetBytes(piece)))];

    internal static byte[] Trace(int version, uint time, uint address, params uint[] arguments) =>
        [.. version == 14 ? [] : Words(Uids), .. Words([0x01005001, time, 0, address, .. arguments])];

    private static byte[] Banner(uint address) => Words(Uids, NoIds, 0, 0, address, 0x3016001, 0x5003000, 0x22);

    internal static byte[] Ldc(int version, string first = "gain %d for %pU", uint words = 2, uint hash = 0)
    {
        byte[] entries = [.. Entry(2, words, first), .. Entry(1, 1, "suppressed: %pQ")];
        byte[] guid = [.. Enumerable.Range(0, 16).Select(value => (byte)value)];
        byte[] uuid = version == 15
            ? [.. guid, .. Words(7), .. "volume\0\0"u8]
            : [.. guid, .. "volume"u8, .. new byte[26]];
        byte[] uids = version == 14 ? [] : [.. "Uids"u8, .. Words(Uids, (uint)uuid.Length, 16), .. uuid];
        byte[] release = [.. new byte[44], .. Words(hash), .. new byte[12]];
        return [.. "Logs"u8, .. Words(Logs, (uint)entries.Length, 76), .. release, .. entries, .. uids];

        byte[] Entry(uint level, uint arguments, string text)
        {
            byte[] entry =
            [
                .. Words(level, version < 16 ? VolumeClass : 0), .. version == 14 ? Words(1) : [],
                .. Words(arguments, 77, 9, (uint)text.Length + 1),
                .. Encoding.ASCII.GetBytes($"volume.c\0{text}\0"),
            ];
            Array.Resize(ref entry, (int)(SecondEntry - Logs));
            return entry;
        }
    }

    private async Task<RunResult> RunAsync(byte[] log, byte[] dictionary, string suffix = "")
    {
        await File.WriteAllBytesAsync(_directory.PathOf("dictionary"), dictionary);
        return await Dspexc.RunAsync(log, "log", "-", "-l", _directory.PathOf("dictionary") + suffix);
    }
}
