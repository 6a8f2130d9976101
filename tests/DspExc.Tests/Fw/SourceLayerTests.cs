namespace DspExc.Tests.Fw;

/// <summary>Calls among the recorder's files go one way, so that each can be read without those above it.</summary>
[TestClass]
public sealed class SourceLayerTests
{
    [TestMethod]
    [DataRow(false)]
    [DataRow(true)]
    public async Task No_two_files_depend_on_each_other(bool everyOption)
    {
        string[] everything =
        [
            .. RecorderBuild.EveryOption, "-DDSPEXC_SELF_TEST=1", "-DDSPEXC_COPROCESSORS=1", RecorderBuild.BoardsCore,
            Repo.PathOf("fw", "src", "usb.c"),
        ];
        using RecorderBuild build = await RecorderBuild.CompileAsync(everyOption ? everything : []);

        string cycle = (await FileGraph.ReadAsync(build)).DescribeCycle();

        Assert.IsEmpty(cycle, $"Move what is shared into a lower file: {cycle}.");
    }

    [TestMethod]
    public async Task A_cycle_through_a_third_file_is_named()
    {
        using var sources = new TempDirectory();
        string[] files = [Caller("a", "b"), Caller("b", "c"), Caller("c", "a")];
        using RecorderBuild build = await RecorderBuild.CompileAsync(files);

        Assert.AreEqual(
            "a uses in_b of b; b uses in_c of c; c uses in_a of a", (await FileGraph.ReadAsync(build)).DescribeCycle());

        string Caller(string name, string callee)
        {
            string path = sources.PathOf(name + ".c");
            File.WriteAllText(path, $"void in_{callee}(void); void in_{name}(void) {{ in_{callee}(); }}");
            return path;
        }
    }
}
