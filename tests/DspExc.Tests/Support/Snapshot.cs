namespace DspExc.Tests.Support;

/// <summary>Compares output with a file in tests/snapshots. UPDATE_SNAPSHOTS=1 rewrites the files.</summary>
internal static class Snapshot
{
    public static void Match(string name, string actual)
    {
        string path = Repo.PathOf("tests", "snapshots", name);
        if (Environment.GetEnvironmentVariable("UPDATE_SNAPSHOTS") == "1")
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, actual);
        }

        Assert.AreEqual(File.ReadAllText(path), actual, $"If this is right, run with UPDATE_SNAPSHOTS=1:\n{actual}");
    }
}
