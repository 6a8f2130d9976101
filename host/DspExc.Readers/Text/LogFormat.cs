namespace DspExc.Readers.Text;

/// <summary>One kind of print that a log may hold.</summary>
/// <param name="Markers">
/// Text of which at least one is in every such print. A long log is parsed only near a marker. The search sifts by the
/// first three characters, so a marker is quickest when those are rare: "k dump from", not "stack dump from".
/// </param>
/// <param name="CreateParser">Makes a parser for one log.</param>
internal sealed record LogFormat(string[] Markers, Func<LogFindings, ILogParser> CreateParser)
{
    /// <summary>Its markers are no longer sought once enough time-outs are found.</summary>
    public bool IsTimeout { get; init; }
}

/// <summary>Reads one kind of print. Each keeps its own open crash, so that kinds may be interleaved.</summary>
internal interface ILogParser
{
    /// <summary>Moves past what starts here when it is this parser's, and otherwise stays.</summary>
    bool TryRead(ref Cursor cursor);

    /// <summary>Hands over the open crash.</summary>
    void Close();
}
