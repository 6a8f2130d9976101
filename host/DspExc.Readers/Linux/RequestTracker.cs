using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>
/// Follows the SOF driver's debug messages on requests and replies. It only watches, since a debug log is full of them
/// and taking one would keep the slow parsing going.
/// </summary>
internal sealed class RequestTracker(LogHistory history) : ILogParser
{
    public bool TryRead(ref Cursor cursor)
    {
        Cursor at = cursor;
        if (at.Current != 'i' || !at.Take("ipc tx"))
        {
            return false;
        }

        // IPC4 pads the message before its colon.
        bool isIpc3 = at.Current == ':';
        if (at.Take(":"))
        {
            history.Unanswered = at.TakeRequest(isIpc3) is { } request ? (request, cursor.Line) : null;
        }
        else if (!at.Precedes("timed out"))
        {
            // A reply, a success or an error.
            history.Unanswered = null;
            history.ShowsReplies |= at.Take("succeeded");
        }

        return false;
    }

    public void Close()
    {
    }
}
