using Microsoft.Extensions.Logging;

namespace DspExc.Driver.Diagnostics;

/// <summary>The driver's messages. Users filter by their ids, so those never change.</summary>
internal static partial class DriverLog
{
    [LoggerMessage(1, LogLevel.Information, "Attached to boot {Boot} of build {BuildId}")]
    public static partial void Attached(this ILogger logger, uint boot, string? buildId);

    [LoggerMessage(2, LogLevel.Information, "Saved {Path}; trigger: {Trigger}")]
    public static partial void Saved(this ILogger logger, string path, string trigger);

    [LoggerMessage(3, LogLevel.Warning, "{Path} is incomplete: {Warning}")]
    public static partial void Incomplete(this ILogger logger, string path, string warning);

    [LoggerMessage(4, LogLevel.Error, "The DSP has failed: {Cores}; see {Path}")]
    public static partial void Failed(this ILogger logger, DspDump cores, string path);

    [LoggerMessage(5, LogLevel.Warning, "A reply is late, but no core has failed; see {Path}")]
    public static partial void Late(this ILogger logger, string path);

    [LoggerMessage(6, LogLevel.Information, "Restarted the DSP")]
    public static partial void Restarted(this ILogger logger);

    [LoggerMessage(7, LogLevel.Error, "Cannot capture for now, and will try again: {Reason}")]
    public static partial void Blocked(this ILogger logger, string reason, Exception failure);

    [LoggerMessage(8, LogLevel.Information, "Can capture again")]
    public static partial void Unblocked(this ILogger logger);

    [LoggerMessage(9, LogLevel.Warning, "Going on after a failure: {Reason}")]
    public static partial void Survived(this ILogger logger, string reason, Exception failure);
}
