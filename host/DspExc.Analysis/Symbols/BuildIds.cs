namespace DspExc.Analysis.Symbols;

internal static class BuildIds
{
    /// <summary>The fewest hex digits that name a build.</summary>
    public const int MinLength = 8;

    /// <summary>A dump may hold only the start of an id: ours has room for 20 bytes, ESP-IDF's for 8 digits or more.</summary>
    public static bool Match(string? inElf, string inDump) =>
        inElf is not null
        && inDump.Length >= Math.Min(MinLength, inElf.Length)
        && inElf.StartsWith(inDump, StringComparison.OrdinalIgnoreCase);
}
