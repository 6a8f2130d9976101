using DspExc.Formats;

namespace DspExc;

/// <summary>An expected failure. Its message is one line that names the cause and the remedy.</summary>
public class DspExcException : Exception
{
    /// <summary>Creates the exception.</summary>
    /// <param name="message">One line with the cause and the remedy. Control characters become escapes.</param>
    /// <param name="innerException">The lower-level failure, if any.</param>
    public DspExcException(string message, Exception? innerException = null)
        : base(SafeText.Line(message), innerException)
    {
    }
}
