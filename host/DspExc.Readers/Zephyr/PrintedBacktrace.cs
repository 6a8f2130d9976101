using DspExc.Readers.Model;
using DspExc.Symbols.Xtensa;

namespace DspExc.Readers.Zephyr;

/// <summary>The pairs of a backtrace as Zephyr printed them, and what they stand for.</summary>
internal sealed class PrintedBacktrace
{
    private const uint CallLength = 3;
    private const uint RegionBits = 0xC0000000;
    private const uint FetchProhibited = 20;

    /// <summary>More than the frame of the C function that Zephyr's interrupt or system call entry calls.</summary>
    private const uint HandlerFrame = 256;

    public enum Ending
    {
        /// <summary>At the outermost frame.</summary>
        Whole,

        /// <summary>The log lacks the rest.</summary>
        Cut,

        /// <summary>Marked CORRUPTED.</summary>
        Rejected,

        /// <summary>Marked CONTINUES.</summary>
        AtLimit,
    }

    public List<(uint Pc, uint? Sp)> Frames { get; } = [];

    public Ending End { get; set; }

    /// <summary>
    /// Compilers call with call8, and only Zephyr's entry code with call4. Zephyr leaves that call's size in the
    /// address, finds no code there, and prints CORRUPTED of a sound stack.
    /// </summary>
    public bool EndsAtHandlerEntry => End == Ending.Rejected && Frames is [.., var callee, var last]
        && last.Pc >> 30 == 1 && callee.Pc >> 30 != 1 && last.Sp % 16 == 0
        && last.Sp - callee.Sp is > 0 and <= HandlerFrame;

    /// <summary>After a prohibited fetch, Zephyr replaces the top bits of the first frame too.</summary>
    public bool StartsAt(uint? pc) => Frames.Count > 0 && (((Frames[0].Pc + CallLength) ^ pc) & ~RegionBits) == 0;

    public List<RecordedFrame> Restore(uint? pc, uint? cause) => [.. Frames.Select((frame, index) =>
    {
        // Zephyr takes the call size out of a return address only when bit 31 is set, so it misses call4.
        uint address = index == 0 && StartsAt(pc) ? pc!.Value : frame.Pc + CallLength;
        bool keepsCallSize = index > 0 && address >> 30 == 1 && cause != FetchProhibited;
        uint region = (Frames[0].Pc + CallLength) & RegionBits;
        return new RecordedFrame(keepsCallSize ? region | (address & ~RegionBits) : address, frame.Sp, frame.Pc);
    })];

    public IEnumerable<string> Warnings(uint? cause)
    {
        if (Frames.Count > 0)
        {
            yield return "Zephyr subtracts 3 from each backtrace address; the frames have it added back";
        }

        // After a wild jump it is the PC that Zephyr rejects, or the top bits that it gave to the caller.
        bool isWild = cause is uint code && ExceptionCause.IsFetch(code) && Frames.Count <= 2;
        if (End == Ending.Rejected && !EndsAtHandlerEntry && !isWild)
        {
            yield return "Zephyr marked its last frame CORRUPTED: the stack is damaged there, or the walk reached the "
                + "end of an interrupt stack or code outside the main image";
        }
        else if (End == Ending.AtLimit)
        {
            yield return "the firmware stopped its backtrace before the outermost frame";
        }
    }
}
