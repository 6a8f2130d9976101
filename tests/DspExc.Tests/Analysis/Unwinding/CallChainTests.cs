using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Formats.Window;
using DspExc.Readers;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Analysis.Unwinding;

/// <summary>Crashes the chains of qemu-xtensa/tests/chains.c, four in each boot.</summary>
[TestClass]
public class CallChainTests
{
    private const int Cores = 4, Boots = 63;
    private const uint Chain = 0xC0, PastStack = 0xC1, WildSp = 0xC2, SmashedSp = 0xC3;
    private const int EveryCore = 0xFF, ShadowOffset = 0xF0000, ShadowSize = 0x1000;

    protected virtual int AddressRegisters => 32;

    [TestMethod]
    [DataRow(0)]
    [DataRow(Boots)]
    public async Task Each_of_252_random_chains_unwinds_to_its_shadow_stack(int firstSeed)
    {
        EmulatorOptions options = await BuildAsync();
        ISymbols symbols = ElfSymbols.Open(options.Elf);
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync(options);
        HashSet<string?> functions = [];
        uint liveWindows = 0;
        for (int seed = firstSeed; seed < firstSeed + Boots; seed++)
        {
            CrashData data = await CrashAsync(board, Chain, (uint)seed, directory.Path);
            Report named = ReportBuilder.Build(data, symbols, ReportSettings.Brief);
            Report bare = ReportBuilder.Build(data, null, ReportSettings.Brief);
            Assert.HasCount(Cores, named.Crashes);
            foreach ((CrashReport crash, CrashReport withoutElf) in named.Crashes.Zip(bare.Crashes))
            {
                string chain = $"seed {seed}, core {crash.Crash.Core}";
                List<Frame> frames = [.. crash.Backtrace.Frames.Where(frame => !frame.Inlined)];
                Compare(ReadShadow(board, crash.Crash.Core!.Value), frames, symbols, chain);
                Assert.AreEqual("reached the outermost frame", crash.Backtrace.End, chain);
                Assert.AreEqual(Addresses(frames), Addresses(withoutElf.Backtrace.Frames), chain);
                functions.UnionWith(frames.Select(frame => frame.Function));
                liveWindows |= crash.Crash.Context.Registers!.WindowStart!.Value;
            }

            uint boot = board.BootNumber;
            await board.Emulator.TryResetAsync(default);
            await board.WaitUntilRunningAsync(boot + 1);
        }

        Assert.HasCount(9, functions.Where(name => name?.StartsWith("link_", StringComparison.Ordinal) == true));
        Assert.AreEqual((1u << (AddressRegisters / 4)) - 1, liveWindows, "Every window was live in some chain.");
    }

    [TestMethod]
    [DataRow(PastStack, "stack overflow in thread audio.", "scenario_extra scenario_before_period audio_thread")]
    [DataRow(WildSp, "bad stack pointer 0x0bad0", "dive_from_wild_sp scenario_extra scenario_before_period")]
    [DataRow(SmashedSp, "bad stack pointer 0x0bad0100", "dive_from_smashed_sp scenario_extra scenario_before_period")]
    public async Task A_fault_in_a_window_handler_is_traced_to_the_stack(uint scenario, string summary, string callers)
    {
        EmulatorOptions options = await BuildAsync();
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync(options);
        CrashData data = await CrashAsync(board, scenario, 0, directory.Path);
        RegisterFile.AssertSize(AddressRegisters, data);
        CrashReport crash = ReportBuilder.Build(data, ElfSymbols.Open(options.Elf), ReportSettings.Brief).Crashes[0];
        Assert.AreEqual(CrashKind.DoubleException, crash.Crash.Kind);
        Assert.StartsWith(summary, crash.Summary);

        // The last call may have been stopped before it counted itself.
        string?[] functions = [.. crash.Backtrace.Frames.Select(frame => frame.Function)];
        int dives = functions.Skip(1).TakeWhile(function => function == "dive").Count();
        int counted = (int)board[ShadowOffset + (crash.Crash.Core!.Value * ShadowSize)];
        Assert.AreEqual("window_overflow8", functions[0]);
        Assert.IsInRange(counted, counted + 1, dives);
        Assert.StartsWith(callers, string.Join(' ', functions.Skip(1 + dives)));
    }

    private Task<EmulatorOptions> BuildAsync() =>
        RegisterFile.BoardAsync(AddressRegisters, "chains", "-DDEMO_EXTRA_SOURCES=tests/chains.c;tests/chain_links.S");

    private static async Task<CrashData> CrashAsync(Board board, uint scenario, uint seed, string directory)
    {
        board.Provoke(scenario, EveryCore, seed);
        await Wait.UntilAsync(
            () => Enumerable.Range(0, Cores).All(core => board.State(core) >= RecordState.DataDump),
            "all have crashed");
        await using DspDriver driver = await DspDriver.OpenAsync(board.Device, new() { DumpDirectory = directory });
        return InputReader.Read((await driver.WaitForCrashAsync()).Path);
    }

    /// <summary>Innermost first.</summary>
    private static List<(uint Function, uint ReturnAddress)> ReadShadow(Board board, int core)
    {
        int at = ShadowOffset + (core * ShadowSize);
        return
        [
            .. Enumerable.Range(0, (int)board[at]).Reverse()
                .Select(call => (board[at + 4 + (8 * call)], board[at + 8 + (8 * call)])),
        ];
    }

    private static void Compare(
        List<(uint Function, uint ReturnAddress)> shadow, List<Frame> frames, ISymbols symbols, string chain)
    {
        Assert.IsGreaterThan(shadow.Count, frames.Count, chain);
        foreach ((int index, (uint function, uint returnAddress)) in shadow.Index())
        {
            // A call to null is a frame at address 0, which could not record where it returns to.
            string frame = $"{chain}, frame {index}";
            Assert.AreEqual(symbols.FindSymbol(function)?.Name, frames[index].Function, frame);
            Assert.AreEqual(returnAddress, frames[function == 0 ? index : index + 1].Pc, frame);
        }

        Assert.AreEqual(
            "scenario_extra scenario_before_period audio_thread thread_start thread_entry",
            string.Join(' ', frames.Skip(shadow.Count).Select(frame => frame.Function)),
            chain);
    }

    private static string Addresses(IEnumerable<Frame> frames) => string.Join(' ', frames.Select(frame => frame.Pc));
}

[TestClass]
public sealed class CallChainOn64RegistersTests : CallChainTests
{
    protected override int AddressRegisters => 64;
}
