using System.Collections.Concurrent;

namespace DspExc.Tests.Support;

/// <summary>Builds of the demo firmware, each made once in a run.</summary>
internal static class Firmware
{
    private static readonly ConcurrentDictionary<string, Lazy<Task<string>>> Builds = new();

    /// <summary>The path of the ELF that users get.</summary>
    public static Task<string> DemoAsync() => BuildAsync("demo");

    /// <summary>A name for the variant that has these settings.</summary>
    public static string NameFor(string stem, string defines) =>
        stem + string.Concat(defines.Split(';', StringSplitOptions.RemoveEmptyEntries)
            .Select(define => "-" + define[(define.IndexOf('_') + 1)..].Replace('=', '_').ToLowerInvariant()));

    /// <summary>The path of a variant's ELF. <paramref name="name"/> stands for exactly one set of CMake options.</summary>
    public static Task<string> BuildAsync(string name, params string[] options) =>
        Builds.GetOrAdd(name + string.Concat(options), _ => new(async () =>
            (await Tool.RunAsync(Repo.PathOf("dev"), ["firmware", name, .. options])).Succeeded().Trim())).Value;
}
