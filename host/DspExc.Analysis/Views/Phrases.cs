using DspExc.Analysis.Matching;
using DspExc.Analysis.Reports;
using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols.Images;

namespace DspExc.Analysis.Views;

/// <summary>Small pieces of text that the page, the Markdown and the triage list share.</summary>
internal static class Phrases
{
    private const int MaxLoggedNames = 4;

    public static string Stamp(this DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", null);

    public static string? Place(this Frame frame) =>
        frame is { File: not null, Line: not null } ? $"{frame.File}:{frame.Line}" : frame.File;

    /// <summary>What a released image tells of a frame's function besides its name and file, and how surely.</summary>
    public static IEnumerable<string> Clues(this Frame frame)
    {
        string?[] clues =
        [
            frame.NamedBy switch
            {
                NamedBy.LogFunction => "name inferred from its log calls",
                NamedBy.Dictionary => "file inferred from its log calls",
                NamedBy.Assertion => "file inferred from its assertions",
                _ => null,
            },
            frame is { Function: null, LogModule: string module } ? $"logs to {module}" : null,
            frame.LoggedNames.Count > 0
                ? $"logs as {string.Join(" and ", frame.LoggedNames.Take(MaxLoggedNames))}"
                : null,
            frame is { FunctionStart: uint start } and ({ Function: null } or { NamedBy: not null })
                ? $"starts at 0x{start:x8}"
                : null,
        ];
        return clues.OfType<string>();
    }

    /// <summary>What must stand under the headline when the ELF or image is the wrong one.</summary>
    public static string? WrongBuild(this Report report) => report.ElfMatches == false
        ? $"the {report.FileKind()} is of another build, so {report.FateOfNames()}"
        : null;

    public static string FileKind(this Report report) => report.ElfIsImage ? "image" : "ELF";

    public static string FateOfNames(this Report report) => report.Verdict == CodeVerdict.Withheld
        ? "its names are withheld; see the warnings"
        : "names and lines may be wrong";

    /// <summary>The platform and the versions, on one line.</summary>
    public static string Describe(this FirmwareIdentity firmware)
    {
        string?[] parts =
        [
            firmware.Platform is string platform
                ? SofPlatforms.Title(platform) + (firmware.PlatformIsFamily ? " family" : "")
                : null,
            firmware.Version is null ? null : $"SOF {firmware.Version}",
            firmware.File,
            firmware.ZephyrVersion is null ? null : $"Zephyr {firmware.ZephyrVersion}",
            .. firmware.Libraries.Select(library => $"library {library}"),
            firmware.Topology is null ? null : $"topology {firmware.Topology}",
            firmware.TopologyAbi is null ? null : $"topology ABI {firmware.TopologyAbi}",
        ];
        return string.Join(", ", parts.OfType<string>());
    }

    public static string Count(int count, string one, string? many = null) =>
        $"{count:N0} {(count == 1 ? one : many ?? one + "s")}";

    public static string ShortBuild(string id) => id[..Math.Min(id.Length, 12)];
}
