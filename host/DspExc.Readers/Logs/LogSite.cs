namespace DspExc.Readers.Logs;

internal enum LogLevel
{
    /// <summary>No filter on levels hides it.</summary>
    Unknown,
    Error,
    Warning,
    Info,
    Debug,
}

/// <summary>What a dictionary says of one log call.</summary>
internal sealed class LogSite(LogLevel level, string? file, int? line, string text, TextLookup? lookup = null)
{
    private PrintfFormat? _format;

    /// <summary>The line that stands for entries lost to a full FIFO; its argument is their number.</summary>
    public static LogSite Dropped { get; } = new(LogLevel.Warning, null, null, "log entries dropped: %u");

    public LogLevel Level { get; } = level;

    public string? LevelName => Level switch
    {
        LogLevel.Error => "error",
        LogLevel.Warning => "warning",
        LogLevel.Info => "info",
        LogLevel.Debug => "debug",
        _ => null,
    };

    public string? File { get; } = file;

    public int? Line { get; } = line;

    public string Text { get; } = text;

    /// <summary>Parsed on first use: a report needs few of a dictionary's formats.</summary>
    public PrintfFormat Format => _format ??= new PrintfFormat(Text, lookup);
}
