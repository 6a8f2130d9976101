using DspExc.Readers.Ipc;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Reads the header of a request as Linux prints it.</summary>
internal static class PrintedRequests
{
    /// <summary>Null when it is cut so that its protocol is not certain: one word means other things in each.</summary>
    /// <param name="at">Before the header.</param>
    /// <param name="isIpc3">Whether the message's wording is one that only IPC3 has.</param>
    public static IpcRequest? TakeRequest(this ref Cursor at, bool isIpc3)
    {
        Cursor ahead = at;
        if (ahead.TakePointer(mayEndRow: false, "|") is uint primary && ahead.Take("|"))
        {
            uint? extension = ahead.TakePointer(mayEndRow: true, ":");
            at = ahead;
            return Ipc4Header.Decode(primary, extension);
        }

        ahead = at;
        if (ahead.TakeWord(":", "size", "(") is uint header && (isIpc3 || ahead.Precedes(":", "size", "(")))
        {
            at = ahead;
            return Ipc3Header.Decode(header);
        }

        return null;
    }
}
