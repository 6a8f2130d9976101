using System.Globalization;
using System.Text.Json.Nodes;
using DspExc.Driver.Links;
using DspExc.Formats.Window;

namespace DspExc.Tests.Fw;

/// <summary>Instructions that were run. A log call is slower when its entry is next to the FIFO's wrap.</summary>
internal sealed record InstructionCounts(int Entry, int ContextSwitch, int UsualLogCall, double MeanLogCall, int SlowestLogCall);

/// <summary>Measures the recorder while it runs on the emulator.</summary>
internal static class Footprint
{
    private const uint Paint = 0x5EED5EED, PaintScenario = 0xC0;
    private const int StackSize = 1024;

    /// <summary>Counts lines in QEMU's trace of tests/c/footprint, with the template as the port.</summary>
    public static async Task<InstructionCounts> CountInstructionsAsync()
    {
        string board = Repo.PathOf("qemu-xtensa", "board");
        using RecorderBuild build = await RecorderBuild.CompileAsync(
            "-I" + board, Repo.PathOf("tests", "c", "footprint", "main.c"), Repo.PathOf("fw", "template", "port.c"),
            Repo.PathOf("fw", "template", "vectors.S"), board + "/devices.c", board + "/reset.S", board + "/windows.S");
        await build.RunAsync("ld",
        [
            "--no-relax", "--gc-sections", $"-T{board}/board.ld", "-T" + Repo.PathOf("fw", "dspexc.ld"), "-o", "traced.elf",
            .. Directory.GetFiles(build.Path, "*.o"),
        ]);
        Dictionary<string, uint> symbols = ParseSymbols(await build.RunAsync("nm", ["traced.elf"]));

        // The code for 64 registers runs on this core too: it merely goes round its 32 twice.
        string log = Path.Combine(build.Path, "trace.log");
        var options = new EmulatorOptions(Path.Combine(build.Path, "traced.elf"))
        {
            Cores = 1,
            ExtraArguments = ["-singlestep", "-d", "exec,nochain", "-D", log],
        };
        await using (Emulator emulator = await Emulator.StartAsync(options, default))
        {
            uint[] state = [0];
            await Wait.UntilAsync(
                () => emulator.ReadAsync(0xC0 + CoreRecord.StateOffset, state, default).AsTask().Wait(Wait.Limit)
                    && state[0] >= (uint)RecordState.DataDump,
                "the record is whole");
        }

        // As in: Trace 0: 0x7f2c [00000000/20000340/00000000/ff000201] name
        List<(uint Pc, string Function)> trace = [.. File.ReadLines(log).Select(line => line.Split('/', ']'))
            .Where(parts => parts.Length == 5)
            .Select(parts => (uint.Parse(parts[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture), parts[4].Trim()))];
        int[] Calls(string function) => [.. trace.Index().Where(step => step.Item.Pc == symbols[function])
            .Select(step => trace.FindIndex(step.Index, later => later.Function == "board_start") - step.Index)];

        int empty = Calls("nothing")[0];
        int[] logCalls = [.. Calls("log_two_arguments").Select(count => count - empty).Order()];
        int vector = trace.FindIndex(step => step.Pc == symbols["board_vectors"] + 0x340);
        return new(
            trace.FindIndex(vector, step => step.Pc == symbols["dspexc_registers_saved"]) - vector,
            Calls("switch_context")[0] - empty, logCalls[logCalls.Length / 2], logCalls.Average(), logCalls[^1]);
    }

    /// <summary>Bytes of a painted recorder stack that a crash changes, in the demo at -Os with a blackbox.</summary>
    public static async Task<int> MeasurePaintedStackAsync()
    {
        string elf = await Firmware.BuildAsync("painted", "-DDEMO_FLAGS=-Os -g", "-DDEMO_EXTRA_SOURCES=tests/paint.c");
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync(new(elf) { NonVolatileFile = directory.PathOf("nv") });
        int uplink = board.Layout.DoorbellOffset!.Value + 8;
        await Wait.UntilAsync(() => board[uplink] >> 31 != 0, "FW Ready");
        board[uplink] = 0;
        board.Provoke(PaintScenario, 0, Paint);
        await Wait.UntilAsync(() => board[uplink] >> 31 != 0, "the stack is painted");
        board[uplink] = 0;

        await board.CrashAsync(Board.BigStack, 0);
        (await Dspexc.RunAsync("capture", "--device", board.Device, "--out", directory.Path)).Succeeded();

        string symbols = (await Tool.RunAsync("xtensa-lx106-elf-nm", elf)).Succeeded();
        await board.Emulator.ExecuteAsync("memsave", new JsonObject
        {
            ["val"] = ParseSymbols(symbols)["dspexc_cores"],
            ["size"] = StackSize,
            ["filename"] = directory.PathOf("stack"),
        });
        byte[] stack = await File.ReadAllBytesAsync(directory.PathOf("stack"));
        return StackSize - (4 * stack.Chunk(4).TakeWhile(word => BitConverter.ToUInt32(word) == Paint).Count());
    }

    private static Dictionary<string, uint> ParseSymbols(string listing) => listing.Split('\n')
        .Select(line => line.Split(' ')).Where(parts => parts is [[_, ..], "T" or "B", _])
        .ToDictionary(parts => parts[2], parts => uint.Parse(parts[0], NumberStyles.HexNumber, CultureInfo.InvariantCulture));
}
