using System.Security.Cryptography;
using System.Text.RegularExpressions;
using DspExc.Readers.Collected;
using DspExc.Readers.Containers;

namespace DspExc.Cli.Collect;

/// <summary>Finds the firmware, libraries and topologies as the kernel's loader does, and hashes them.</summary>
internal sealed partial class FirmwareFiles(MachineTree machine, CollectedManifest manifest)
{
    public const string Profile = "/sys/kernel/debug/sof/fw_profile";

    private const int MaxFiles = 100;

    /// <summary>Where to look when the kernel has not said what it loaded.</summary>
    private static readonly string[] UsualDirectories =
        ["intel/sof", "intel/sof-ipc4", "intel/avs", "amd/sof", "imx/sof", "mediatek/sof"];

    private readonly string[] _searchPath =
    [
        .. machine.ReadText("/sys/module/firmware_class/parameters/path") is { Length: > 0 } own ? [own] : (string[])[],
        .. ((string[])[$"updates/{manifest.Kernel}", "updates", $"{manifest.Kernel}", ""])
            .Select(directory => $"/lib/firmware/{directory}".TrimEnd('/')),
        "/usr/lib/firmware",
    ];

    /// <summary>Adds to the manifest those that SOF's profile or the kernel's log names.</summary>
    public void Hash(string log)
    {
        List<string> names = [.. InProfile("fw"), .. InProfile("tplg")];
        names.AddRange(Named().Matches(log).Select(match => match.Value));
        if (!names.Exists(name => !name.EndsWith(".tplg", StringComparison.Ordinal)))
        {
            names.AddRange(UsualDirectories.SelectMany(directory => Below(directory, depth: 2)));
        }
        else if (machine.ReadText($"{Profile}/fw_lib_path") is { Length: > 0 } libraries)
        {
            names.AddRange(Below(libraries, depth: 1));
        }

        names = [.. names.Distinct()];
        names.Take(MaxFiles).ToList().ForEach(HashFile);
        if (names.Count is 0 or > MaxFiles)
        {
            manifest.Missed.Add(new(
                "/lib/firmware",
                names.Count == 0 ? "it holds no audio firmware" : $"only the first {MaxFiles} files were hashed"));
        }
    }

    private string[] InProfile(string kind) =>
        (machine.ReadText($"{Profile}/{kind}_path"), machine.ReadText($"{Profile}/{kind}_name"))
            is ({ Length: > 0 } directory, { Length: > 0 } name) ? [$"{directory}/{name}"] : [];

    private IEnumerable<string> Below(string directory, int depth) => _searchPath
        .SelectMany(top => machine.List($"{top}/{directory}", "*")
            .Select(path => (path, name: path[(top.Length + 1)..])))
        .DistinctBy(entry => entry.name)
        .SelectMany(entry => machine.HasDirectory(entry.path)
            ? depth > 1 ? Below(entry.name, depth - 1) : []
            : Named().Matches(entry.name).Select(match => match.Value));

    private void HashFile(string name)
    {
        // The loader tries every directory before it tries a compressed file.
        string? path = ((string[])["", ".zst", ".xz"])
            .SelectMany(suffix => _searchPath.Select(top => $"{top}/{name}{suffix}")).FirstOrDefault(machine.HasFile);
        (byte[] bytes, string? problem) =
            path is null ? new([], "it is not in /lib/firmware") : machine.StartCopy(path).Finish();

        // Unpacked, the hash can be compared with that of a release.
        using var stored = new MemoryStream(bytes);
        using UnpackStream? unpacked = Compression.Of(bytes) is string compression
            ? UnpackStream.OfFile(compression, stored, new UnpackBudget())
            : null;
        string hash = Convert.ToHexStringLower(SHA256.HashData(unpacked ?? (Stream)stored));
        if ((problem ?? unpacked?.Problem) is string reason)
        {
            manifest.Missed.Add(new(path ?? name, reason));
        }
        else
        {
            manifest.Firmware.Add(new(path!, hash));
        }
    }

    [GeneratedRegex(@"(?<![\w./+-])(?:[\w.+-]{1,64}/){1,6}[\w.+-]{1,100}\.(?:ri|tplg|bin|llext)\b")]
    private static partial Regex Named();
}
