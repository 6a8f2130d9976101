namespace DspExc.Driver.Capture;

/// <summary>Puts a failure of the dump directory into words.</summary>
internal static class FileFailure
{
    /// <summary>ENOSPC and EDQUOT, and the like errors of Windows.</summary>
    public static bool IsDiskFull(Exception failure) => failure is IOException
        && (OperatingSystem.IsWindows() ? (ushort)failure.HResult is 39 or 112 or 1295 : failure.HResult is 28 or 122);

    public static string Cause(Exception failure) => failure switch
    {
        UnauthorizedAccessException => "permission denied",
        ArgumentOutOfRangeException => "file too large",
        PathTooLongException => "the path is too long",
        DirectoryNotFoundException => "the directory was removed",
        _ => failure.Message.Split(" : ")[0].TrimEnd('.'),
    };

    public static string Remedy(Exception failure) => failure switch
    {
        _ when failure is ArgumentOutOfRangeException || IsDiskFull(failure) => "make room",
        UnauthorizedAccessException or PathTooLongException => "choose another directory",
        DirectoryNotFoundException or FileNotFoundException => "stop what deletes it",
        _ => "check its disk, or choose another directory,",
    };
}
