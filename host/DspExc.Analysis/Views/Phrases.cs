using DspExc.Analysis.Unwinding;

namespace DspExc.Analysis.Views;

/// <summary>Small pieces of text that the page, the Markdown and the triage list share.</summary>
internal static class Phrases
{
    public static string Stamp(this DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm:ss 'UTC'", null);

    public static string? Place(this Frame frame) =>
        frame is { File: not null, Line: not null } ? $"{frame.File}:{frame.Line}" : frame.File;

    public static string Count(int count, string one, string? many = null) =>
        $"{count:N0} {(count == 1 ? one : many ?? one + "s")}";

    public static string ShortBuild(string id) => id[..Math.Min(id.Length, 12)];
}
