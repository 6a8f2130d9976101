namespace DspExc.Tests.Fw;

/// <summary>Which object file uses a function or variable of which other.</summary>
internal sealed class FileGraph
{
    private readonly ILookup<string, Use> _uses;

    private FileGraph(ILookup<string, Use> uses) => _uses = uses;

    public static async Task<FileGraph> ReadAsync(RecorderBuild build)
    {
        string[] objects = [.. new DirectoryInfo(build.Path).GetFiles("*.o").Select(file => file.Name).Order()];
        string listing =
            await build.RunAsync("nm", ["--extern-only", "--portability", "--print-file-name", .. objects]);

        // As in: fifo.o: dspexc_fifo_put T 0 2c
        (string File, string Name, bool IsDefined)[] symbols =
        [
            .. listing.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Split(' '))
                .Select(parts => (parts[0][..^".o:".Length], parts[1], parts[2] is not ("U" or "w"))),
        ];
        return new((
            from used in symbols.Where(symbol => !symbol.IsDefined)
            join defined in symbols.Where(symbol => symbol.IsDefined) on used.Name equals defined.Name
            select new Use(used.File, used.Name, defined.File)).ToLookup(use => use.From));
    }

    /// <summary>The steps of a shortest cycle, in words; empty when there is none.</summary>
    public string DescribeCycle() => string.Join(
        "; ",
        (_uses.Select(file => FindWayBack(file.Key)).OfType<Use[]>().MinBy(cycle => cycle.Length) ?? [])
            .Select(use => $"{use.From} uses {use.Symbol} of {use.To}"));

    private Use[]? FindWayBack(string start)
    {
        HashSet<string> reached = [];
        Queue<Use[]> paths = new(_uses[start].Select(use => new[] { use }));
        while (paths.TryDequeue(out Use[]? path))
        {
            string end = path[^1].To;
            if (end == start)
            {
                return path;
            }

            foreach (Use use in reached.Add(end) ? _uses[end] : [])
            {
                paths.Enqueue([.. path, use]);
            }
        }

        return null;
    }

    private sealed record Use(string From, string Symbol, string To);
}
