using System.Text.Json.Nodes;
using DspExc.Readers.Model;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Fw;

[TestClass]
public sealed class StreamedStackTests
{
    [TestMethod]
    [DataRow(0)]
    [DataRow(2)]
    public async Task The_saved_stack_equals_the_emulators_memory(int core)
    {
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, core);
        string path = (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", directory.Path))
            .Succeeded().Trim();

        ThreadContext thread = Dump.AssertWhole(path, core).Crashes[0].Context;
        uint start = thread.Registers!.A(1)!.Value - 16;
        byte[] saved = new byte[thread.Stack!.Value.Base - start];
        Assert.IsGreaterThan(64 * 1024, saved.Length);
        Assert.AreEqual(saved.Length, thread.Memory.Read(start, saved));

        await board.Emulator.ExecuteAsync("memsave", new JsonObject
        {
            ["val"] = start,
            ["size"] = saved.Length,
            ["filename"] = directory.PathOf("memory"),
            ["cpu-index"] = core,
        });
        CollectionAssert.AreEqual(await File.ReadAllBytesAsync(directory.PathOf("memory")), saved);
    }
}
