using System.CommandLine;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Cli.Options;

/// <summary>The flags that name the firmware's ELF, and the choice of the right one.</summary>
internal sealed class SymbolOptions
{
    /// <summary>Where Zephyr's and SOF's builds leave the ELF. Their dumps have no build id to find it by.</summary>
    private static readonly string[] BuildOutputs = ["zephyr/zephyr.elf", "zephyr.elf", "sof"];

    private readonly Option<string> _elf = new("--elf") { Description = "The firmware's ELF", HelpName = "ELF" };

    private readonly Option<string[]> _directories = new("--symbols", "--build-dir")
    {
        Description = "A directory in which to find the ELF by its build id; may be repeated",
        HelpName = "DIR",
    };

    public SymbolOptions(Command command)
    {
        command.Add(_elf);
        command.Add(_directories);
        command.Add(Force);
    }

    /// <summary>Not <c>--force</c> everywhere, since that means something else to <c>capture</c>.</summary>
    public Option<bool> Force { get; } =
        new("--force-elf") { Description = "Use the ELF even if it is of another build" };

    /// <summary>Whether the user named a directory to look in.</summary>
    public bool Searches(ParseResult parsed) => parsed.GetValue(_directories) is { Length: > 0 };

    /// <summary>
    /// The ELF for this build, or null. One that the user named and that is of another build is refused.
    /// </summary>
    public ISymbols? Find(ParseResult parsed, string? buildId, string? defaultElf = null)
    {
        if (parsed.GetValue(_elf) is string path)
        {
            ISymbols named = ElfSymbols.Open(path);
            return named.Matches(buildId) != false || parsed.GetValue(Force)
                ? named
                : throw new DspExcException(
                    $"{path} is build {named.BuildId}, but the firmware was build {buildId}; " +
                    $"give that build's ELF, or use this one anyway with {Force.Aliases.FirstOrDefault(Force.Name)}");
        }

        string[] searched = parsed.GetValue(_directories) ?? [];
        if (new SymbolStore(searched).Find(buildId) is ISymbols found)
        {
            return found;
        }

        string? fallback = defaultElf ?? searched
            .SelectMany(directory => BuildOutputs.Select(name => Path.Join(directory, name)))
            .FirstOrDefault(candidate => buildId is null && File.Exists(candidate));
        ISymbols? symbols = fallback is null ? null : ElfSymbols.Open(fallback);
        return symbols?.Matches(buildId) == false ? null : symbols;
    }
}
