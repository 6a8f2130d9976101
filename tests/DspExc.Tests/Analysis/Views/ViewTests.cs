using System.Text;
using System.Text.Json;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Analysis.Views;
using DspExc.Readers.Model;

namespace DspExc.Tests.Analysis.Views;

[TestClass]
public sealed class ViewTests
{
    private static readonly TinyProgram Program =
        new(0x20000000, "thread_main", "pipeline_copy", "fir_apply/eq_fir_copy", "lock_take", "split", "merge");

    [TestMethod]
    [DataRow("crash", true)]
    [DataRow("crash-no-elf", false)]
    [DataRow("deadlock", true)]
    [DataRow("log", false)]
    public void Text_and_JSON_are_as_in_the_snapshots(string name, bool withElf)
    {
        CrashData data = name switch { "deadlock" => Deadlock(), "log" => Log(), _ => Crash() };
        Report report = ReportBuilder.Build(data, withElf ? Program : null, ReportSettings.Default);
        Snapshot.Match($"report/{name}.txt", Text(report));
        Snapshot.Match($"report/{name}.json", Json(report));
        OutputSchema.Report.Check(Json(report));
    }

    [TestMethod]
    public void Everything_adds_locals_all_threads_and_raw_memory()
    {
        Report report = ReportBuilder.Build(Crash(), Program, new ReportSettings { Locals = true, Stack = true });
        Snapshot.Match("report/crash-all.txt", Text(report, everything: true));
        OutputSchema.Report.Check(Json(report));
    }

    [TestMethod]
    public void The_schema_refuses_a_field_that_it_does_not_name_and_a_malformed_address()
    {
        string json = Json(ReportBuilder.Build(Crash(), Program, ReportSettings.Default));
        Assert.IsNotEmpty(OutputSchema.Report.Errors(json.Replace("\"sp\"", "\"stack_pointer\"")));
        Assert.IsNotEmpty(OutputSchema.Report.Errors(json.Replace("0x00000018", "0x18")));
    }

    [TestMethod]
    public void Recursion_through_two_functions_is_folded_in_the_text_and_whole_in_the_JSON()
    {
        var core = WindowedCore.Nested(1, Program);
        Enumerable.Range(0, 300).ToList().ForEach(depth => core.Enter(4 + (depth % 2)));
        Report report =
            ReportBuilder.Build(new() { Format = "test", Crashes = { core.Fault() } }, Program, ReportSettings.Default);
        string text = Text(report);
        Assert.Contains("... #1 to #2 repeat 148 more times, up to #298\n", text);
        Assert.Contains("#301  thread_main", text);
        Assert.HasCount(6, text.Split('\n').Where(line => line.StartsWith("  #", StringComparison.Ordinal)));
        Assert.AreEqual(
            302,
            OutputSchema.Report.Check(Json(report)).GetProperty("crashes")[0].GetProperty("frames").GetArrayLength());
    }

    [TestMethod]
    public void A_long_path_loses_its_leading_directories_unless_everything_is_asked_for()
    {
        Report report = ReportBuilder.Build(Crash(), Program, ReportSettings.Default);
        const string File = "/builds/nightly/4711/firmware/src/audio/eq_fir/eq_fir.c";
        var backtrace = new Backtrace([report.Crashes[0].Backtrace.Frames[0] with { File = File }], "cut");
        report = report with { Crashes = [report.Crashes[0] with { Backtrace = backtrace }] };
        Assert.Contains("  .../firmware/src/audio/eq_fir/eq_fir.c:13  ", Text(report));
        Assert.Contains($"  {File}:13  ", Text(report, everything: true));
    }

    [TestMethod]
    public void Text_from_a_dump_cannot_act_on_a_terminal()
    {
        const string Evil = "a\e[2J\nb\u202e";
        ThreadContext thread = WindowedCore.Nested(1, Program).Capture(Evil) with { Id = 1, WaitsFor = 2, Note = Evil };
        var data = new CrashData
        {
            Format = "test",
            Trigger = Evil,
            Crashes =
            {
                new Crash { Kind = CrashKind.Panic, Context = thread, Panic = new() { File = Evil, Message = Evil } },
            },
            Threads = { thread },
            Locks = { new LockState(2, Evil, 1) },
            Regions = { new MemoryRegion(Evil, 0, 0, new SparseMemory()) },
            Warnings = { Evil },
        };
        string text = Text(ReportBuilder.Build(data, null, ReportSettings.Default), everything: true);
        Assert.Contains(@"a\x1b[2J\x0ab\u202e", text.Split('\n')[0]);
        Assert.IsFalse(text.AsSpan().ContainsAny('\e', '\u202e'));
    }

    [TestMethod]
    public void Colour_changes_nothing_but_colour()
    {
        Report report = ReportBuilder.Build(Crash(), Program, ReportSettings.Default);
        using var coloured = new StringWriter { NewLine = "\n" };
        TextReport.Write(report, coloured, colour: true);
        string[] parts = coloured.ToString().Split("\e[");
        Assert.IsGreaterThan(10, parts.Length);
        Assert.AreEqual(
            Text(report), parts[0] + string.Concat(parts.Skip(1).Select(part => part[(part.IndexOf('m') + 1)..])));
    }

    [TestMethod]
    [DataRow("/build", "moved")]
    [DataRow("/build/audio/", "moved/audio")]
    [DataRow("audio", "moved/audio")]
    public void The_source_line_is_found_through_the_map(string from, string to)
    {
        using var directory = new TempDirectory();
        Directory.CreateDirectory(directory.PathOf("moved/audio"));
        File.WriteAllText(
            directory.PathOf("moved/audio/fir_apply.c"), new string('\n', 12) + "\tacc += taps->coef[i];\r\n");
        var settings =
            new ReportSettings { SourceMap = [new("/bui", directory.Path), new(from, directory.PathOf(to))] };
        Assert.Contains(
            "\n  13 | acc += taps->coef[i];\n       l32i a9", Text(ReportBuilder.Build(Crash(), Program, settings)));
    }

    [TestMethod]
    public void Random_registers_and_stacks_always_give_a_report_that_fits_the_schema()
    {
        var random = new Random(7);
        for (int round = 0; round < 400; round++)
        {
            uint Word() => random.Next(4) switch
            {
                0 => (uint)random.NextInt64(1L << 32),
                1 => (uint)random.Next(-32, 32),
                2 => 0x20100000 + ((uint)random.Next(64) * 16),
                _ => ((uint)random.Next(4) << 30) | Program.ReturnAddress(random.Next(6), random.Next(1, 4)),
            };
            uint? Maybe() => random.Next(8) == 0 ? null : Word();
            var context = new ThreadContext
            {
                Stack = round % 3 == 0 ? null : new StackBounds(Word(), Word(), Maybe()),
                Registers = new Registers
                {
                    Pc = Maybe(),
                    Ps = Maybe(),
                    WindowBase = Maybe(),
                    WindowStart = Maybe(),
                    Ar = [.. Enumerable.Range(0, random.GetItems([0, 3, 16, 32, 64], 1)[0]).Select(_ => Maybe())],
                    Special = [new("vecbase", Word()), new("epc1", Word())],
                },
            };
            context.Memory.Add(
                round % 5 == 0 ? Word() : 0x20100000,
                Enumerable.Range(0, 256).SelectMany(_ => BitConverter.GetBytes(Word())).ToArray());
            var crash = new Crash
            {
                Kind = (CrashKind)random.Next(5),
                Context = context with { Interrupted = round % 4 == 0 ? context : null },
                ExcCause = (uint)random.Next(34),
                ExcVaddr = Maybe(),
                FaultPc = round % 7 == 0 ? Word() : null,
                PcIsStale = round % 11 == 0,
            };
            var data = new CrashData { Format = "test", Crashes = { crash }, Threads = { context } };
            Report report = ReportBuilder.Build(
                data, round % 2 == 0 ? Program : null, new ReportSettings { Stack = round % 8 < 2 });
            Assert.StartsWith("the DSP ", Text(report, everything: true));
            Assert.AreEqual(
                JsonValueKind.Object,
                (round % 9 == 0 ? OutputSchema.Report.Check(Json(report)) : JsonElement.Parse(Json(report))).ValueKind);
        }
    }

    private static string Text(Report report, bool everything = false)
    {
        using var text = new StringWriter { NewLine = "\n" };
        TextReport.Write(report, text, everything: everything);
        return text.ToString();
    }

    private static string Json(Report report)
    {
        using var bytes = new MemoryStream();
        JsonReport.Write(report, bytes);
        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private static CrashData Crash()
    {
        var core = WindowedCore.Nested(2, Program);
        ThreadContext audio = core.Capture() with { Component = 0x20003, Stack = new(core.StackBase, 4096, 3000) };
        ThreadContext ipc = WindowedCore.Nested(1, Program).Capture("ipc") with { Core = 0, State = RunState.Sleeping };
        var region = new MemoryRegion("mixer state", 0x20300000, 64, new SparseMemory());
        region.Memory.Add(region.Address, "twenty bytes arrived"u8.ToArray());
        return new CrashData
        {
            Format = "dspdump",
            BuildId = Program.BuildId,
            ClockHz = 1_000_000,
            CapturedAt = DateTimeOffset.UnixEpoch.AddYears(56),
            Trigger = "Exception Caught",
            Crashes = { core.Fault() with { Context = audio, Timestamp = 1_500_000 } },
            Threads = { audio, ipc, new() { Name = "mic", Core = 1, Note = "its core did not answer" } },
            Cores =
            {
                new(0, CoreStatus.Running, ipc, 3), new(1, CoreStatus.NoAnswer), new(2, CoreStatus.Crashed, audio),
            },
            Regions = { region },
            Events = { new(CaptureEventKind.Fault, 2, 1_500_000), new(CaptureEventKind.EndOfDump, 2, 1_502_000) },
        };
    }

    private static CrashData Deadlock()
    {
        var core = WindowedCore.Nested(1, Program);
        core.Enter(3);
        ThreadContext audio = core.Capture() with { Id = 1, WaitsFor = 20, State = RunState.Blocked };
        ThreadContext control =
            core.Capture("control") with { Id = 2, Core = 0, WaitsFor = 10, State = RunState.Blocked };
        return new CrashData
        {
            Format = "dspdump",
            BuildId = Program.BuildId,
            Crashes = { new Crash { Kind = CrashKind.Hang, Core = 2, Context = audio } },
            Threads = { audio, control },
            Locks = { new(10, "buffer", 1), new(20, "params", 2), new(30, "clock", null) },
        };
    }

    private static CrashData Log()
    {
        var panic = new Crash
        {
            Kind = CrashKind.Panic,
            ExcCause = 63,
            ExcVaddr = 0x1234,
            PcIsStale = true,
            InputLine = 12,
            Context = new ThreadContext { Registers = new Registers { Pc = 0xbe01ce18, Ps = 0x60725 } },
            Panic = new PanicInfo { File = "src/lib/agent.c", Line = 62 },
            Warnings = ["EPC1 is not written in a software panic"],
        };
        var fault = new Crash
        {
            Kind = CrashKind.Exception,
            Core = 1,
            ExcCause = 29,
            ExcVaddr = 0,
            InputLine = 90,
            Context = new ThreadContext { Registers = new Registers { Pc = 0xa0031677 } },
            RecordedFrames = [new(0xa0031677, 0xa00a0100, 0xa0031674), new(0xa0035658, 0xa00a0140, 0xa0035655)],
        };
        var data = new CrashData
        {
            Format = "log",
            OneIncident = false,
            Crashes = { panic, panic with { InputLine = 40, RepeatOf = 0 }, fault },
        };
        data.MarkIncomplete("the log ends inside the last crash");
        return data;
    }
}
