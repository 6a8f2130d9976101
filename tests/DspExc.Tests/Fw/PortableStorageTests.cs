using System.Globalization;
using DspExc.Formats.Storage;

namespace DspExc.Tests.Fw;

/// <summary>Runs tests/c/persist, the firmware's storage code on this machine under ASan and UBSan.</summary>
[TestClass]
public sealed class PortableStorageTests
{
    private static readonly string[] Parts = ["RETAINED", "HISTORY", "BLACKBOX"];

    private static readonly TempDirectory Directory = new();

    private static readonly Lazy<Task<string>> Program = new(async () =>
    {
        string program = Directory.PathOf("persist-test");
        string[] sources = ["store", "retained", "history", "blackbox", "service"];
        (await Tool.RunAsync("gcc",
        [
            "-std=c11", "-O2", "-g", "-Wall", "-Wextra", "-Werror", "-fno-strict-aliasing",
            "-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-Ifw/include", "-Ifw/src",
            "-Ifw/arch/xtensa/include",
            .. Parts.Select(part => $"-DDSPEXC_{part}=1"), "-o", program,
            .. System.IO.Directory.GetFiles(Repo.PathOf("tests", "c", "persist"), "*.c"),
            .. sources.Select(name => $"fw/src/persist/{name}.c"), "fw/src/crc32.c",
        ])).Succeeded();
        return program;
    });

    [ClassCleanup]
    public static void CleanUp() => Directory.Dispose();

    [TestMethod]
    [DataRow("store", 0)]
    [DataRow("retained", 0)]
    [DataRow("service", 0)]
    [DataRow("history", 40_000)]
    [DataRow("blackbox", 40_000)]
    public async Task The_suite_passes(string suite, int leastCuts)
    {
        RunResult run = await Tool.RunAsync(await Program.Value, suite);

        run.Succeeded();
        Assert.StartsWith($"{suite} passed, with ", run.Error);
        Assert.IsGreaterThanOrEqualTo(leastCuts, int.Parse(run.Error.Split(' ')[3], CultureInfo.InvariantCulture));
    }

    [TestMethod]
    public async Task After_any_cut_the_host_reads_what_was_committed_and_takes_nothing_else_for_good()
    {
        byte[] written = [.. Enumerable.Range(1, 60).SelectMany(i => BitConverter.GetBytes((1 << 24) | (i * 0x0101)))];
        string[] lines = (await Tool.RunAsync(await Program.Value, "blackbox-cuts")).Succeeded().TrimEnd().Split('\n');

        Assert.IsGreaterThan(2000, lines.Length);
        foreach (string[] fields in lines.Select(line => line.Split(' ')))
        {
            int committed = int.Parse(fields[1], CultureInfo.InvariantCulture);
            Blackbox? box = Blackbox.FromImage(Convert.FromHexString(fields[2]));
            int good = box is null ? 0 : box.Damage is [DamagedRange first, ..] ? first.Index : box.Data.Length;

            Assert.IsGreaterThanOrEqualTo(committed, good, fields[2]);
            Assert.IsTrue(written.AsSpan().StartsWith(box is null ? [] : box.Data.Span[..good]), fields[2]);
            Assert.IsTrue(committed == 0 || box!.Geometry.Headers == (fields[0] == "0" ? 2 : 1), fields[2]);
        }
    }

    [TestMethod]
    [DataRow("", 0)]
    [DataRow("RETAINED", 2048)]
    [DataRow("HISTORY", 4096)]
    [DataRow("BLACKBOX", 3072)]
    [DataRow("RETAINED HISTORY BLACKBOX", 6144)]
    public async Task Each_part_builds_alone_within_its_size_and_needs_no_library(string parts, int mostBytes)
    {
        using var directory = new TempDirectory();
        string[] includes = ["fw/include", "fw/src", "fw/arch/xtensa/include"];
        (await Tool.RunAsync(new("xtensa-lx106-elf-gcc",
        [
            "-c", "-Os", "-std=c11", "-Wall", "-Wextra", "-Werror", "-ffreestanding", "-mno-serialize-volatile",
            "-mabi=windowed", "-Wa," + Repo.PathOf("qemu-xtensa", "toolchain", "windowed.inc"),
            .. includes.Select(path => "-I" + Repo.PathOf(path)), "-DDSPEXC_HAVE_RESET=1",
            .. parts.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(part => $"-DDSPEXC_{part}=1"),
            .. System.IO.Directory.GetFiles(Repo.PathOf("fw", "src", "persist"), "*.c"),
        ])
        { WorkingDirectory = directory.Path })).Succeeded();

        string[] objects = System.IO.Directory.GetFiles(directory.Path, "*.o");
        string totals = (await Tool.RunAsync("xtensa-lx106-elf-size", ["-t", .. objects])).Succeeded().Split('\n')[^2];
        Assert.IsLessThanOrEqualTo(mostBytes, int.Parse(totals.Split('\t')[0], CultureInfo.InvariantCulture));

        string[] defined = await SymbolsAsync("--defined-only");
        string[] recorder =
        [
            "dspexc_port_", "dspexc_crc32", "dspexc_window", "dspexc_record_", "dspexc_pass_", "dspexc_walk_",
            "windowed_",
        ];
        string[] missing = [.. (await SymbolsAsync("-u")).Except(defined)
            .Where(name => !recorder.Any(prefix => name.StartsWith(prefix, StringComparison.Ordinal)))];
        Assert.IsEmpty(missing, string.Join(' ', missing));

        async Task<string[]> SymbolsAsync(string which) =>
        [
            .. (await Tool.RunAsync("xtensa-lx106-elf-nm", [which, "-j", .. objects])).Succeeded().Split('\n')
                .Where(name => name is not ("" or [.., ':'])),
        ];
    }
}
