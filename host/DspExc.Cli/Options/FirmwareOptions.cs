using System.CommandLine;
using DspExc.Analysis.Matching;
using DspExc.Cli.Shell;
using DspExc.Symbols.Loading;
using DspExc.Symbols.Xtensa;

namespace DspExc.Cli.Options;

/// <summary>The flags for firmware that comes with no ELF, and for its core.</summary>
internal sealed class FirmwareOptions
{
    private readonly Option<string[]> _paths = new("--firmware")
    {
        Description = "A released SOF image, or a directory in which to find the log's; may be repeated",
        HelpName = "FILE|DIR",
    };

    private readonly Option<string> _family = new("--core-family")
    {
        Description = $"Gives the length of wide instructions: {string.Join(", ", CoreFamily.Names)}",
        HelpName = "NAME",
    };

    public void AddTo(Command command)
    {
        command.Add(_paths);
        command.Add(_family);
    }

    /// <summary>Says which files in the directories could not be read. Only a search finds that out.</summary>
    public static void TellSkipped(CodeOptions code, Terminal terminal)
    {
        const int MaxLines = 3;
        foreach (string reason in code.Images?.Skipped.Take(MaxLines) ?? [])
        {
            terminal.Tell(reason);
        }
    }

    /// <inheritdoc cref="CodeOptions.Split"/>
    public (SymbolSearch Elves, CodeOptions Code) Split(SymbolSearch search, ParseResult parsed, Terminal terminal)
    {
        string? family = parsed.GetValue(_family);
        return family is not null && CoreFamily.Named(family) is null
            ? throw new UsageException(CoreFamily.DescribeUnknown(family))
            : CodeOptions.Split(search, parsed.GetValue(_paths) ?? [], family, terminal.InstalledFirmware);
    }
}
