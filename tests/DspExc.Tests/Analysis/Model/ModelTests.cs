using System.Collections.Concurrent;
using System.Text;
using DspExc.Analysis;
using DspExc.Driver;
using DspExc.Tests.Driver;
using DspExc.Tests.Readers.Linux;

namespace DspExc.Tests.Analysis.Model;

[TestClass]
public sealed class ModelTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task A_crash_has_its_frames_variables_registers_and_memory()
    {
        string elf = await Firmware.DemoAsync(), path = await Board.CrashAsync("null-deref", 2, _directory.Path);
        using FileStream stream = File.OpenRead(path);

        var dump = Explanation.Open(stream, new() { Elf = elf, Locals = true });

        DspCrash crash = Assert.ContainsSingle(dump.Crashes);
        Assert.AreEqual(("exception", "null-read", 2, 0x18u), (crash.Kind, crash.Cause, crash.Core, crash.FaultAddress));
        Assert.AreEqual(("fir_apply", "audio/eq_fir.c", true), (crash.Frames[0].Function, crash.Frames[0].File, crash.Frames[0].IsInlined));
        Assert.AreEqual(crash.Pc, crash.Registers["pc"]);
        string dev = crash.Frames[1].Arguments.Single(argument => argument.Name == "dev").Value!;
        Assert.Contains(Convert.ToUInt32(dev.Split(' ')[0], 16), crash.Registers.Values);
        Assert.IsNotEmpty(crash.Frames.SelectMany(frame => frame.Locals));
        Assert.AreEqual(crash.Thread, dump.Threads.Single(thread => thread.HasCrashed).Name);
        Assert.IsTrue(dump.Log.Any(line => line is { Core: 2, File: not null, Seconds: > 0 }));
        Assert.IsTrue(stream.CanRead);

        uint sp = crash.Frames[0].Sp!.Value;
        Assert.IsNotNull(dump.ReadWord(sp));
        Assert.AreEqual(3, dump.ReadMemory(crash.Pc!.Value + 64, new byte[3]));
        Assert.AreEqual((null, 0), (dump.ReadWord(0x18), dump.ReadMemory(0x18, new byte[4])));

        var redacted = Explanation.Open(path, new() { Elf = elf, Redact = true });
        Assert.IsNull(redacted.ReadWord(sp));
        Assert.IsEmpty(redacted.Crashes[0].Registers);
    }

    [TestMethod]
    public void What_a_log_does_not_hold_is_null()
    {
        DspCrash crash = KernelLog.Explain(KernelLog.Of("1 DSP panic!")).Crashes[0];

        Assert.AreEqual((null, null, null, null), (crash.Core, crash.Pc, crash.FaultAddress, crash.Line));
        Assert.IsEmpty(crash.Registers);
    }

    [TestMethod]
    public async Task Locks_are_there_and_every_view_is_what_show_writes()
    {
        string elf = await Firmware.DemoAsync(), path = await Board.CrashAsync("deadlock", 1, _directory.Path);
        string page = _directory.PathOf("page.html");
        string[] show = ["show", path, "--elf", elf, "--all", "--locals"];

        var dump = Explanation.Open(path, new() { Elf = elf, All = true, Locals = true });

        DspLock held = dump.Locks.First(each => each.Waiters.Count > 0);
        Assert.AreEqual(held.Name, dump.Threads.Single(thread => thread.Name == held.Waiters[0]).WaitsFor);
        Assert.AreEqual((await Dspexc.RunAsync([.. show, "--html", page])).Succeeded(), Text(dump.Write, ReportFormat.Text));
        Assert.AreEqual(File.ReadAllText(page), Text(dump.Write, ReportFormat.Html));
        Assert.AreEqual((await Dspexc.RunAsync([.. show, "--markdown"])).Succeeded(), Text(dump.Write, ReportFormat.Markdown));
    }

    [TestMethod]
    public async Task A_live_entry_is_decoded_as_the_dump_has_it()
    {
        string elf = await Firmware.DemoAsync();
        ConcurrentQueue<DspLogEntry> live = [];
        await using Board board = await Board.BootAsync();
        await using DspDriver driver = await DspDriver.AttachAsync(
            new MeddlingLink(board), new() { DumpDirectory = _directory.Path, LogReceived = live.Enqueue });
        await board.CrashAsync(Board.NullDeref, 2);
        DspDump saved = await driver.WaitForCrashAsync().WaitAsync(Wait.Limit);
        await driver.DisposeAsync();

        DspLogLine expected = Explanation.Open(saved.Path, new() { Elf = elf, All = true }).Log
            .Last(line => line is { Core: 2, File: not null });
        DspLogLine decoded = LogDecoder.FromElf(elf)
            .Decode(live.Last(entry => entry.Core == 2 && entry.Timestamp == expected.Timestamp));

        Assert.AreEqual(
            (expected.Message, expected.File, expected.Line, expected.Level, expected.Component, null),
            (decoded.Message, decoded.File, decoded.Line, decoded.Level, decoded.Component, decoded.Seconds));
    }

    [TestMethod]
    public async Task Many_crashes_are_grouped_as_triage_does()
    {
        string elf = await Firmware.DemoAsync(), dumps = _directory.PathOf("dumps"), baseline = _directory.PathOf("old.json");
        await Board.CrashAsync("div-zero", 1, dumps);
        File.WriteAllText(baseline, (await Dspexc.RunAsync("triage", dumps, "--elf", elf, "--json")).Succeeded());
        await Board.CrashAsync("div-zero", 3, dumps);
        await Board.CrashAsync("null-deref", 2, dumps);
        File.WriteAllBytes(Path.Join(dumps, "junk"), [1, 2, 3]);

        var triage = CrashTriage.Run([dumps], new() { Elf = elf }, baseline);

        CollectionAssert.AreEqual(
            new[] { (2, false), (1, true) }, triage.Groups.Select(group => (group.Count, group.IsNew!.Value)).ToArray());
        Assert.EndsWith("junk", Assert.ContainsSingle(triage.Unreadable).Key);
        Assert.AreEqual(
            (await Dspexc.RunAsync("triage", dumps, "--elf", elf, "--baseline", baseline, "--json")).Succeeded(),
            Text(triage.Write, ReportFormat.Json));
    }

    private static string Text(Action<Stream, ReportFormat> write, ReportFormat format)
    {
        using var output = new MemoryStream();
        write(output, format);
        return Encoding.UTF8.GetString(output.ToArray());
    }
}
