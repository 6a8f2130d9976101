using System.Globalization;
using DspExc.Symbols.Images;
using DspExc.Symbols.Modules;

namespace DspExc.Symbols.Loading;

/// <summary>The files that the user named, each as <c>FILE</c> or <c>FILE@ADDRESS</c>, sorted by their roles.</summary>
internal sealed class NamedElves
{
    private const int MaxFiles = 256;

    private readonly List<ElfSymbols> _programs = [];
    private readonly List<ISymbols> _objects = [];
    private readonly List<ISymbols> _placed = [];

    public NamedElves(IReadOnlyList<string> arguments, Func<string, ElfSymbols> open)
    {
        if (arguments.Count > MaxFiles)
        {
            throw new DspExcException($"more than {MaxFiles} ELFs were named; give their directory with --symbols");
        }

        foreach ((string path, uint? address) in arguments.Select(Split).Distinct())
        {
            if (address is not null && FirmwareFile.IsImage(path))
            {
                throw new DspExcException($"{path} is an image, which has its own addresses; give it without the @");
            }

            ElfSymbols elf = open(path);
            if (address is not null)
            {
                _placed.Add(elf.At(new(address.Value)) is { CodeRanges: [_, ..] } placed
                    ? placed
                    : throw new DspExcException($"{path} has no code that fits at 0x{address:x8}; check both"));
            }
            else if (elf.IsRelocatable)
            {
                _objects.Add(elf);
            }
            else
            {
                _programs.Add(elf);
            }
        }
    }

    /// <summary>Those that may be the firmware.</summary>
    public IReadOnlyList<ElfSymbols> Programs => _programs;

    /// <summary>An object file without an address is of use only to a firmware that registers it.</summary>
    public ISymbols? Unusable =>
        _programs.Count + _placed.Count == 0 && _objects.TrueForAll(elf => elf.CodeRanges.Count == 0)
            ? _objects.FirstOrDefault()
            : null;

    /// <summary>One program and nothing else, which is then the firmware whatever its build.</summary>
    public ElfSymbols? Lone => _objects.Count + _placed.Count == 0 && _programs is [ElfSymbols only] ? only : null;

    public ElfSymbols? OfBuild(string? buildId) => _programs.Find(elf => elf.Matches(buildId) == true);

    /// <summary>Puts the rest beside the firmware. Their build ids are their own, and are not checked.</summary>
    public ISymbols? Around(ISymbols? firmware, string? buildId)
    {
        bool isCertain = firmware?.Matches(buildId) == true;
        List<ISymbols> beside = [];
        List<string> caveats = [];
        foreach (ISymbols other in _programs.Concat(_objects).Where(other => other != firmware))
        {
            // It is another build of the firmware, or a boot loader that the firmware has replaced.
            if (isCertain && CombinedSymbols.FindOverlap(firmware!, other) is long address)
            {
                caveats.Add($"{other.FileName} was not used, because the firmware has its own code at 0x{address:x8}");
            }
            else
            {
                beside.Add(other);
            }
        }

        return CombinedSymbols.Of(new(firmware) { Beside = beside, Placed = _placed, Caveats = caveats });
    }

    /// <summary>A file whose name holds an @ is taken as it is.</summary>
    private static (string Path, uint? Address) Split(string argument)
    {
        int at = argument.LastIndexOf('@');
        if (at <= 0 || Path.Exists(argument))
        {
            return (argument, null);
        }

        (string path, string suffix) = (argument[..at], argument[(at + 1)..]);
        return ParseAddress(suffix) is uint address ? (path, address)
            : !File.Exists(path) ? (argument, null)
            : throw new DspExcException($"'{suffix}' is no address; write one of 32 bits, as in {path}@0x20010000");
    }

    private static uint? ParseAddress(ReadOnlySpan<char> text) =>
        text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        && uint.TryParse(text[2..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out uint address)
            ? address
            : null;
}
