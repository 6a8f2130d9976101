using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Views;

/// <summary>Small pieces of text that the page, the Markdown and the triage list share.</summary>
internal static class Phrases
{
    public static string Stamp(this DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", null);

    public static string? Place(this Frame frame) =>
        frame is { File: not null, Line: not null } ? $"{frame.File}:{frame.Line}" : frame.File;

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
