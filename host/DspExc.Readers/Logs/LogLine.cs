namespace DspExc.Readers.Logs;

/// <summary>
/// <paramref name="Seconds"/> is the DSP's time; <paramref name="Level"/> is error, warning, info or debug.
/// </summary>
internal sealed record LogLine(
    double Seconds, int Core, string? Level, string? Component, string? File, int? Line, string Message);
