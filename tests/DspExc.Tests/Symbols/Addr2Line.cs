using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using DspExc.Symbols.Loading;

namespace DspExc.Tests.Symbols;

/// <summary>Compares us with symbolizers that we did not write.</summary>
internal static partial class Addr2Line
{
    public const string Gnu = Programs.Tools + "addr2line";
    public const string Llvm = "llvm-addr2line-22";

    /// <summary>Checks every byte of every function, so every instruction. Returns the longest inline chain.</summary>
    public static async Task<int> AssertSameAsync(string elf, string? ours = null, string tool = Gnu)
    {
        List<uint> addresses = await ListFunctionBytesAsync(elf);
        List<Place[]> answers = await AskAsync(tool, elf, addresses);

        // In DWARF 5, binutils 2.40 names the wrong file until a line sequence first changes its file.
        List<Place[]> secondOpinions = await AskAsync(Llvm, elf, addresses);

        var symbols = ElfSymbols.Load(ours ?? elf);
        List<string> differences = [];
        for (int index = 0; index < addresses.Count; index++)
        {
            Place[] expected = answers[index];
            Place[] actual =
                [.. symbols.Locate(addresses[index]).Select(at => Place.Of(at.Function, at.FullPath, at.Line))];
            Place[] corrected = [expected[0] with { File = secondOpinions[index][0].File }, .. expected[1..]];
            if (!actual.SequenceEqual(expected) && !actual.SequenceEqual(corrected))
            {
                differences.Add($"{addresses[index]:x8}\n{string.Join(' ', expected)}\n{string.Join(' ', actual)}");
            }
        }

        Console.WriteLine($"{addresses.Count} addresses compared");
        Assert.AreEqual(0, differences.Count, string.Join('\n', differences.Take(8)));
        return answers.Max(chain => chain.Length);
    }

    private static async Task<List<Place[]>> AskAsync(string tool, string elf, List<uint> addresses)
    {
        string input = string.Concat(addresses.Select(address => $"0x{address:x}\n"));
        string output = (await Tool.RunAsync(new ProcessStartInfo(tool, ["-afi", "-e", elf]), input)).Succeeded();
        List<Place[]> answers =
        [
            .. AddressLine().Split(output).Skip(1).Select(answer => Frame().Matches(answer)
                .Select(frame => Place.Of(
                    frame.Groups[1].Value,
                    frame.Groups[2].Value,
                    int.TryParse(frame.Groups[3].Value, out int line) && line > 0 ? line : null))
                .ToArray()),
        ];
        Assert.HasCount(addresses.Count, answers);
        return answers;
    }

    private static async Task<List<uint>> ListFunctionBytesAsync(string elf)
    {
        string table = await Programs.RunAsync($"{Programs.Tools}readelf", "-sW", elf);
        return
        [
            .. Function().Matches(table).SelectMany(match => Enumerable
                .Range(0, int.Parse(match.Groups[2].Value, CultureInfo.InvariantCulture))
                .Select(offset => Convert.ToUInt32(match.Groups[1].Value, 16) + (uint)offset)).Distinct(),
        ];
    }

    [GeneratedRegex(@": ([0-9a-f]{8}) +(\d+) FUNC +\w+ +\w+ +\d")]
    private static partial Regex Function();

    [GeneratedRegex(@"^0x[0-9a-f]+\n", RegexOptions.Multiline)]
    private static partial Regex AddressLine();

    [GeneratedRegex(@"(.*)\n(.*):(\d+|\?).*\n")]
    private static partial Regex Frame();

    private readonly record struct Place(string? Function, string? File, int? Line)
    {
        public static Place Of(string? function, string? file, int? line) =>
            new(function, line is null ? null : file, line);
    }
}
