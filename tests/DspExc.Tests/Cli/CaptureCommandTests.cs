using System.Diagnostics;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using DspExc.Tests.Driver;

namespace DspExc.Tests.Cli;

[TestClass]
public sealed class CaptureCommandTests : IDisposable
{
    private const int Core = 3;

    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    public async Task A_healthy_DSP_gives_its_log_and_when_forced_a_snapshot_of_each_core_which_runs_on()
    {
        await using Board board = await Board.BootAsync();

        CrashData plain = Dump.Read(await CaptureAsync(board));
        CrashData forced = Dump.Read(await CaptureAsync(board, "--force"));

        Assert.IsNotEmpty(plain.Log);
        Assert.IsTrue(plain.Cores.All(core => core is { Status: CoreStatus.Running, Context: null }));
        Assert.HasCount(4, forced.Cores.Where(core => core is { Status: CoreStatus.Running, Context: not null }));
        Assert.IsTrue(plain.Complete && forced.Complete);
        Assert.IsEmpty(forced.Crashes);
    }

    [TestMethod]
    public async Task A_hung_core_is_found_but_records_itself_only_when_forced()
    {
        await using Board board = await Board.BootAsync();
        board.Provoke(Board.Hang, Core);
        (uint heartbeat, uint polls) = (0, 0);
        await Wait.UntilAsync(
            () =>
            {
                if (board.Heartbeat(Core) != heartbeat)
                {
                    (heartbeat, polls) = (board.Heartbeat(Core), board.Polls(Core));
                }

                return board.Polls(Core) > polls + 30;
            },
            "the core hangs");

        Assert.AreEqual(CoreStatus.Hung, Dump.Read(await CaptureAsync(board)).Cores[Core].Status);
        Assert.AreEqual(RecordState.Unavailable, board.State(Core));
        Dump.AssertWhole(await CaptureAsync(board, "--force"), Core, CrashKind.Hang);
    }

    [TestMethod]
    public async Task A_read_only_capture_saves_the_crash_and_leaves_it_for_the_owner()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        await board.Emulator.ExecuteAsync("stop");
        byte[] before = board.ReadBytes(0, board.Layout.WindowSize);

        CrashData data = Dump.Read(await CaptureAsync(board, "--read-only"));

        Assert.IsTrue(before.SequenceEqual(board.ReadBytes(0, before.Length)));
        Assert.AreEqual(Core, data.Crashes.Single().Core);
        Assert.Contains("read-only", string.Join('\n', data.Warnings));
        await board.Emulator.ExecuteAsync("cont");
        Dump.AssertWhole(await CaptureAsync(board), Core);
    }

    [TestMethod]
    public async Task A_full_disk_gets_one_line_and_loses_nothing()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);

        // The limit on a file's size stands for the disk. The runtime's own second mapping of code would hit it too.
        RunResult full = await Tool.RunAsync(new ProcessStartInfo(
            "bash",
            [
                "-c", "trap '' XFSZ; ulimit -f 32; exec \"$0\" \"$@\"",
                Dspexc.Executable, "watch", "--device", board.Device, "--out", _directory.Path,
            ])
        {
            Environment = { ["DOTNET_EnableWriteXorExecute"] = "0" },
        });

        Assert.AreEqual(1, full.ExitCode);
        Assert.EndsWith(
            $"\ndspexc: cannot save the dump in {_directory.Path}: file too large; "
            + "make room and try again, as a DSP keeps its crash until it restarts\n",
            full.Error);
        Assert.AreEqual(1u, board.BootNumber);
        Assert.IsFalse(Dump.Read(Dump.Partial(_directory.Path).Single()).Complete);
        Dump.AssertWhole(await CaptureAsync(board), Core);
    }

    [TestMethod]
    public async Task A_host_killed_again_and_again_leaves_files_that_open_and_the_next_gets_the_whole_dump()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        int cut = 0;

        foreach (int size in new[] { 1, 3000, 9000, 20_000, 45_000, 70_000 })
        {
            string directory = _directory.PathOf($"killed-at-{size}");
            await using (var host = new HostProcess("capture", "--device", board.Device, "--out", directory))
            {
                // Not a sleeping wait: the whole capture can pass within one sleep.
                Assert.IsTrue(SpinWait.SpinUntil(() => Dump.SizeOfAll(directory) >= size, Wait.Limit));
            }

            CrashData data = Dump.Read(Directory.GetFiles(directory).Single());
            Assert.IsTrue(size < 9000 || data.Crashes.Single().Core == Core);
            cut += data.Complete ? 0 : 1;
        }

        Assert.IsGreaterThan(0, cut);
        Assert.IsGreaterThan(64 << 10, new FileInfo(await CaptureAsync(board)).Length);
        Dump.AssertWhole(Dump.Finished(_directory.Path).Single(), Core);
    }

    [TestMethod]
    [DataRow("mmap:{0}/zeros", 1, "the window has no descriptor; check the address")]
    [DataRow("mmap:{0}/ones", 1, "the window reads all ones; check that the DSP has power")]
    [DataRow("mmap:{0}/empty", 1, "has 0 bytes, too few for the window")]
    [DataRow("mmap:{0}/missing", 1, "no such file or directory; check the path")]
    [DataRow("mmap:{0}", 1, "is a directory")]
    [DataRow("mmap:{0}/zeros@0x2", 1, "'0x2' is not an offset")]
    [DataRow("qemu:{0}/zeros", 1, "is not an Xtensa ELF")]
    [DataRow("qemu:{0}/missing", 1, "there is no firmware at")]
    [DataRow("qemu:{0}/zeros?cores=9", 1, "'cores=9' is not a setting")]
    [DataRow("{0}/zeros", 1, "is not a device; write qemu:ELF")]
    [DataRow("mmap:{0}/zeros --force --read-only", 2, "cannot go with")]
    public async Task A_wrong_device_gets_one_line(string arguments, int exitCode, string message)
    {
        File.WriteAllBytes(_directory.PathOf("zeros"), new byte[4096]);
        File.WriteAllBytes(_directory.PathOf("ones"), [.. Enumerable.Repeat<byte>(0xFF, 4096)]);
        File.WriteAllBytes(_directory.PathOf("empty"), []);

        string[] words = [.. arguments.Split(' ').Select(word => word.Replace("{0}", _directory.Path))];
        RunResult result = await Dspexc.RunAsync(["capture", "--out", _directory.PathOf("out"), "--device", .. words]);

        Assert.AreEqual(exitCode, result.ExitCode);
        Assert.Contains(message, result.Error.TrimEnd().Split('\n').Single());
        Assert.IsFalse(Directory.Exists(_directory.PathOf("out")));
    }

    private async Task<string> CaptureAsync(Board board, params string[] flags) =>
        (await Dspexc.RunAsync(["capture", "--device", board.Device, "--out", _directory.Path, .. flags]))
            .Succeeded().TrimEnd();
}
