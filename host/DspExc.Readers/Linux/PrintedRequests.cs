using DspExc.Readers.Ipc;
using DspExc.Readers.Model;
using DspExc.Readers.Text;

namespace DspExc.Readers.Linux;

/// <summary>Reads the header of a request as Linux prints it.</summary>
internal static class PrintedRequests
{
    private static readonly (string Words, string Type)[] SkylakeTypes =
    [
        ("create pipeline", "GLB_CREATE_PIPELINE"), ("delete pipeline", "GLB_DELETE_PIPELINE"),
        ("set pipeline state", "GLB_SET_PIPELINE_STATE"), ("save pipeline", "GLB_SAVE_PIPELINE"),
        ("restore pipeline", "GLB_RESTORE_PIPELINE"), ("unload modules", "GLB_UNLOAD_MULTIPLE_MODULES"),
        ("set large config", "MOD_LARGE_CONFIG_SET"), ("get large config", "MOD_LARGE_CONFIG_GET"),
        ("set dx", "MOD_SET_DX"), ("set d0ix", "MOD_SET_D0IX"),
    ];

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

    /// <summary>After a time-out the SOF driver prints the doorbell, whose top bit marks a pending request.</summary>
    public static IpcRequest? TakePendingRequest(this ref Cursor at) =>
        at.Take("IPC initiator:") && at.TakePointer(mayEndRow: false, "|") is uint primary and >= Ipc4Header.Busy
            && at.Take("|")
            ? Ipc4Header.Decode(primary, at.TakePointer(mayEndRow: false, "|"))
            : null;

    /// <summary>The AVS driver prints both words of a request that failed, and -110 is a time-out.</summary>
    public static IpcRequest? TakeLateAvsRequest(this ref Cursor at) =>
        at.Take("0x") && at.TakeDigits(out _) is uint primary && at.Take("0x") && at.TakeDigits(out _) is uint extension
            && at.TakeAny("failed: -110", ") failed: -110") >= 0
            ? Ipc4Header.Decode(primary, extension)
            : null;

    /// <summary>The Skylake driver prints no header. This gives the type of a request that timed out.</summary>
    public static string? TakeLateSkylakeType(this ref Cursor at)
    {
        if (at.Take("ipc:"))
        {
            foreach ((string words, string type) in SkylakeTypes)
            {
                if (at.Take(words))
                {
                    return at.TakeAny("failed", "fail") >= 0 && at.TakeAny(", err: -110", ", err -110", ":-110") >= 0
                        ? type
                        : null;
                }
            }
        }

        return null;
    }
}
