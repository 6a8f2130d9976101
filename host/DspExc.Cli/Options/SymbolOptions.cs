using System.CommandLine;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Options;

/// <summary>The flags that name the firmware's ELF, and the choice of the right one.</summary>
internal sealed class SymbolOptions
{
    private readonly Option<string[]> _elves = new("--elf")
    {
        Description = "The firmware's ELF. Repeat it for a module or a ROM; ELF@0xADDRESS says where its code lies",
        HelpName = "ELF",
    };

    private readonly Option<string[]> _directories = new("--symbols", "--build-dir")
    {
        Description = "A directory in which to find the ELF by its build id; may be repeated",
        HelpName = "DIR",
    };

    public SymbolOptions(Command command)
    {
        command.Add(_elves);
        command.Add(_directories);
        command.Add(Force);
    }

    /// <summary>Not <c>--force</c> everywhere, since that means something else to <c>capture</c>.</summary>
    public Option<bool> Force { get; } =
        new("--force-elf") { Description = "Use the ELF even if it is of another build" };

    /// <summary>Whether the user named a directory to look in.</summary>
    public bool Searches(ParseResult parsed) => parsed.GetValue(_directories) is { Length: > 0 };

    /// <summary>The first ELF that the user named, which is the one to boot.</summary>
    public string? FirstElf(ParseResult parsed) => parsed.GetValue(_elves)?.FirstOrDefault();

    /// <inheritdoc cref="SymbolSearch.Find"/>
    public ISymbols? Find(ParseResult parsed, string? buildId, string? defaultElf = null) =>
        (Search(parsed) with { DefaultElf = defaultElf }).Find(buildId);

    public SymbolSearch Search(ParseResult parsed) => new()
    {
        MoreElves = parsed.GetValue(_elves) ?? [],
        Force = parsed.GetValue(Force),
        ForceFlag = Force.Aliases.FirstOrDefault(Force.Name),
        Directories = parsed.GetValue(_directories) ?? [],
        MapsFiles = true,
    };
}
