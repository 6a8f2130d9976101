using System.Collections.Concurrent;
using DspExc.Symbols.Modules;

namespace DspExc.Symbols.Loading;

/// <summary>Finds and places the ELF of each module that a dump lists. Safe to share between threads.</summary>
/// <param name="stores">Searched in turn, after the files that the user named and before the firmware's folder.</param>
internal sealed class ModuleFinder(IReadOnlyList<SymbolStore> stores)
{
    /// <summary>A heap may give a module another address in every dump of a triage.</summary>
    private const int MaxKept = 256;

    /// <summary>Zephyr's build adds this to the name of the copy that has DWARF.</summary>
    private const string DebugSuffix = "_debug";

    private readonly ConcurrentDictionary<string, SymbolStore> _besideFirmware = [];
    private readonly ConcurrentDictionary<(ElfSymbols, Placement), ElfSymbols> _placed = [];

    /// <summary><paramref name="symbols"/> with the modules added; null when there are still no names.</summary>
    /// <remarks><paramref name="packed"/> are the ELFs in the dump's archive, which are tried last.</remarks>
    public ISymbols? Add(
        ISymbols? symbols, IReadOnlyList<IRegisteredModule> modules, IReadOnlyList<ElfSymbols>? packed = null)
    {
        if (modules.Count == 0)
        {
            return symbols;
        }

        var parts = SymbolParts.Of(symbols);
        ElfSymbols[] named = [.. parts.Beside.OfType<ElfSymbols>()];
        List<ISymbols> placed = [.. parts.Placed];
        HashSet<ISymbols> used = [];
        foreach (IRegisteredModule module in modules)
        {
            var range = new AddressRange(module.Address, (long)module.Address + module.Size);
            if (parts.Placed.Any(byUser => byUser.CodeRanges.Any(range.Overlaps)))
            {
                continue;
            }

            ElfSymbols? file = Array.Find(named, elf => IsFileOf(module, elf))
                ?? Search(module.BuildId, parts.Firmware)
                ?? packed?.Where(elf => elf.Matches(module.BuildId) == true).MaxBy(elf => elf.Worth());
            ElfSymbols? elf = file is null ? null : Place(file, new(module.Address, module.Size));
            placed.Add(elf is { CodeRanges: [_, ..] } ? elf : new UnknownModule(module, DescribeLack(module, file)));

            // Its file's own addresses are not where it is, even when the file is of another build.
            used.UnionWith(named.Where(each => each == file || HasNameOf(module, each)));
        }

        return symbols is null && placed.TrueForAll(part => part is UnknownModule)
            ? null
            : CombinedSymbols.Of(parts with { Beside = [.. parts.Beside.Except(used)], Placed = placed });
    }

    /// <summary>A name is weak evidence, so it counts only for a file that the user chose.</summary>
    private static bool IsFileOf(IRegisteredModule module, ElfSymbols elf) =>
        elf.Matches(module.BuildId) ?? HasNameOf(module, elf);

    private static bool HasNameOf(IRegisteredModule module, ElfSymbols elf) =>
        Path.GetFileNameWithoutExtension(elf.Path) is var stem
        && (stem == module.Name || stem == module.Name + DebugSuffix);

    private static string DescribeLack(IRegisteredModule module, ISymbols? file) =>
        $"the module {module.Name} at 0x{module.Address:x8} has no names; " + (file, module.BuildId) switch
        {
            (not null, _) => $"the code of {file.FileName} does not fit in the {module.Size} registered bytes",
            (_, string id) => $"give the ELF of its build {id} with --elf or --symbols",
            _ => $"it has no build id, so give its ELF as --elf FILE@0x{module.Address:x8}",
        };

    private ElfSymbols? Search(string? buildId, ISymbols? firmware)
    {
        IEnumerable<SymbolStore> all = stores;
        if (firmware is ElfSymbols && File.Exists(firmware.Path))
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(firmware.Path))!;
            all = all.Append(_besideFirmware.GetOrAdd(
                folder, _ => new SymbolStore([folder]) { Copies = true, TakesObjects = true, Depth = 0 }));
        }

        return all.Select(store => store.Find(buildId)).OfType<ElfSymbols>().FirstOrDefault();
    }

    private ElfSymbols Place(ElfSymbols file, Placement placement)
    {
        if (_placed.Count >= MaxKept)
        {
            _placed.Clear();
        }

        return _placed.GetOrAdd((file, placement), _ => file.At(placement));
    }
}
