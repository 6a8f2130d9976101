using System.Buffers.Binary;
using DspExc.Symbols.Demangling;
using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>What an expression may ask of one physical frame, for the reading of one variable.</summary>
/// <param name="elf">The program.</param>
/// <param name="state">The frame.</param>
/// <param name="function">The function that it runs, never an inlined call.</param>
/// <param name="memory">The dump's, with the program's constants.</param>
/// <param name="asker">In a caller, the frame whose entry value is wanted.</param>
internal sealed class FrameValues(
    IDwarfSymbols elf, FrameState state, Entry function, ITargetMemory memory, FrameValues? asker = null)
{
    // A value may be handed down through many callers, and in a damaged file a frame base may need itself.
    private const int MaxEvaluations = 32;

    private static readonly Word OptimizedOut = Word.Unknown(Missing.OptimizedOut);
    private static readonly Word NotInDump = Word.Unknown(Missing.NotInDump);

    private int _evaluations;

    private FrameValues First => asker ?? this;

    /// <summary>DWARF numbers a0 to a15 from 0. No dump holds the coprocessors' registers.</summary>
    public Word Register(ulong number) =>
        number < (ulong)state.A.Count && state.A[(int)number] is uint value ? new Word(value) : NotInDump;

    public Word CallFrameAddress() => state.Caller?.A is [_, uint sp, ..] ? new Word(sp) : NotInDump;

    public Word FrameBase() => Evaluate(function, function[At.FrameBase]);

    public Word Load(uint address, int size)
    {
        // What a caller loaded before its call may have changed since, unless it is a constant or in its own frame.
        bool inFrame = address >= state.A.ElementAtOrDefault(1) && address < state.Caller?.A.ElementAtOrDefault(1);
        if (asker is not null && !inFrame && elf.Image.ReadWord(address) is null)
        {
            return OptimizedOut;
        }

        Span<byte> bytes = [0, 0, 0, 0];
        return size <= 4 && memory.Read(address, bytes[..size]) == size
            ? new Word(BinaryPrimitives.ReadUInt32LittleEndian(bytes))
            : NotInDump;
    }

    /// <summary>What the caller put in the register that this function knows by <paramref name="register"/>.</summary>
    public Word EntryValue(int? register) => register + WindowShift() is int inCaller
        ? FromCallSite(argument => argument[At.Location] is { IsBlock: true } place
            && Expression.RegisterOf(argument.Unit.BlockOf(place)) == inCaller)
        : OptimizedOut;

    /// <summary>What the caller would have passed for a parameter that the compiler removed.</summary>
    public Word EntryValue(Entry? parameter) => parameter is null
        ? OptimizedOut
        : FromCallSite(passed => (passed.Follow(At.CallParameter) ?? passed.Follow(At.AbstractOrigin)) == parameter);

    private static bool IsCallSite(Entry entry) => entry.Tag is Tag.CallSite or Tag.GnuCallSite;

    private static bool IsTailCall(Entry entry) =>
        IsCallSite(entry) && (entry.Flag(At.CallTailCall) || entry.Flag(At.GnuTailCall));

    private Word Evaluate(Entry owner, AttributeValue? expression) =>
        expression is { } code && ++First._evaluations <= MaxEvaluations
            ? Expression.Evaluate(DwarfLists.FindLocation(owner.Unit, code, state.LookupPc), this, owner.Unit)
            : OptimizedOut;

    /// <summary>By how many registers the call turned the window, read from the call instruction itself.</summary>
    private int? WindowShift()
    {
        Span<byte> call = stackalloc byte[3];
        if (state.Caller is null || elf.Image.Read(state.Caller.LookupPc - 2, call) != 3)
        {
            return null;
        }

        bool direct = (call[0] & 0x0F) == 5;
        bool indirect = (call[0] & 0xCF) == 0xC0 && call[1] < 0x10 && call[2] == 0;
        return direct || indirect ? ((call[0] >> 4) & 3) * 4 : null;
    }

    private Word FromCallSite(Func<Entry, bool> wanted)
    {
        if (state.Caller is not { } callerState
            || elf.FindPlace(callerState.LookupPc)?.Functions is not [.., Entry outer])
        {
            return OptimizedOut;
        }

        var caller = new FrameValues(elf, callerState, outer, memory, First);
        foreach (Entry site in outer.EnumerateDescendants().Where(IsCallSite))
        {
            if ((site.Address(At.CallReturnPc) ?? site.Address(At.LowPc)) == callerState.LookupPc + 1
                && CallsThisFunction(site, caller)
                && site.EnumerateChildren().Where(wanted).Take(1).ToList() is [Entry argument])
            {
                return caller.Evaluate(argument, argument[At.CallValue] ?? argument[At.GnuCallValue]);
            }
        }

        return OptimizedOut;
    }

    /// <summary>After a tail call, the arguments at the site would be those of some other call.</summary>
    private bool CallsThisFunction(Entry site, FrameValues caller)
    {
        if (elf.FindSymbol(state.LookupPc) is not Symbol self || function.EnumerateDescendants().Any(IsTailCall))
        {
            return false;
        }

        if ((site.Follow(At.CallOrigin) ?? site.Follow(At.AbstractOrigin)) is Entry callee)
        {
            return callee == function || (callee.Address(At.LowPc) is uint start
                ? start == self.Address
                : (callee.LinkageName ?? callee.Name) is string name && Demangler.Readable(name) == self.Name);
        }

        return caller.Evaluate(site, site[At.CallTarget] ?? site[At.GnuCallTarget]) == new Word(self.Address);
    }
}
