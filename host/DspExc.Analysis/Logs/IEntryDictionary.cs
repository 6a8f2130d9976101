namespace DspExc.Analysis.Logs;

/// <summary>Gives the words to entries with the cAVS 1.5 header, which name only a file id and a line.</summary>
internal interface IEntryDictionary
{
    /// <summary>It has no log calls, so an entry that it does not know is no sign of damage.</summary>
    bool IsEmpty { get; }

    LogSite? Find(int fileId, int line, int words);

    /// <summary>Null for 0, which is no component.</summary>
    string? ComponentName(uint id);
}

internal static class UnknownEntry
{
    private static readonly LogSite[] Sites =
    [
        .. Enumerable.Range(0, 5).Select(words => new LogSite(
            LogLevel.Unknown, null, null, "file %u line %u:" + string.Concat(Enumerable.Repeat(" 0x%08x", words)))),
    ];

    /// <summary>For a call that the dictionary lacks. It takes the file id, the line, then the words.</summary>
    public static LogSite Site(int words) => Sites[Math.Min(words, Sites.Length - 1)];
}
