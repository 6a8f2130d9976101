namespace DspExc.Symbols;

internal static class BuildIds
{
    /// <summary>The fewest hex digits that name a build.</summary>
    public const int MinLength = 8;

    /// <summary>A dump may hold only the start of an id: 20 bytes in ours, 8 digits or more in ESP-IDF's.</summary>
    public static bool Match(string? inElf, string inDump) =>
        inElf is not null
        && inDump.Length >= Math.Min(MinLength, inElf.Length)
        && inElf.StartsWith(inDump, StringComparison.OrdinalIgnoreCase);
}
