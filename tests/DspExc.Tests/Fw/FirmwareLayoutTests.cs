using System.Text;
using DspExc.Formats.DumpFiles;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Readers.Recorder;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Tests.Readers.Recorder;
using Kaitai;

namespace DspExc.Tests.Fw;

/// <summary>Today's firmware writes the bytes, and the parsers made from formats/*.ksy read them.</summary>
[TestClass]
public sealed class FirmwareLayoutTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task The_descriptor_the_record_and_the_control_block_have_the_C_layouts()
    {
        ElfSymbols elf = ElfSymbols.Open(await Firmware.DemoAsync());
        SavedDump dump = await CrashAsync("null-deref", core: 1);
        var descriptor = new WindowDescriptor(new KaitaiStream(dump.FwRegisters[0x40..]));
        Assert.AreEqual(
            (0x57435844u, 1, 1, 4, 0, 32, 40_000_000u, 1u, 0xC0u, 0xC0u + (4 * 344), 96u, 5000u),
            (descriptor.Magic, (int)descriptor.Major, (int)descriptor.Minor, (int)descriptor.Cores,
                (int)descriptor.MasterCore, (int)descriptor.AddressRegisters, descriptor.ClockHz, descriptor.BootNumber,
                descriptor.RecordsOffset, descriptor.ExtensionsOffset, descriptor.ExtensionSize, descriptor.PollUs));
        WindowLayout layout = WindowLayout.Parse(dump.FwRegisters.AsSpan(0x40), out _, out _)!;
        Assert.AreEqual(elf.BuildId, layout.BuildId);

        (ExceptionRecord record, RecordExtension extension, bool intact) =
            CoreRecord.FromRegisters(dump.FwRegisters, layout, 1);
        Assert.AreEqual(
            (true, 0x10000u, 28u, 0x18u, 2u, record.Epc1, 1u, 0x1Fu, 1u, record.StackBase),
            (intact, record.Version, record.Exccause, record.Excvaddr, record.ExecCtx & 0xFFFF, extension.Pc,
                extension.Kind, extension.ValidFields, extension.Core, extension.StackBase));
        Assert.AreEqual("eq_fir_copy", elf.FindSymbol(record.Epc1)?.Name);
        Assert.AreEqual("audio_threads", elf.FindSymbol(extension.Threadptr)?.Name);
        Assert.AreEqual(elf.FindAddress("window_overflow4"), extension.Vecbase);
        Assert.AreEqual(elf.Image.ReadWord(record.Epc1 & ~3u), record.MemEpc[1]);
        Assert.AreEqual(1u, (record.Windowstart >> (int)record.Windowbase) & 1);
        Assert.IsLessThan(extension.StackSize, extension.StackBase - record.Ar[(4 * (int)record.Windowbase) + 1]);

        FileFrame block = dump.Frames.Last(frame => frame is { Type: FrameType.ControlBlock, Core: 0 });
        var control = new ControlBlock(new KaitaiStream(block.Payload.ToArray()));
        Assert.AreEqual((2u, control.Request, 0u), (control.Request & 0xFF, control.Ack, control.Dropped));
        Assert.IsTrue(control is { Heartbeat: > 0, Polls: > 0 });
    }

    [TestMethod]
    public async Task The_scanner_and_the_frame_reader_agree_with_the_generated_parsers_on_every_byte()
    {
        SavedDump dump = await CrashAsync("assert", core: 3);
        using var file = new KaitaiStream(dump.Bytes);
        Assert.AreEqual(1, new DumpHeader(file).Major);
        foreach (FileFrame frame in dump.Frames)
        {
            var parsed = new DumpFrame(file);
            Assert.AreEqual(((byte)frame.Type, frame.Position), (parsed.Label.FrameType, parsed.LabelAgain.Position));
            CollectionAssert.AreEqual(frame.Payload.ToArray(), parsed.Payload);
        }

        using var stream = new KaitaiStream(dump.Stream(3));
        foreach (StreamItem item in new StreamScanner(3).Scan(dump.Stream(3), atBoundary: true))
        {
            DumpUnit? unit = item.Kind == StreamItemKind.Unit ? new DumpUnit(stream) : null;
            LogEntry entry = unit?.Tag ?? new LogEntry(stream);
            Assert.AreEqual(
                (true, item.FileId, item.Line, 3, item.Component, item.Timestamp, item.Argument(0)),
                (item.Intact, (int)entry.FileId, (int)entry.Line, (int)entry.Core, entry.Component, entry.Timestamp,
                    entry.Words[0]));
            if (unit is not null)
            {
                Assert.AreEqual((item.Address, (uint)((item.Pass << 24) | item.Index)), (unit.Address, unit.Sequence));
            }
        }

        Assert.IsTrue(file.IsEof && stream.IsEof);
        var context = new ContextUnit(new KaitaiStream(dump.Units(3)[2].Payload));
        Assert.AreEqual((1u, 3u, "audio.3"), (context.Role, context.Core, Encoding.UTF8.GetString(context.Name)));

        // The source file is the independent witness of the site's item.
        PanicInfo panic = StringTable.From(ElfSymbols.Open(await Firmware.DemoAsync()))
            .Describe(DumpReader.Read(dump.Bytes).Crashes[0].Panic!);
        string[] source = await File.ReadAllLinesAsync(Repo.PathOf("qemu-xtensa", panic.File!));
        Assert.Contains(panic.Condition!, source[panic.Line!.Value - 1]);
    }

    [TestMethod]
    public async Task Locks_name_their_owners_and_threads_the_locks_that_they_wait_for()
    {
        CrashData data = DumpReader.Read((await CrashAsync("deadlock", core: 1)).Bytes);
        ThreadContext[] hung = [.. data.Crashes.Select(crash => crash.Context)];
        Assert.HasCount(2, hung);
        Assert.AreEqual(hung[1].Id, data.Locks.Single(held => held.Id == hung[0].WaitsFor).Owner);
        Assert.AreEqual(hung[0].Id, data.Locks.Single(held => held.Id == hung[1].WaitsFor).Owner);
        Assert.IsLessThanOrEqualTo(data.Crashes[1].Timestamp!.Value, data.Crashes[0].Timestamp!.Value);
    }

    [TestMethod]
    public async Task A_fault_of_the_recorder_is_one_warning_and_the_later_sections_are_there()
    {
        CrashData data = DumpReader.Read((await CrashAsync("in-recorder", core: 2)).Bytes);
        Assert.Contains("the recorder faulted while it read the threads", Assert.ContainsSingle(data.Warnings));
        Assert.IsTrue(data is { Complete: true, Regions: [{ Name: "pipelines" }] });
    }

    [TestMethod]
    public async Task With_a_corrupt_THREADPTR_the_thread_is_found_by_its_stack()
    {
        CrashData data = DumpReader.Read((await CrashAsync("bad-threadptr", core: 2)).Bytes);
        Assert.StartsWith("THREADPTR is corrupt", Assert.ContainsSingle(data.Crashes[0].Warnings));
        Assert.AreSame(data.Crashes[0].Context, data.Threads.Single(thread => thread.Name == "audio.2"));
    }

    [TestMethod]
    public async Task An_image_of_the_window_gives_the_record_and_as_much_stack_as_the_FIFO_holds()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, core: 1);
        await Wait.UntilAsync(() => HoldsStack(board.ReadBytes(0, board.Layout.WindowSize)), "some stack is there");
        await board.Emulator.ExecuteAsync("stop");
        byte[] image = board.ReadBytes(0, board.Layout.WindowSize);
        Assert.IsTrue(WindowImageReader.Recognises(image));

        CrashData data = WindowImageReader.Read(image);
        ThreadContext context = Assert.ContainsSingle(data.Crashes).Context;
        Assert.IsNotNull(context.Memory.ReadWord(context.Registers!.A(1)!.Value));
        Assert.MatchesRegex(@"the top \d+ bytes of the stack", Assert.ContainsSingle(data.Warnings));
        Assert.IsNotEmpty(data.Log);
        CrashData registersOnly = WindowImageReader.Read(image.AsMemory(0, WindowLayout.FwRegistersSize));
        Assert.AreEqual(context.Registers.Pc, registersOnly.Crashes[0].Context.Registers!.Pc);

        static bool HoldsStack(byte[] image) => WindowImageReader.Read(image).Crashes[0].Context is var crashed
            && crashed.Memory.ReadWord(crashed.Registers!.A(1)!.Value) is not null;
    }

    private async Task<SavedDump> CrashAsync(string scenario, int core) =>
        new(await File.ReadAllBytesAsync(await Board.CrashAsync(scenario, core, _directory.Path)));
}
