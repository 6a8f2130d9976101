using System.Diagnostics;
using DspExc.Symbols.Demangling;

namespace DspExc.Tests.Symbols;

[TestClass]
public sealed class DemanglerTests
{
    [TestMethod]
    public async Task Every_name_in_the_fixture_equals_cxxfilt()
    {
        using var programs = new Programs();
        string elf = await programs.BuildAsync("names.cpp -O1 -fno-function-sections");
        List<(string Symbol, string Expected)> names = await ListNamesAsync(elf);

        Assert.IsGreaterThan(8, names.Count);
        names.ForEach(name => Assert.AreEqual(name.Expected, Demangler.Readable(name.Symbol)));
    }

    [TestMethod]
    public async Task Names_in_the_standard_library_equal_cxxfilt_or_are_left_alone()
    {
        string library = (await Programs.RunAsync("g++", "-print-file-name=libstdc++.a")).Trim();
        List<(string Symbol, string Expected)> names = await ListNamesAsync(library);

        var read = names.Select(name => (name.Symbol, name.Expected, Actual: Demangler.Readable(name.Symbol)))
            .Where(name => name.Actual != name.Symbol).ToList();
        var wrong = read.FindAll(name => name.Actual != name.Expected);

        Console.WriteLine($"{read.Count} of {names.Count} names were read");
        Assert.IsEmpty(wrong, string.Join('\n', wrong.Take(8)));
        Assert.IsGreaterThan(Math.Max(5000, names.Count * 0.99), read.Count);
    }

    [TestMethod]
    public void Broken_deep_and_exploding_names_are_left_alone()
    {
        string doubling = string.Concat("0123456789ABCDEFGHIJKLMNOPQRSTUVWXY".Select(n => $"S_IS{n}_S{n}_E"));
        string deep = new('P', 4000);
        string[] symbols = ["main", "_Z", "_Z999999f", "_Z1fS9_", "_Z1fT_", $"_Z1f{deep}i", $"_Z1f1AIiE{doubling}"];

        Array.ForEach(symbols, symbol => Assert.AreEqual(symbol, Demangler.Readable(symbol)));
    }

    private static async Task<List<(string Symbol, string Expected)>> ListNamesAsync(string file)
    {
        string[] symbols =
        [
            .. (await Programs.RunAsync("nm", "--format=just-symbols", file)).Split('\n')
                .Where(symbol => symbol.StartsWith("_Z", StringComparison.Ordinal)).Distinct(),
        ];
        RunResult readable = await Tool.RunAsync(new ProcessStartInfo("c++filt"), string.Join('\n', symbols));
        return [.. symbols.Zip(readable.Succeeded().Split('\n'))];
    }
}
