namespace DspExc.Readers.Logs;

/// <summary>A log entry in words. <paramref name="Level"/> is error, warning, info or debug.</summary>
internal sealed record LogLine(
    ulong Timestamp, uint? ClockHz, int Core, string? Level, string? Component, string? File, int? Line, string Message)
{
    /// <summary>The DSP's time; in ticks when the clock's rate is not known.</summary>
    public double Seconds => (double)Timestamp / (ClockHz ?? 1);
}
