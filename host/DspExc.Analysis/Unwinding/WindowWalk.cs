using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Unwinding;

/// <summary>
/// Follows one context's calls by the rules of the windowed ABI: through the live register windows, then through the
/// save areas on the stack, and past a break in the chain by scanning.
/// </summary>
internal sealed class WindowWalk(Target target, Registers registers, List<PhysicalFrame> frames, int maxFrames)
{
    public const string Outermost = "reached the outermost frame";
    public const uint AddressBits = 0x3FFFFFFF;

    private const uint MaxFrameSize = 1 << 20;

    private readonly HashSet<uint> _visited = [];
    private uint _codeRegion;

    /// <summary>The highest SP that was found on the stack; a scan starts there.</summary>
    private uint? _lastGoodSp;

    /// <summary>
    /// The window whose a0 an overflow handler had stored, and then used as scratch, when it faulted.
    /// </summary>
    public uint? HalfSpilledWindow { get; init; }

    /// <summary>Where an exception vector usually puts a0 before it uses the register itself.</summary>
    public uint? SavedA0 { get; init; }

    /// <summary>Adds the frame at <paramref name="pc"/> and its callers, and returns why there are no more.</summary>
    public string Run(uint? pc, FrameTrust trust, Arrival arrival)
    {
        var a = new uint?[16];
        for (int index = 0; index < a.Length; index++)
        {
            a[index] = registers.A(index);
        }

        _codeRegion = FindCodeRegion(arrival == Arrival.Normal ? pc : null) & ~AddressBits;
        if (SavedA0 is uint saved && MayBeLink(saved) && !(a[0] is uint own && MayBeLink(own)))
        {
            a[0] = saved;
        }

        bool hasWindows = registers is { WindowBase: not null, WindowStart: not null, Ar.Count: 32 or 64 };
        var window = new Window(a, FrameTrust.Window, hasWindows ? 0 : null, Linked: true);
        if (pc is uint known && (arrival == Arrival.Call || InstructionDecoder.Decode(target, known)?.IsEntry == true))
        {
            return RunFromUnrotated(known, trust, window);
        }

        if (pc is not null)
        {
            frames.Add(new PhysicalFrame(pc.Value, trust, a));
        }

        return Follow(window);
    }

    /// <summary>The call was made but ENTRY has not run, so the window is still the caller's.</summary>
    private string RunFromUnrotated(uint pc, FrameTrust trust, Window window)
    {
        int size = new ProcessorState(registers.Ps ?? 0).CallInc;
        var own = new uint?[16];
        window.A.AsSpan(4 * size).CopyTo(own);
        own[1] = window.A[1];
        frames.Add(new PhysicalFrame(pc, trust, own) { BeforeEntry = true });
        if (size == 0 || own[0] is not uint link)
        {
            return "the call's return address was not captured";
        }

        if ((link & AddressBits) == 0)
        {
            return Outermost;
        }

        uint?[] kept = [.. window.A.AsSpan(0, 4 * size), .. new uint?[16 - (4 * size)]];
        frames.Add(new PhysicalFrame(ReturnAddress(link), FrameTrust.Window, kept) { IsCaller = true });
        return Follow(window);
    }

    private string Follow(Window window)
    {
        string? firstBreak = null;
        while (frames.Count < maxFrames)
        {
            if (Step(ref window) is not string end)
            {
                continue;
            }

            if (end == Outermost)
            {
                return firstBreak is null ? end : $"{firstBreak}; scanning {end}";
            }

            // A kernel's stack for system calls starts with no frame, and holds only leftovers above that.
            firstBreak ??= end;
            if (target.Context.IsSystemCall || (Skip(window) ?? Scan()) is not Window found)
            {
                return firstBreak;
            }

            window = found;
        }

        return $"stopped at the limit of {maxFrames} frames";
    }

    /// <summary>Adds the caller of <paramref name="window"/> and moves to it, or returns why it cannot.</summary>
    private string? Step(ref Window window)
    {
        if (window.A[1] is uint sp && window.Linked && (target.ReadWord(sp) ?? target.ReadWord(sp - 16)) is not null)
        {
            _lastGoodSp = sp;
        }

        if (window.A[0] is not uint link)
        {
            return window.Missing ?? "a0 was not captured";
        }

        if ((link & AddressBits) == 0 && window.Linked)
        {
            return Outermost;
        }

        int size = (int)(link >> 30);
        string damaged = $"0x{link:x8} is no return address";
        if (size == 0)
        {
            return damaged;
        }

        // Without the call in the ELF (ROM, a loaded module, a hand-made frame), the stack pointers must vouch for it.
        uint returnAddress = ReturnAddress(link);
        Window caller = LiveCaller(window, size) ?? SpilledCaller(window, size);
        if (caller.A[1] is uint callerSp && callerSp == target.Context.Interrupted?.Registers?.A(1))
        {
            // The handler's first frame has borrowed the window of the interrupted function, which comes next.
            return Outermost;
        }

        bool vouched = window.Linked && (caller.Linked || caller.A[1] is null || !target.KnowsFirmware);
        if (!vouched && target.CallBefore(returnAddress, size) is null)
        {
            return damaged;
        }

        frames.Add(new PhysicalFrame(returnAddress, window.Source, caller.A) { IsCaller = true });
        MoveOn(window);
        window = caller;
        return null;
    }

    private void MoveOn(Window window)
    {
        if (window.A[1] is uint sp)
        {
            _visited.Add(sp);
        }
    }

    /// <summary>
    /// When only a0 is lost, so is the caller's PC, but its registers are where they always are and lead on.
    /// </summary>
    private Window? Skip(Window window)
    {
        if (!window.Linked || window.A[0] is null)
        {
            return null;
        }

        window = window with { Source = FrameTrust.Scan };
        Window caller = LiveCaller(window, 1) ?? LiveCaller(window, 2) ?? LiveCaller(window, 3)
            ?? SpilledCaller(window, 1);
        MoveOn(window);
        return caller is { Linked: true, A: [uint link, ..] } && MayBeLink(link) ? caller : null;
    }

    private Window? LiveCaller(Window callee, int size)
    {
        int count = registers.Ar.Count / 4;
        if (callee.Depth + size is not int depth || depth >= count)
        {
            return null;
        }

        int index = (int)((registers.WindowBase!.Value + (uint)(count - depth)) % count);
        if (((registers.WindowStart!.Value >> index) & 1) == 0)
        {
            return null;
        }

        // The callee has overwritten the rest.
        var a = new uint?[16];
        for (int register = 0; register < 4 * size; register++)
        {
            a[register] = registers.Ar[((4 * index) + register) % registers.Ar.Count];
        }

        if (index == HalfSpilledWindow && callee.A[1] is uint sp)
        {
            a[0] = target.ReadWord(sp - 16);
        }

        return new Window(a, callee.Source, depth, Linked: true);
    }

    private Window SpilledCaller(Window callee, int size)
    {
        var a = new uint?[16];
        FrameTrust source = callee.Source == FrameTrust.Scan ? FrameTrust.Scan : FrameTrust.Spill;
        if (callee.A[1] is not uint sp)
        {
            return new Window(a, source, null, false, "SP was not captured");
        }

        if (_visited.Contains(sp))
        {
            return new Window(a, source, null, false, $"the chain of frames loops at 0x{sp:x8}");
        }

        for (uint register = 0; register < 4; register++)
        {
            a[register] = target.ReadWord(sp - 16 + (4 * register));
        }

        // a4 and up lie below the save area of the caller's own caller.
        bool linked = IsAbove(a[1], sp);
        if (size > 1 && linked && target.ReadWord(a[1]!.Value - 12) is uint top && IsAbove(top, a[1]!.Value))
        {
            for (uint register = 4; register < 4 * size; register++)
            {
                a[register] = target.ReadWord(top - (16 * (uint)size) + (4 * (register - 4)));
            }
        }

        return new Window(
            a, source, null, linked, a[0] is null ? $"the stack at 0x{sp - 16:x8} is not in the dump" : null);
    }

    private Window? Scan()
    {
        if (StackScanner.Next(target, _lastGoodSp, IsReturnAddress) is not uint slot)
        {
            return null;
        }

        _lastGoodSp = slot + 16;
        var a = new uint?[16];
        a[0] = target.ReadWord(slot);
        a[1] = target.ReadWord(slot + 4) is uint sp && IsAbove(sp, slot + 16) ? sp : null;
        return new Window(a, FrameTrust.Scan, null, Linked: a[1] is not null);
    }

    private bool MayBeLink(uint word) => target.KnowsFirmware ? IsReturnAddress(word) : word >> 30 != 0;

    private bool IsReturnAddress(uint word) =>
        word >> 30 != 0 && target.CallBefore(ReturnAddress(word), (int)(word >> 30)) is not null;

    private static bool IsAbove(uint? outer, uint inner) =>
        outer is uint sp && sp % 4 == 0 && CacheAlias.Near(inner, sp) - inner is > 0 and <= MaxFrameSize;

    private uint ReturnAddress(uint link) => _codeRegion | (link & AddressBits);

    /// <summary>A return address lacks its top two bits, and a wild PC cannot supply them.</summary>
    private uint FindCodeRegion(uint? pc)
    {
        if (pc is uint known && (!target.KnowsFirmware || target.InCode(known) is not null))
        {
            return known;
        }

        if (pc is uint outside)
        {
            // In ROM or a loaded module the PC is sound, unless the ELF has a caller elsewhere.
            return CodeRegion.InElf(target, registers) ?? outside;
        }

        uint? firstPc = registers.Find("epc1") is uint epc1 && epc1 != registers.Pc ? epc1 : null;
        uint?[] guesses = [registers.Find("lbeg"), firstPc, registers.A(1)];
        return CodeRegion.Find(target, registers) ?? Array.Find(guesses, guess => guess > 0) ?? 0;
    }

    /// <param name="A">Its registers.</param>
    /// <param name="Source">Where they came from.</param>
    /// <param name="Depth">While it is live: how many windows it lies before WINDOWBASE.</param>
    /// <param name="Linked">Whether it is live, or its SP lies a little above its callee's.</param>
    /// <param name="Missing">Why it has no registers.</param>
    private readonly record struct Window(
        uint?[] A, FrameTrust Source, int? Depth, bool Linked, string? Missing = null);
}
