using System.Buffers;
using System.Text.RegularExpressions;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>
/// Notes the platform and the versions that the driver prints at a boot, and the firmware's own banner, which people
/// paste into the same log. It only watches.
/// </summary>
internal sealed partial class VersionTracker(LogHistory history) : ILogParser
{
    private const int MaxLibraries = 32;
    private const string BaseLibrary = "ADSPFW";

    private static readonly SearchValues<string> AnyMarker = SearchValues.Create(Markers, StringComparison.Ordinal);

    private long _lastOffset = -1;

    public static string[] Markers =>
    [
        "fo: version ", "library: ", "ware version: ", "ware file: ", "t_firmware ", "gy file: ", "g topology",
        "gy: ABI ", "gs SOF:", "g Zephyr ",
    ];

    public bool TryRead(ref Cursor cursor)
    {
        TextLine line = cursor.Line;
        if (line.Offset == _lastOffset)
        {
            return false;
        }

        _lastOffset = line.Offset;
        FirmwareIdentity known = history.Firmware ?? new();
        FirmwareIdentity now = known.Platform is null ? WithDriver(known, line.Text) : known;
        if (line.Text.AsSpan().ContainsAny(AnyMarker) && Printed().Match(line.Text) is { Success: true } printed
            && (printed.Index + printed.Length < line.Text.Length || printed.Groups["path"].Success
                || (line.Ended && !cursor.Excerpt.MayBeChopped(cursor.Row))))
        {
            now = With(now, printed);
        }

        if (now != known)
        {
            history.Identify(line.Number, now);
        }

        return false;
    }

    public void Close()
    {
    }

    private static FirmwareIdentity WithDriver(FirmwareIdentity known, string line) =>
        line.Contains("sof", StringComparison.Ordinal) && Driver().Match(line) is { Success: true } driver
            && SofPlatforms.Of(driver.Groups["name"].Value) is string platform
            ? known with { Platform = platform, PlatformIsFamily = SofPlatforms.SharesDriver(platform) }
            : known;

    private static FirmwareIdentity With(FirmwareIdentity known, Match printed)
    {
        string? version = Group("version");
        string? library = Group("library") is not (null or BaseLibrary) and string name ? name : null;
        if (library is not null)
        {
            IEnumerable<string> others = known.Libraries
                .Where(other => !other.StartsWith(library + " ", StringComparison.Ordinal)).Take(MaxLibraries - 1);
            return known with { Libraries = [.. others, $"{library} {version}"] };
        }

        if (Group("path") is string path)
        {
            return path.EndsWith(".tplg", StringComparison.Ordinal) ? known with { Topology = path } : WithFile(known, path);
        }

        // The kernel's number says more than the firmware's tag, and finds the image.
        bool isNumbered = known.Version is [>= '0' and <= '9', ..];
        return known with
        {
            Version = version ?? (isNumbered ? null : Group("tag")) ?? known.Version,
            ZephyrVersion = Group("zephyr") ?? known.ZephyrVersion,
            TopologyAbi = Group("abi") ?? known.TopologyAbi,
        };

        string? Group(string name) => printed.Groups[name].Success ? printed.Groups[name].Value : null;
    }

    /// <summary>Libraries have such a name too, as in sof-ptl-openmodules.ri, and name no platform then.</summary>
    private static FirmwareIdentity WithFile(FirmwareIdentity known, string path) =>
        path[(path.LastIndexOf('/') + 1)..^".ri".Length] is ['s', 'o', 'f', '-', .. string name]
            && SofPlatforms.Of(name) is string platform
            ? known with { File = path, Platform = platform, PlatformIsFamily = false }
            : known with { File = known.File ?? path };

    [GeneratedRegex(@"(?:sof-audio-(?:(?:pci|acpi)-intel-|of-|acpi (?=[8I]))|snd_sof_amd_)(?<name>[A-Za-z0-9]+)[ :]")]
    private static partial Regex Driver();

    [GeneratedRegex("""
        Firmware\ info:\ version\ (?<version> [0-9]{1,4}:[0-9]{1,4}:[0-9]{1,4}-[\w.]{1,6} )
        | (?: Loaded\ firmware\ library:\ (?<library> [\w.-]{1,32} ) ,\ | Booted\ firmware\ ) version:\ +
          (?<version> (?: [0-9]{1,5} \. ){3} [0-9]{1,5} )
        | (?: (?: Firmware | Topology ) \ file: | request_firmware | loading\ topology (?: \ [0-9]+ )? : ) \ *
          (?<path> [\w./+-]{1,200} \. (?: ri | tplg ) ) \b
        | Topology:\ ABI\ (?<abi> [0-9]{1,4}:[0-9]{1,4}:[0-9]{1,4} )
        | tags\ SOF: (?<tag> [\w.+-]{1,64} ) (?: \ zephyr: (?<zephyr> [\w.+-]{1,64} ) )? (?= \ src )
        | Booting\ Zephyr\ OS\ (?: build | version ) \ (?<zephyr> [\w.+-]{1,64} ) (?= \ + \* )
        """, RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex Printed();
}
