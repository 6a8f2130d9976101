using System.Runtime.InteropServices;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Driver.Monitoring;
using DspExc.Driver.Storage;
using DspExc.Formats.Storage;
using DspExc.Formats.Window;

namespace DspExc.Cli.Demo;

/// <summary>The scenarios in which the board crashes with no driver attached, and a host comes only later.</summary>
internal static class UnattendedRun
{
    private const uint NullDeref = 1, EarlyBoot = 12, MaxReboots = 3, HostWaitMs = 50, HeartbeatsOfLog = 200;
    private const uint Busy = 1u << 31;
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    /// <summary>The board has no non-volatile memory, so all comes from the retained record.</summary>
    public static async Task<string> NoHostAsync(DemoRun run, CancellationToken token)
    {
        await using Emulator board = await Emulator.StartAsync(WithAutoReboot(run, 0), token);
        await ProvokeAsync(board, run, token);
        await WaitAsync(board, layout => Task.FromResult(layout.BootNumber > 1), "reboot", token);
        return await CollectAsync(board, run, token);
    }

    public static Task<string> PowerCycleAsync(DemoRun run, CancellationToken token) => WithMemoryAsync(async memory =>
    {
        EmulatorOptions options = run.Board with { NonVolatileFile = memory };
        await using (Emulator doomed = await Emulator.StartAsync(options, token))
        {
            await ProvokeAsync(doomed, run, token);
            await WaitAsync(doomed, _ => Task.FromResult(HoldsWholeDump(memory)), "store its dump", token);
        }

        await using Emulator board = await Emulator.StartAsync(options, token);
        return await CollectAsync(board, run, token);
    });

    public static Task<string> RebootLoopAsync(DemoRun run, CancellationToken token) => WithMemoryAsync(async memory =>
    {
        await using Emulator board =
            await Emulator.StartAsync(WithAutoReboot(run, EarlyBoot) with { NonVolatileFile = memory }, token);
        await WaitAsync(
            board, async _ => await StorageService.ShowsHaltAsync(board, token) == true, "halt at its reboot limit", token);
        return await CollectAsync(board, run, token);
    });

    /// <summary>The host can only look, so all comes from what the core leaves in the window.</summary>
    public static async Task<string> LostWritesAsync(DemoRun run, CancellationToken token)
    {
        await using Emulator board = await Emulator.StartAsync(run.Board, token);
        await WaitForWordAsync(
            layout => layout.ControlOffset(run.Core) + (4 * CoreMonitor.HeartbeatWord), HeartbeatsOfLog, "run");
        await ProvokeAsync(board, run, token, needsStorage: false);
        await WaitForWordAsync(
            layout => layout.RecordOffset(run.Core) + CoreRecord.StateOffset, (uint)RecordState.DataDump, "fail");

        await using IDspLink? stub = await OpenStubAsync(board, run, token);
        await using var link = new WriteIgnoringLink(stub ?? board);
        return (await DspCapture.RunAsync(link, run.Driver, DspCaptureMode.AsItIs, token)).Path;

        Task WaitForWordAsync(Func<WindowLayout, int> offset, uint least, string goal) =>
            WaitAsync(board, async layout =>
            {
                uint[] word = new uint[1];
                await board.ReadAsync((uint)offset(layout), word, token);
                return word[0] >= least;
            }, goal, token, needsStorage: false);
    }

    private static EmulatorOptions WithAutoReboot(DemoRun run, uint scenario) =>
        run.Board with { BootWords = [.. DemoRun.BootWords(scenario, run.Core), MaxReboots, HostWaitMs] };

    private static async Task<string> WithMemoryAsync(Func<string, Task<string>> run)
    {
        DirectoryInfo directory = Directory.CreateTempSubdirectory("dspexc-");
        try
        {
            return await run(Path.Join(directory.FullName, "nv.bin"));
        }
        finally
        {
            directory.Delete(recursive: true);
        }
    }

    private static bool HoldsWholeDump(string memory) =>
        Blackbox.FromImage(File.ReadAllBytes(memory)) is { Damage: [] } box
        && BlackboxDump.FindAll(box) is [{ HasEnd: true }, ..];

    /// <summary>Rings the doorbell as another program might, and reads nothing.</summary>
    private static Task ProvokeAsync(Emulator board, DemoRun run, CancellationToken token, bool needsStorage = true) =>
        WaitAsync(board, async layout =>
        {
            await board.WriteAsync((uint)layout.DoorbellOffset!, DemoRun.Request(NullDeref, run.Core) | Busy, token);
            return true;
        }, "boot", token, needsStorage);

    private static async Task WaitAsync(
        Emulator board, Func<WindowLayout, Task<bool>> condition, string goal, CancellationToken token,
        bool needsStorage = true)
    {
        long start = TimeProvider.System.GetTimestamp();
        uint[] descriptor = new uint[WindowLayout.DescriptorSize / 4];
        while (TimeProvider.System.GetElapsedTime(start) < Limit)
        {
            await board.ReadAsync(WindowLayout.DescriptorOffset, descriptor, token);
            if (WindowLayout.Parse(MemoryMarshal.AsBytes(descriptor.AsSpan()), out _, out _) is { } layout)
            {
                if (layout.DoorbellOffset is null || (needsStorage && layout.StorageOffset is null))
                {
                    break;
                }

                if (await condition(layout))
                {
                    return;
                }
            }

            await Task.Delay(10, token);
        }

        throw new DspExcException(
            $"the firmware did not {goal}{(needsStorage ? " with storage on" : "")}; use this version's demo.elf");
    }

    private static async Task<IDspLink?> OpenStubAsync(Emulator board, DemoRun run, CancellationToken token) =>
        run.Board.Gdb
            ? await DspLink.OpenAsync($"gdb:127.0.0.1:{board.GdbPort}@0x{Emulator.WindowAddress:x}", token)
            : null;

    /// <summary>Takes the primary crash as <c>watch</c> would, and leaves any later ones.</summary>
    private static async Task<string> CollectAsync(Emulator board, DemoRun run, CancellationToken token)
    {
        await using IDspLink? stub = await OpenStubAsync(board, run, token);
        string? path = null;
        StorageCollector collector = new(run.Driver, dump => Task.FromResult(path = dump.Path)) { FirstOnly = true };
        await collector.CollectAsync(await DspWindow.AttachAsync(stub ?? board, run.Driver, token), null, token);
        return path ?? throw new DspExcException("the firmware kept no crash; use this version's demo.elf");
    }
}
