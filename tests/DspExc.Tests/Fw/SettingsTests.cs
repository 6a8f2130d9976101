using System.Diagnostics;
using System.Text.RegularExpressions;

namespace DspExc.Tests.Fw;

/// <summary>What the recorder's sources make of a compiler, a core's header and a port's settings.</summary>
[TestClass]
public sealed partial class SettingsTests
{
    [TestMethod]
    [DataRow("", "64 1 1 1")]
    [DataRow("WINDOWED 1,NUM_AREGS 32,LOOPS 0,THREADPTR 0,VECBASE 0", "32 0 0 0")]
    [DataRow("WINDOWED 1,NUM_AREGS 64,LOOPS 1,THREADPTR 1,VECBASE 0", "64 1 1 0")]
    [DataRow("WINDOWED 0,NUM_AREGS 16,LOOPS 0,THREADPTR 0,VECBASE 0", "64 1 1 1")]
    public async Task The_cores_traits_default_from_its_own_header(string header, string expected)
    {
        using var directory = new TempDirectory();
        Directory.CreateDirectory(directory.PathOf("xtensa/config"));
        await File.WriteAllLinesAsync(
            directory.PathOf("xtensa/config/core-isa.h"),
            header.Split(',', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => $"#define XCHAL_{(line.StartsWith("NUM", StringComparison.Ordinal) ? "" : "HAVE_")}{line}"));

        RunResult result = await PreprocessAsync(
            "DSPEXC_AR_COUNT DSPEXC_HAVE_LOOPS DSPEXC_HAVE_THREADPTR DSPEXC_HAVE_VECBASE", "-I" + directory.Path);

        Assert.AreEqual(expected, result.Succeeded().Trim());
    }

    [TestMethod]
    [DataRow(4, "")]
    [DataRow(5, "the RTOS uses the registers of DSPEXC_REQUEST_LEVEL, and a request would crash it")]
    [DataRow(8, "an interrupt level from 2 up that this core has")]
    public async Task A_harmful_request_level_stops_the_build(int level, string complaint)
    {
        RunResult result = await PreprocessAsync(
            "", RecorderBuild.BoardsCore, "-DDSPEXC_RTOS_LEVELS=(1<<5)", $"-DDSPEXC_REQUEST_LEVEL={level}");

        Assert.AreEqual(complaint.Length == 0, result.ExitCode == 0);
        Assert.Contains(complaint, result.Error);
    }

    /// <summary>No such compiler is at hand, so this lists the extensions that the sources would ask of one.</summary>
    [TestMethod]
    public async Task The_sources_use_no_extension_newer_than_GCC_4_2()
    {
        string[] known =
            ["__builtin_expect", "__builtin_offsetof", "aligned", "always_inline", "noinline", "noreturn", "section", "unused", "used", "weak"];
        string code = (await Tool.RunAsync("xtensa-lx106-elf-gcc",
        [
            "-E", "-std=gnu99", "-ffreestanding", "-U__GNUC__", "-U__GNUC_MINOR__", "-D__GNUC__=4", "-D__GNUC_MINOR__=2",
            .. RecorderBuild.Includes, RecorderBuild.BoardsCore, .. RecorderBuild.EveryOption, "-DDSPEXC_SELF_TEST=1",
            "-DDSPEXC_COPROCESSORS=1", .. RecorderBuild.Sources("*.c"),
            .. Directory.GetFiles(Repo.PathOf("fw", "ports"), "*.c", SearchOption.AllDirectories)
                .Where(source => source.Contains("portable", StringComparison.Ordinal)),
        ])).Succeeded();

        string[] used = [.. Extension().Matches(code).SelectMany(match => match.Groups["name"].Captures).Select(name => name.Value)];
        Assert.Contains("always_inline", used);
        Assert.AreEqual("", string.Join(' ', used.Except(known)));
    }

    /// <summary>Built-ins, attributes, C11's keywords, pragmas, and the newer forms of asm.</summary>
    [GeneratedRegex("""
        (?<name>__builtin_\w+ | __atomic_\w+ | __auto_type | \b_(Align|Atomic|Generic|Noreturn|Static|Thread)\w* | \#pragma.*
            | __asm__\s+(volatile\s+)?(goto|inline))
        | __attribute__\(\(((?<name>\w+)(\([^()]*\))?,?\s*)+
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Extension();

    private static Task<RunResult> PreprocessAsync(string text, params string[] flags) => Tool.RunAsync(
        new ProcessStartInfo("xtensa-lx106-elf-gcc", ["-E", "-P", "-xc", .. RecorderBuild.Includes, .. flags, "-"]),
        $"#include \"dspexc/config.h\"\n{text}\n");
}
