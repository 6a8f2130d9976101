using System.Text.Json;
using System.Text.RegularExpressions;

namespace DspExc.Tests.Support;

/// <summary>Reads a JSON report in the terms in which tests state what they expect.</summary>
internal static class ReportAssert
{
    public static JsonElement Thread(JsonElement report, string name) =>
        report.GetProperty("threads").EnumerateArray().Single(thread => thread.GetProperty("name").ValueEquals(name));

    /// <summary>The functions of a crash or a thread, innermost first; ? for one that has no name.</summary>
    public static string Functions(JsonElement owner) => string.Join(' ', owner.GetProperty("frames").EnumerateArray()
        .Select(frame => frame.TryGetProperty("function", out JsonElement name) ? name.GetString() : "?"));

    /// <summary>In the pattern, * stands for any text.</summary>
    public static void AssertLike(string pattern, string? actual) => Assert.IsTrue(
        Regex.IsMatch(actual ?? "", $"^{Regex.Escape(pattern).Replace(@"\*", ".*")}$", RegexOptions.Singleline),
        $"expected: {pattern}\nactual: {actual}");
}
