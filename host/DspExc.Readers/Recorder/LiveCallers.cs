using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>
/// Some RTOSes, Zephyr among them, spill nothing when they take an interrupt. The callers of the interrupted function
/// may then still be in the core's registers, and their save areas on the stack are stale.
/// </summary>
internal static class LiveCallers
{
    /// <summary>Joins the registers that the interrupt saved to the older windows that are live in the handler's.</summary>
    public static Registers? Join(Registers? saved, Registers? handler)
    {
        if (saved is null || handler is not { WindowBase: uint current, WindowStart: uint live, Ar.Count: 32 or 64 })
        {
            return saved;
        }

        int count = handler.Ar.Count / 4;
        int[] newestFirst =
        [
            .. Enumerable.Range(0, count)
                .Select(depth => (int)((current + (uint)(count - depth)) % count))
                .Where(window => ((live >> window) & 1) != 0),
        ];

        // The handler keeps the interrupted SP in that function's window, for its caller to be spilled below it.
        int[] windows = [.. newestFirst.SkipWhile(window => handler.Ar[(4 * window) + 1] != saved.A(1))];
        if (windows is not [int own, _, ..])
        {
            return saved;
        }

        uint?[] ar = [.. handler.Ar];
        int ownGroups = Math.Min(4, (windows[^1] - own + count) % count);
        for (int register = 0; register < 4 * ownGroups; register++)
        {
            ar[((4 * own) + register) % ar.Length] = saved.A(register);
        }

        return saved with { Ar = ar, WindowBase = (uint)own, WindowStart = (uint)windows.Sum(window => 1 << window) };
    }
}
