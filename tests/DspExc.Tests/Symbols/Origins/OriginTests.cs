using System.Globalization;
using DspExc.Analysis.Reports;
using DspExc.Driver;
using DspExc.Driver.Links;
using DspExc.Formats.Window;
using DspExc.Readers;
using DspExc.Symbols;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Origins;

namespace DspExc.Tests.Symbols.Origins;

/// <summary>Crashes generated programs whose answer is known, four in each boot.</summary>
[TestClass]
public class OriginTests
{
    private const int Count = 60, Cores = 4, EveryCore = 0xFF, AnswerOffset = 0xF0000;
    private const uint FirstScenario = 0xC0;

    private static readonly string[] Levels = ["O0", "O2", "Os"];

    private static readonly int FirstSeed =
        int.Parse(Environment.GetEnvironmentVariable("ORIGIN_SEED") ?? "0", CultureInfo.InvariantCulture);

    private static readonly Lazy<Task<string>> Elf = new(BuildAsync);

    [TestMethod]
    [DataRow("O0", 80, 45)]
    [DataRow("O2", 80, 45)]
    [DataRow("Os", 80, 45)]
    public async Task No_expression_or_origin_is_wrong_and_most_are_found(string level, int named, int traced)
    {
        ISymbols symbols = ElfSymbols.Open(await Elf.Value);
        using var directory = new TempDirectory();
        await using Board board = await Board.BootAsync(new EmulatorOptions(await Elf.Value));
        (int expressions, int origins, int inMemory) = (0, 0, 0);
        for (int first = 0; first < Count; first += Cores)
        {
            board.Provoke(FirstScenario + (uint)Array.IndexOf(Levels, level), EveryCore, (uint)first);
            foreach (CrashReport crash in await CaptureAsync(board, symbols, directory.Path))
            {
                int core = crash.Crash.Core!.Value;
                FaultyProgram program = Generate(first + core, level);
                Check(program, crash, board[AnswerOffset + (4 * core)]);
                expressions += (program.Kind == "pointer" ? crash.Culprit?.Access : crash.Culprit?.Subject) is null ? 0 : 1;
                origins += crash.Origin is null ? 0 : 1;
                inMemory += crash.Culprit?.Origin?.Kind == OriginKind.Memory ? 1 : 0;
            }

            uint boot = board.BootNumber;
            await board.Emulator.TryResetAsync(default);
            await board.WaitUntilRunningAsync(boot + 1);
        }

        Console.WriteLine($"-{level}, of {Count}: {expressions} expressions, {origins} origins, {inMemory} in memory");
        Assert.IsGreaterThanOrEqualTo(named, 100 * expressions / Count, "the share with an expression");
        Assert.IsGreaterThanOrEqualTo(traced, 100 * origins / Count, "the share with an origin");
    }

    private static FaultyProgram Generate(int index, string level) => new(FirstSeed + index, $"{level}_{index}");

    private static void Check(FaultyProgram program, CrashReport crash, uint loadedFrom)
    {
        string context = $"{crash.Summary}\n{crash.Origin}\n{program.Text}";
        Assert.MatchesRegex("^(null-|bad-(read|write|jump)|divide-by-zero)", crash.Cause, context);
        if (crash.Culprit?.Access is string access)
        {
            Assert.EndsWith(program.Suffix, access, context);
            Assert.IsTrue(program.IsBad(access[..^program.Suffix.Length]), context);
        }

        Assert.IsTrue(crash.Culprit?.Subject is not string subject || program.IsBad(subject), context);
        if (crash.Culprit?.Origin is { } origin)
        {
            Assert.AreEqual(program.BadValue, origin.Number, context);
            Assert.IsTrue(
                origin.Kind switch
                {
                    OriginKind.Memory => origin.Address == loadedFrom && (origin.Name is null || program.IsBad(origin.Name)),
                    OriginKind.Argument => program.Aliases.Contains(origin.Name!),
                    OriginKind.Result => program.Aliases.Contains($"{origin.Name}()"),
                    _ => program.MayBeConstant && loadedFrom == 0,
                },
                context);
        }
    }

    private static async Task<IReadOnlyList<CrashReport>> CaptureAsync(Board board, ISymbols symbols, string directory)
    {
        await Wait.UntilAsync(
            () => Enumerable.Range(0, Cores).All(core => board.State(core) >= RecordState.DataDump), "all have crashed");
        await using DspDriver driver = await DspDriver.OpenAsync(board.Device, new() { DumpDirectory = directory });
        Report report = ReportBuilder.Build(
            InputReader.Read((await driver.WaitForCrashAsync()).Path), symbols, ReportSettings.Brief);
        Assert.HasCount(Cores, report.Crashes);
        return report.Crashes;
    }

    private static async Task<string> BuildAsync()
    {
        string directory = Directory.CreateDirectory(Repo.PathOf("out", "fw", "faulty-programs")).FullName;
        List<string> objects = [];
        foreach (string level in Levels)
        {
            int[] indexes = [.. Enumerable.Range(0, Count)];
            string source = Path.Join(directory, $"{level}.c");
            await File.WriteAllTextAsync(
                source,
                "#include \"faulty.h\"\n" + string.Concat(indexes.Select(index => Generate(index, level).Text))
                + $"callback *const programs_{level}[] = {{{string.Join(", ", indexes.Select(index => $"{level}_{index}"))}}};\n");
            objects.Add(Path.ChangeExtension(source, ".o"));
            string[] includes = ["../fw/include", "../fw/arch/xtensa/include", "app", "audio", "board", "core", "rtos", "tests"];
            (await Tool.RunAsync(
                $"{Programs.Tools}gcc",
                [
                    $"-{level}", "-g", "-c", "-ffreestanding", "-mabi=windowed", "-ffunction-sections", "-fno-ipa-icf",
                    "-Wa,qemu-xtensa/toolchain/windowed.inc", "-Wa,--no-target-align", "-DDSPEXC_CONFIG_FILE=\"dspexc_config.h\"",
                    .. includes.Select(include => $"-Iqemu-xtensa/{include}"), source, "-o", objects[^1],
                ])).Succeeded();
        }

        return await Firmware.BuildAsync("faulty", $"-DDEMO_EXTRA_SOURCES=tests/faulty.c;{string.Join(';', objects)}");
    }
}
