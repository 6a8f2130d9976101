using System.Runtime.InteropServices;
using DspExc.Symbols.Xtensa;

namespace DspExc.Symbols.Images;

/// <summary>
/// Says what a function's own literals tell about it. Other functions can rule a name out, but never supply one.
/// </summary>
internal sealed class FunctionNamer
{
    private readonly ImageContents _contents;
    private readonly bool _isIpc3;
    private readonly Lazy<NameTables?> _tables;
    private readonly Lazy<SourceFileDictionary?> _dictionary;
    private readonly Lazy<Dictionary<uint, int>> _loaderCounts;

    public FunctionNamer(FirmwareImage image, FunctionMap functions)
    {
        _contents = new ImageContents(image.Segments);
        _isIpc3 = image.Ipc3Version is not null;
        _tables = new(() => _isIpc3 ? null : new NameTables(_contents, functions));
        _loaderCounts = new(() => CountLoaders(functions));
        _dictionary = new(() => SourceFileDictionary.EnumerateBeside(image)
            .FirstOrDefault(dictionary => dictionary.Fits(_loaderCounts.Value.Keys)));
    }

    public string? DictionaryPath => _dictionary.Value?.Path;

    public uint? AddressOf(string export) => _tables.Value?.AddressOf(export);

    public FoundFunction Describe(FunctionMap.Function function)
    {
        HashSet<uint> loaded = _contents.LoadedBy(function);

        // With IPC3 the formats are in the dictionary, and print no function's name.
        bool logsNames = !_isIpc3 && loaded.Any(value => _contents.From(value).StartsWith("%s: "u8));
        uint[] logged = logsNames ? [.. loaded.Where(_contents.IsIdentifier)] : [];
        string? export = _tables.Value?.ExportAt(function.Start);
        string? name = export ?? (logged is [uint only] ? OwnName(only) : null);
        string? listed = Only(loaded.Select(value => _dictionary.Value?.FileAt(value)));
        string? asserted = Only(loaded.Select(_contents.SourceFileAt));

        // The logging system loads the first record too, as the start of the table.
        string? module = Only(loaded
            .Where(value => logsNames || _tables.Value?.StartsLogModules(value) != true)
            .Select(value => _tables.Value?.LogModuleAt(value)));
        return new FoundFunction(function.Start, function.Size)
        {
            Name = name,
            File = listed ?? asserted,
            LogModule = module,
            LoggedNames = [.. logged.Select(value => _contents.IdentifierAt(value)!).Order(StringComparer.Ordinal)],
            NamedBy = export is not null ? NamedBy.Export
                : name is not null ? NamedBy.LogFunction
                : listed is not null ? NamedBy.Dictionary
                : asserted is not null ? NamedBy.Assertion
                : module is not null ? NamedBy.LogModule
                : null,
        };
    }

    private static string? Only(IEnumerable<string?> candidates) =>
        candidates.OfType<string>().Distinct().ToArray() is [string only] ? only : null;

    /// <summary>A name that another function also loads, or is exported as, has been inlined in at least one.</summary>
    private string? OwnName(uint address) =>
        _contents.IdentifierAt(address) is string name && _loaderCounts.Value[address] == 1 && AddressOf(name) is null
            ? name
            : null;

    private Dictionary<uint, int> CountLoaders(FunctionMap functions)
    {
        Dictionary<uint, int> counts = [];
        foreach (FunctionMap.Function function in functions.Functions)
        {
            foreach (uint value in _contents.LoadedBy(function))
            {
                CollectionsMarshal.GetValueRefOrAddDefault(counts, value, out _)++;
            }
        }

        return counts;
    }
}
