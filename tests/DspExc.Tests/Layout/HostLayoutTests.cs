namespace DspExc.Tests.Layout;

/// <summary>The rules of docs/architecture.md.</summary>
[TestClass]
public sealed class HostLayoutTests
{
    private static readonly (string Path, string Text)[] Files =
    [
        .. Directory.EnumerateFiles(Repo.PathOf("host"), "*.cs", SearchOption.AllDirectories)
            .Select(path => (Path.GetRelativePath(Repo.PathOf("host"), path), File.ReadAllText(path))),
    ];

    [TestMethod]
    public void Folders_depend_on_each_other_one_way_and_as_a_crash_flows()
    {
        var graph = new FolderGraph(Files);

        Assert.AreEqual("", string.Join('\n', graph.UsesInCycles()));
        Assert.Contains("DspExc.Analysis/Unwinding", graph.Reach("DspExc.Analysis/Diagnosis"));
        Assert.DoesNotContain("DspExc.Analysis/Reports", graph.Reach("DspExc.Analysis/Diagnosis"));
        string[] readersOfViews =
        [
            .. Files.Select(file => Path.GetDirectoryName(file.Path)!).Distinct()
                .Where(folder => folder.StartsWith("DspExc.Analysis/Views", StringComparison.Ordinal))
                .SelectMany(graph.UsedBy).Where(used => used.StartsWith("DspExc.Readers", StringComparison.Ordinal)),
        ];
        Assert.IsEmpty(readersOfViews.Except(["DspExc.Readers/Model", "DspExc.Readers/Logs"]), "a view knows no input");
    }

    [TestMethod]
    public void A_cycle_through_a_third_folder_or_a_constant_is_found()
    {
        var graph = new FolderGraph(
        [
            ("a/A.cs", "class A { public const int Size = 1; B b; }"),
            ("b/B.cs", "class B { C c; }"),
            ("c/C.cs", "class C { int size = A.Size; }"),
            ("d/D.cs", "class D { A a; }"),
        ]);

        Assert.HasCount(3, graph.UsesInCycles());
    }

    [TestMethod]
    public void No_project_holds_over_a_third_of_the_code()
    {
        var lines = Files.Where(file => !file.Path.Contains("Generated", StringComparison.Ordinal))
            .AggregateBy(file => file.Path.Split('/')[0], 0, (sum, file) => sum + file.Text.Count('\n')).ToList();

        Assert.IsEmpty(lines.Where(project => 3 * project.Value > lines.Sum(each => each.Value)), string.Join(", ", lines));
    }
}
