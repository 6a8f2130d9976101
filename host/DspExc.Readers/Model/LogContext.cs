namespace DspExc.Readers.Model;

/// <summary>What a log says around a crash or a time-out.</summary>
internal sealed record LogContext
{
    /// <summary>The lines just before it, oldest first.</summary>
    public IReadOnlyList<string> LinesBefore { get; init; } = [];
}
