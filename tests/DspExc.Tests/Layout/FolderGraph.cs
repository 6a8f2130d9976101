using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace DspExc.Tests.Layout;

/// <summary>Which folder's code names something that another folder declares, as the compiler binds it.</summary>
internal sealed class FolderGraph
{
    private const string ImplicitUsings = """
        global using System; global using System.Collections.Generic; global using System.IO; global using System.Linq;
        global using System.Threading; global using System.Threading.Tasks;
        """;

    private readonly ILookup<string, (string To, string Example)> _uses;

    public FolderGraph(IEnumerable<(string Path, string Text)> files)
    {
        SyntaxTree[] trees = [.. files.Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))];
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
            .Where(path => !Path.GetFileName(path).StartsWith("DspExc", StringComparison.OrdinalIgnoreCase))
            .Select(path => MetadataReference.CreateFromFile(path));
        var all = CSharpCompilation.Create("all", [.. trees, CSharpSyntaxTree.ParseText(ImplicitUsings)], libraries);
        _uses = trees.SelectMany(tree => UsesIn(all.GetSemanticModel(tree)))
            .Where(use => use.From != use.To).DistinctBy(use => (use.From, use.To))
            .ToLookup(use => use.From, use => (use.To, use.Example));
    }

    /// <summary>Each use from which others lead back to its own folder.</summary>
    public IEnumerable<string> UsesInCycles() =>
        _uses.SelectMany(from => from.Where(use => Reach(use.To).Contains(from.Key)).Select(use => use.Example));

    /// <summary>The folder, and all that it uses directly or through others.</summary>
    public HashSet<string> Reach(string folder)
    {
        HashSet<string> reached = [folder];
        for (Stack<string> next = new([folder]); next.TryPop(out string? from);)
        {
            _uses[from].Select(use => use.To).Where(reached.Add).ToList().ForEach(next.Push);
        }

        return reached;
    }

    public IEnumerable<string> UsedBy(string folder) => _uses[folder].Select(use => use.To);

    private static IEnumerable<(string From, string To, string Example)> UsesIn(SemanticModel model) =>
        from name in model.SyntaxTree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        let symbol = name.IsVar ? null : model.GetSymbolInfo(name).Symbol
        where symbol is not (null or INamespaceSymbol or { ContainingType.IsTupleType: true })
        let declared = symbol.OriginalDefinition.Locations.FirstOrDefault()?.SourceTree?.FilePath
        where declared is not null
        let file = model.SyntaxTree.FilePath
        select (Path.GetDirectoryName(file)!, Path.GetDirectoryName(declared)!, $"{file} uses {name} of {declared}");
}
