using DspExc.Cli.Shell;

namespace DspExc.Tests.Cli;

/// <summary>Only Windows uses them; <c>./dev windows</c> tries them there.</summary>
[TestClass]
public sealed class WildcardTests : IDisposable
{
    private readonly TempDirectory _directory = new();

    public void Dispose() => _directory.Dispose();

    [TestMethod]
    [DataRow("a/*.dspdump", "a/1.dspdump a/2.DSPDUMP")]
    [DataRow("?/1.dspdump", "a/1.dspdump b/1.dspdump")]
    [DataRow("*/", "a b")]
    [DataRow("*/*.log", "b/x.log")]
    [DataRow("a/*.log", "a/*.log")]
    [DataRow("missing/*", "missing/*")]
    public void A_pattern_gives_its_matches_in_order_or_else_itself(string pattern, string expected)
    {
        foreach (string name in new[] { "b/x.log", "b/1.dspdump", "a/2.DSPDUMP", "a/1.dspdump", "c" })
        {
            Directory.CreateDirectory(Path.GetDirectoryName(_directory.PathOf(name))!);
            File.WriteAllText(_directory.PathOf(name), "");
        }

        CollectionAssert.AreEqual(
            Array.ConvertAll(expected.Split(' '), _directory.PathOf), Wildcards.Expand([_directory.PathOf(pattern)]));
    }

    [TestMethod]
    public void Options_and_devices_stay()
    {
        string[] words = ["watch", "-?", "/?", "", "--device", "gdb:localhost:3333@0x0?reset=reset run"];

        CollectionAssert.AreEqual(words, Wildcards.Expand(words));
    }
}
