namespace DspExc.Driver;

/// <summary>The device cannot be reached.</summary>
/// <param name="message">One line with the cause and the remedy.</param>
/// <param name="innerException">The lower-level failure, if any.</param>
public sealed class DspLinkException(string message, Exception? innerException = null)
    : DspExcException(message, innerException)
{
    /// <summary>Trying again cannot help, so the driver does not wait for the device to come back.</summary>
    internal bool IsPermanent { get; init; }
}
