using DspExc.Readers.Model;
using DspExc.Readers.Recorder;

namespace DspExc.Tests.Driver;

internal static class Dump
{
    public static CrashData Read(string path) => DumpReader.Read(File.ReadAllBytes(path));

    /// <summary>Reads a dump that must be complete and hold one crash.</summary>
    public static CrashData AssertWhole(string path, int core, CrashKind kind = CrashKind.Exception)
    {
        CrashData data = Read(path);
        Assert.IsTrue(data.Complete, string.Join("; ", data.Warnings));
        Crash crash = Assert.ContainsSingle(data.Crashes);
        Assert.AreEqual((core, kind), (crash.Core, crash.Kind));
        return data;
    }

    public static string[] Finished(string directory) => [.. All(directory).Where(path => !IsPartial(path))];

    public static string[] Partial(string directory) => [.. All(directory).Where(IsPartial)];

    /// <summary>A file that is renamed meanwhile counts as empty.</summary>
    public static long SizeOfAll(string directory) =>
        All(directory).Select(path => new FileInfo(path)).Sum(file => file.Exists ? file.Length : 0);

    private static bool IsPartial(string path) => path.EndsWith("-partial.dspdump", StringComparison.Ordinal);

    private static IEnumerable<string> All(string directory) =>
        Directory.Exists(directory) ? Directory.GetFiles(directory, "*.dspdump").Order() : [];
}
