using System.Diagnostics;
using DspExc.Readers.Model;

namespace DspExc.Tests.Driver;

/// <summary>What becomes of the files of captures that did not finish.</summary>
[TestClass]
public sealed class PartialFileTests : IDisposable
{
    private const int Core = 2;
    private const string OfAnotherCrash = "20200101T000000.000Z-partial.dspdump";

    private readonly TempDirectory _directory = new();

    private string Dumps => _directory.PathOf("dumps");

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow(4)]
    [DataRow(48)]
    public async Task They_go_once_their_crash_is_saved_whole_and_it_inherits_their_log(int kibibytes)
    {
        string other = Path.Join(Directory.CreateDirectory(Dumps).FullName, OfAnotherCrash);
        File.Copy(Path.Join(Repo.Root, "tests/fixtures/dump-v1/null-deref.dspdump"), other);
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);

        await FailToCaptureAsync(board, kibibytes);
        await FailToCaptureAsync(board, kibibytes);
        string[] taken = [.. Dump.Partial(Dumps)[1..].SelectMany(path => LogOf(Dump.Read(path)))];
        (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", Dumps)).Succeeded();

        string[] log = LogOf(Dump.AssertWhole(Dump.Finished(Dumps).Single(), Core));
        Assert.AreEqual(other, Dump.Partial(Dumps).Single());
        Assert.IsNotEmpty(log);
        Assert.IsEmpty(taken.Except(log));
        CollectionAssert.AllItemsAreUnique(log);
    }

    [TestMethod]
    public async Task A_capture_that_is_not_whole_leaves_them()
    {
        await using Board board = await Board.BootAsync();
        await board.CrashAsync(Board.BigStack, Core);
        await FailToCaptureAsync(board, 32);

        (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", Dumps, "--read-only")).Succeeded();

        Assert.IsFalse(Dump.Read(Dump.Finished(Dumps).Single()).Complete);
        Assert.ContainsSingle(Dump.Partial(Dumps));
    }

    [TestMethod]
    public async Task On_a_full_disk_they_stay_without_a_cap_and_make_room_with_one()
    {
        await using Board board =
            await Board.BootAsync(new(await Firmware.DemoAsync()) { WindowFile = _directory.PathOf("window") });
        await board.CrashAsync(Board.BigStack, Core);
        Directory.CreateDirectory(Dumps);

        // The small disk is in a mount namespace of its own, which needs no root and ends with the script.
        const string Script = $"""
            mount -t tmpfs -o size=512k small dumps || exit
            echo first >dumps/20190101T000000.000Z-001.dspdump
            head -c 480k /dev/zero >dumps/{OfAnotherCrash}
            "$@"; echo "exit $?"; ls dumps
            "$@" --max-disk 200M >/dev/null && cp -r dumps saved
            """;
        RunResult run = await Tool.RunAsync(new ProcessStartInfo(
            "unshare",
            [
                "--map-root-user", "--mount", "bash", "-c", Script, "bash",
                Dspexc.Executable, "watch", "--device", board.Device, "--out", "dumps", "--count", "1",
            ])
        {
            WorkingDirectory = _directory.Path,
        });

        Assert.StartsWith($"exit 1\n20190101T000000.000Z-001.dspdump\n{OfAnotherCrash}\n", run.Succeeded());
        Assert.Contains("No space left on device; make room", run.Error);
        string[] saved = Dump.Finished(_directory.PathOf("saved"));
        Assert.AreEqual("first\n", File.ReadAllText(saved[0]));
        Dump.AssertWhole(saved[1], Core);
        Assert.IsEmpty(Dump.Partial(_directory.PathOf("saved")));
    }

    private static string[] LogOf(CrashData data) =>
        [.. data.Log.Select(entry => $"{entry.Core} {entry.Timestamp} {entry.FileId} {entry.Line}")];

    /// <summary>The runtime's own second mapping of code would hit the limit on a file's size too.</summary>
    private async Task FailToCaptureAsync(Board board, int kibibytes)
    {
        RunResult run = await Tool.RunAsync(
            "env", "DOTNET_EnableWriteXorExecute=0", "bash", "-c", $"trap '' XFSZ; ulimit -f {kibibytes}; exec \"$@\"",
            "bash", Dspexc.Executable, "capture", "--device", board.Device, "--out", Dumps);
        Assert.Contains("file too large", run.Error);
    }
}
