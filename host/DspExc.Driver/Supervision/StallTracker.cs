using DspExc.Driver.Monitoring;
using DspExc.Formats.DumpFiles;

namespace DspExc.Driver.Supervision;

/// <summary>
/// Follows the captures of one boot that gave up waiting. Only the first is repeated when its stream moves again, so
/// that a stream that trickles for ever is not saved for ever.
/// </summary>
internal sealed class StallTracker(BootMonitor boot, DspDriverOptions options)
{
    private Repeat _repeat;

    private enum Repeat
    {
        /// <summary>No capture has given up.</summary>
        NotNeeded,

        /// <summary>One has, and is repeated as soon as a crashed core sends more.</summary>
        Offered,

        /// <summary>The repeat has been taken, or a second capture has given up.</summary>
        Spent,
    }

    /// <summary>The last capture was the first to give up, and no core moved, as under a debugger.</summary>
    public bool DspMayBePaused { get; private set; }

    public void NoteCapture(CaptureEnd end)
    {
        DspMayBePaused = end == CaptureEnd.TimedOut && _repeat == Repeat.NotNeeded
            && Array.TrueForAll(boot.Cores, core => core.Health.Silence >= options.AnswerTimeout);
        if (end == CaptureEnd.TimedOut)
        {
            _repeat = _repeat == Repeat.NotNeeded ? Repeat.Offered : Repeat.Spent;
        }
    }

    /// <summary>The core whose stream has gone on, at most once in a boot.</summary>
    public CoreMonitor? TakeResumedCore()
    {
        if (_repeat != Repeat.Offered
            || Array.Find(boot.Cores, core => core.HasCrashed && !core.Fifo.Bytes.IsEmpty) is not { } resumed)
        {
            return null;
        }

        _repeat = Repeat.Spent;
        return resumed;
    }
}
