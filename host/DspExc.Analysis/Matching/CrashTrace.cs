using DspExc.Analysis.Unwinding;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Xtensa;

namespace DspExc.Analysis.Matching;

/// <param name="Agreements">How many addresses are what the crash needs them to be.</param>
/// <param name="Contradiction">What the right file could not have, in words.</param>
internal readonly record struct Fit(int Agreements, string? Contradiction = null)
{
    /// <summary>A return address that follows no call, when there is no other and damage could explain it.</summary>
    public uint? Stray { get; init; }
}

/// <summary>
/// The places in the code that a crash went through, found without any symbols, and their test against a file. A right
/// file must never fail it, so whatever damage or an RTOS could explain counts for nothing.
/// </summary>
internal sealed class CrashTrace
{
    private const int MaxReturns = 32;
    private const uint CallLength = 3;

    /// <summary>
    /// A fault this near to SP may be a window handler's, whose instruction is not the one at the PC.
    /// </summary>
    private const uint StackReach = 4096;

    private readonly Crash _crash;
    private readonly uint? _pc;
    private readonly uint[] _returns;

    public CrashTrace(Crash crash, Unwinder withoutSymbols)
    {
        _crash = crash;
        _pc = crash.PcIsStale || (crash.FaultPc ?? crash.Context.Registers?.Pc) is not (uint pc and not 0) ? null : pc;

        // A handler's frame has the faulting PC, or that plus 3, for its return address.
        _returns =
        [
            .. withoutSymbols.Unwind(crash).Frames
                .Where(frame => frame is { IsCaller: true, Trust: not FrameTrust.Scan })
                .Select(frame => frame.Pc)
                .Where(address => address != _pc && address != _pc + CallLength)
                .Distinct().Take(MaxReturns),
        ];
    }

    /// <summary>The cause, when the instruction at the PC must have raised it.</summary>
    private uint? OwnCause
    {
        get
        {
            Registers? registers = _crash.Context.Registers;
            bool mayBeHandlers = registers?.Find("depc") > 0
                || (_crash.ExcCause is uint cause && ExceptionCause.IsLoadOrStore(cause)
                    && _crash.ExcVaddr - registers?.A(1) + StackReach < 2 * StackReach);
            return _crash.Kind == CrashKind.Exception && !mayBeHandlers ? _crash.ExcCause : null;
        }
    }

    /// <summary>After these the PC can be anywhere, and the stack is likely to be damaged.</summary>
    private bool MayHaveRunWild => _crash is { Kind: CrashKind.Exception or CrashKind.DoubleException }
        && (_crash.ExcCause is not uint cause || cause == ExceptionCause.IllegalInstruction
            || ExceptionCause.IsFetch(cause));

    public Fit Test(ISymbols symbols, CoreFamily? family)
    {
        var check = new CodeCheck(symbols, family);
        var code = new Target(new ThreadContext(), [], symbols);
        bool? pcFits = _pc is not uint pc || WasOverwritten(code, pc) ? null
            : OwnCause is uint cause ? check.FitsFault(new(pc, cause, _crash.ExcVaddr, RegisterAtFault))
            : MayHaveRunWild ? null
            : check.StartsInstruction(pc);
        if (pcFits == false)
        {
            return new(0, check.StartsInstruction(_pc!.Value) == false
                ? $"the PC, 0x{_pc:x8}, is in the middle of an instruction"
                : $"the {KindOf(InstructionDecoder.Decode(code, _pc.Value, family))} at 0x{_pc:x8} cannot raise "
                    + ExceptionCause.Name(OwnCause!.Value));
        }

        ILookup<bool?, uint> returns = _returns.ToLookup(address => FollowsCall(check, address));
        (int passed, int failed) = (returns[true].Count(), returns[false].Count());

        // An interrupt leaves a return address that follows no call, and so does a stray write of one byte.
        bool pcVouches = MayHaveRunWild || (pcFits == true && OwnCause is not null);
        return failed > passed && (failed > 1 || !pcVouches)
            ? new(0, failed == 1
                ? $"the return address 0x{returns[false].First():x8} follows no call"
                : $"{failed} of {failed + passed} return addresses follow no call")
            : new(passed + (pcFits == true ? 1 : 0)) { Stray = failed > passed ? returns[false].First() : null };
    }

    /// <summary>Whether two files say the same about every place.</summary>
    public bool ReadsAlike(ISymbols one, ISymbols other, CoreFamily? family)
    {
        (uint?, string?, string?) Read(ISymbols symbols, uint address)
        {
            var code = new Target(new ThreadContext(), [], symbols);
            return (code.FunctionStart(address), code.NameOf(address),
                address == _pc ? InstructionDecoder.Decode(code, address, family)?.Text : null);
        }

        return _returns.Select(address => address - 1).Concat(_pc is uint pc ? [pc] : [])
            .All(address => Read(one, address) == Read(other, address));
    }

    /// <summary>A dump routine's registers are not those of the code that failed.</summary>
    private uint? RegisterAtFault(int index) => _crash.FaultPc is null ? _crash.Context.Registers?.A(index) : null;

    private static string KindOf(Instruction? instruction) =>
        instruction is { IsBundle: false } ? instruction.Text.Split(' ')[0] : "bundle";

    /// <summary>Firmwares print either the return address or the call's, and a cut log may not show which.</summary>
    private bool? FollowsCall(CodeCheck check, uint address)
    {
        bool? follows = check.FollowsCall(address);
        return follows == false && _crash.RecordedFrames.Any(frame => frame.Pc == address)
            && (check.FollowsCall(address + CallLength) == true || check.FollowsCall(address - CallLength) == true)
            ? null
            : follows;
    }

    /// <summary>Damaged code ran as it is in memory. The diagnosis tells of the difference.</summary>
    private bool WasOverwritten(Target code, uint pc)
    {
        Span<byte> captured = stackalloc byte[(int)CallLength];
        Span<byte> linked = stackalloc byte[(int)CallLength];
        int count = Math.Min(_crash.Context.Memory.Read(pc, captured), code.Read(pc, linked));
        return !captured[..count].SequenceEqual(linked[..count]);
    }
}
