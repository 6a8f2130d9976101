using System.Formats.Tar;
using System.IO.Compression;
using System.Text;
using System.Text.Json;
using DspExc.Analysis;
using DspExc.Tests.Analysis.Triage;
using DspExc.Tests.Readers.Recorder;

namespace DspExc.Tests.Readers;

/// <summary>Archives as the real programs make them, and dumps that cat has joined.</summary>
[TestClass]
public sealed class ArchiveTests : IDisposable
{
    private static readonly byte[] Log = Encoding.UTF8.GetBytes(SampleLogs.Dmesg(SampleLogs.Ipc3));

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("tar -czf - *.dspdump log demo.elf")]
    [DataRow("tar --format=v7 -cJf - *.dspdump log demo.elf")]
    [DataRow("tar --format=pax -cjf - *.dspdump log demo.elf")]
    [DataRow("tar --zstd -cf - *.dspdump log demo.elf")]
    [DataRow("zip -q - *.dspdump log demo.elf | cat")]
    [DataRow("zip -q a.zip 1.dspdump; xz 2.dspdump; gzip log demo.elf; tar -cf - a.zip *.xz log.gz demo.elf.gz")]
    public async Task Each_member_reads_as_it_does_alone_with_the_elf_beside_it(string pack)
    {
        string elf = await Firmware.DemoAsync();
        File.Copy(elf, _directory.PathOf("demo.elf"));
        string[] files =
        [
            await _directory.AddAsync("1.dspdump", "null-deref"),
            await _directory.AddAsync("2.dspdump", "assert"),
            Write("log", Log),
        ];
        string[] alone = [.. files.Select(file => Essence(Explanation.FromFile(file, elf)))];
        string archive = await MakeAsync(pack);

        CollectionAssert.AreEqual(alone, Members(Explanation.Open(archive, new())).Select(Essence).ToList());
        JsonElement piped = OutputSchema.Report.Check(
            (await Dspexc.RunAsync(File.ReadAllBytes(archive), "show", "-", "--json", "--strict")).Succeeded());
        Assert.EndsWith("/1.dspdump", piped.Text("member"));
        Assert.HasCount(2, piped.Items("other_members"));
        Assert.AreEqual(3, (await Night.JsonAsync(archive)).Items("groups").Length);
    }

    [TestMethod]
    public async Task A_new_bug_in_an_archive_fails_the_job_and_opens_on_the_page()
    {
        string known = await _directory.AddAsync("1", "null-deref"), page = _directory.PathOf("page.html");
        await _directory.AddAsync("2", "assert");
        string baseline = Write("known.json", Encoding.UTF8.GetBytes((await Night.JsonAsync(known)).GetRawText()));
        string archive = await MakeAsync("tar -czf - 1 2 known.json");

        RunResult run =
            await Dspexc.RunAsync("triage", archive, "--baseline", baseline, "--fail-on-new", "--html", page);

        Assert.AreEqual(4, run.ExitCode);
        Assert.StartsWith("2 crashes in 2 groups: 1 new, 1 known, 0 gone\n", run.Output);
        Assert.Contains("core 2 crashed: assertion failed", File.ReadAllText(page));
    }

    [TestMethod]
    public async Task Joined_dumps_never_blend_wherever_the_first_is_cut()
    {
        byte[] first = File.ReadAllBytes(await _directory.AddAsync("1", "null-deref"));
        byte[] second = File.ReadAllBytes(await _directory.AddAsync("2", "assert"));
        foreach (int length in Enumerable.Range(1, 12).Select(step => first.Length * step / 12))
        {
            CollectionAssert.AreEqual(
                new[] { Essence(Open(first[..length])), Essence(Open(second)) }.Order().ToList(),
                Members(Open([.. first[..length], .. second])).Select(Essence).Order().ToList(),
                $"cut at {length}");
        }
    }

    [TestMethod]
    public void Joined_dumps_of_other_projects_are_told_apart()
    {
        using var core = new MemoryStream();
        DspExc.Analysis.Exports.ElfCoreWriter.Write(Facts.Read(SavedDump.Fixture.Bytes), core);
        (byte[], byte[])[] pairs =
        [
            (SampleDumps.Ipc3(64), SampleDumps.Ipc3(64, cause: 29)),
            (SampleDumps.TelemetrySlot()[4..], SampleDumps.TelemetrySlot()[4..]),
            (core.ToArray(), [.. core.ToArray(), 0]),
        ];
        foreach ((byte[] first, byte[] second) in pairs)
        {
            CollectionAssert.AreEqual(
                new[] { Essence(Open(first)), Essence(Open(second)) },
                Members(Open([.. first, .. second])).Select(Essence).ToList());
        }

        // A stack may hold the start of an exception record.
        Assert.IsEmpty(Open(SampleDumps.Ipc3(64, stack: [0, 1, 0x17C, 0, 0, 64])).OtherMembers);
    }

    [TestMethod]
    [DataRow("gzip")]
    [DataRow("zstd")]
    [DataRow("xz")]
    [DataRow("bzip2 -1")]
    public async Task A_cut_file_gives_its_start_and_joined_files_give_all(string compress)
    {
        byte[] noise = new byte[400_000];
        new Random(1).NextBytes(noise);
        Write("log", Log);
        Write("noise", noise);

        Explanation cut =
            Explanation.Open(await MakeAsync($"tar -cf - log noise | {compress} | head -c 300000"), new());
        Explanation twice = Explanation.Open(await MakeAsync($"{compress} <log; {compress} <log"), new());

        Assert.AreEqual((1, false), (cut.Crashes.Count, cut.IsComplete));
        Assert.Contains($"the {compress.Split(' ')[0]} file is cut short", cut.ToText());
        Assert.AreEqual((2, true), (twice.Crashes.Count, twice.IsComplete));
    }

    [TestMethod]
    public async Task A_member_with_a_wrong_sum_is_not_trusted()
    {
        Write("log", Log);
        byte[] zip = File.ReadAllBytes(await MakeAsync("zip -q0 a.zip log; cat a.zip"));
        zip[zip.AsSpan().IndexOf("be0a1234"u8)] = (byte)'a';

        Assert.IsFalse(Open(zip).IsComplete);
    }

    [TestMethod]
    [DataRow("zip -q a.zip log; head -c 300 a.zip", "cut short or damaged")]
    [DataRow("zip -qP secret a.zip log; cat a.zip", "is encrypted; unpack it")]
    [DataRow("zip -qZ bzip2 a.zip log; cat a.zip", "a way that dspexc does not open; unpack it first")]
    [DataRow("zstd --long=31 <log", "a way that dspexc does not open; unpack it first")]
    [DataRow("xz --format=lzma <log", "packed as LZMA")]
    [DataRow("gzip <log | gzip | gzip | gzip | gzip | gzip | gzip", "over 6 layers deep")]
    [DataRow("truncate -s 2G big; tar -cf - big | head -c 10240", "limit of 1 GiB")]
    [DataRow("truncate -s 1M log; tar --format=pax -Scf - log", "sparse file; unpack it")]
    [DataRow("echo a >a; echo b >b; tar -czf - a b", "not a known format")]
    [DataRow("ln -s log link; mkfifo pipe; tar -cf - link pipe", "holds no dump or log")]
    public async Task An_archive_that_gives_nothing_is_no_success(string pack, string reason)
    {
        Write("log", Log);
        string archive = await MakeAsync(pack);

        RunResult shown = await Dspexc.RunAsync("show", archive), sorted = await Dspexc.RunAsync("triage", archive);

        Assert.AreEqual((1, "", 1), (shown.ExitCode, shown.Output, sorted.ExitCode));
        Assert.Contains(reason, Assert.ContainsSingle(shown.Error.TrimEnd().Split('\n')));
        Assert.Contains("no file could be read", sorted.Error);
    }

    [TestMethod]
    public async Task Names_of_members_stay_text_and_stay_apart()
    {
        string[] names = ["../../up", "/absolute", "twice", "twice", "a\e[2J\nb", "<script>", "._resource"];
        string archive = Write("names.tar", Tar(names.Select(name => (name, Log))));
        string page = _directory.PathOf("page.html");

        string text = (await Dspexc.RunAsync("show", archive, "--html", page)).Succeeded();

        Assert.Contains(@"names.tar/a\x1b[2J", text);
        Assert.DoesNotContain("names.tar/<script>", File.ReadAllText(page));
        Assert.HasCount(6, Assert.ContainsSingle((await Night.JsonAsync(archive)).Items("groups")).Texts("files"));
        Assert.HasCount(2, Directory.GetFileSystemEntries(_directory.Path));
    }

    [TestMethod]
    public void Members_past_the_limit_make_it_incomplete()
    {
        using var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            using (Stream first = zip.CreateEntry("log").Open())
            {
                first.Write(Log);
            }

            Enumerable.Range(0, 10_000).ToList().ForEach(index => zip.CreateEntry($"{index}/"));
        }

        Explanation explanation = Open(bytes.ToArray());

        Assert.AreEqual((1, false), (explanation.Crashes.Count, explanation.IsComplete));
        Assert.Contains("only the first 10000 members", explanation.ToText());
    }

    internal static byte[] Tar(IEnumerable<(string Name, byte[] Bytes)> members)
    {
        using var bytes = new MemoryStream();
        using (var tar = new TarWriter(bytes))
        {
            foreach ((string name, byte[] content) in members)
            {
                tar.WriteEntry(new GnuTarEntry(TarEntryType.RegularFile, name)
                {
                    DataStream = new MemoryStream(content),
                    ModificationTime = DateTimeOffset.UnixEpoch,
                });
            }
        }

        return bytes.ToArray();
    }

    private static Explanation Open(byte[] input) => Explanation.Open(new MemoryStream(input), new());

    private static IEnumerable<Explanation> Members(Explanation first) => first.OtherMembers.Prepend(first);

    /// <summary>All that the report says, but for the names of its files.</summary>
    private static string Essence(Explanation explanation) => string.Join('\n', JsonElement.Parse(explanation.ToJson())
        .EnumerateObject().Where(field => field.Name is not ("member" or "other_members" or "elf"))
        .Select(field => JsonSerializer.Serialize(field.Value)));

    private string Write(string name, byte[] bytes)
    {
        File.WriteAllBytes(_directory.PathOf(name), bytes);
        return _directory.PathOf(name);
    }

    private async Task<string> MakeAsync(string command)
    {
        (await Tool.RunAsync(new("sh", ["-c", $"({command}) >packed"]) { WorkingDirectory = _directory.Path }))
            .Succeeded();
        return _directory.PathOf("packed");
    }
}
