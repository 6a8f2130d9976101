namespace DspExc.Symbols.Xtensa;

/// <summary>
/// Finds a function's instructions by following its branches from its start. Decoding bytes in order would not do:
/// padding and literals lie between instructions.
/// </summary>
internal sealed class FunctionWalk
{
    private readonly ReadOnlyMemory<byte> _code;
    private readonly uint _start;
    private readonly CoreFamily? _family;
    private readonly HashSet<uint>? _knownLiterals;
    private readonly Mark[] _marks;
    private readonly Stack<int> _pending = new();

    /// <param name="code">From the function's start up to where it must have ended.</param>
    /// <param name="start">The address of <paramref name="code"/>.</param>
    /// <param name="family">Without it, a path ends at its first bundle.</param>
    /// <param name="knownLiterals">Words that are no code. A call that never returns may have them behind it.</param>
    public FunctionWalk(ReadOnlyMemory<byte> code, uint start, CoreFamily? family, HashSet<uint>? knownLiterals)
    {
        (_code, _start, _family, _knownLiterals) = (code, start, family, knownLiterals);
        _marks = new Mark[code.Length];
        Follow(0, Mark.Start, Mark.Inside);
    }

    [Flags]
    private enum Mark : byte
    {
        None = 0,
        Start = 1,
        Inside = 2,
        Guessed = 4,
    }

    /// <summary>The addresses that its L32Rs read.</summary>
    public List<uint> Literals { get; } = [];

    /// <summary>Where its direct calls go.</summary>
    public List<uint> Calls { get; } = [];

    /// <summary>Up to the end of the last instruction found.</summary>
    public int Size { get; private set; }

    /// <summary>
    /// Whether it has a jump table, an undecoded bundle, or something else whose way on is not known.
    /// </summary>
    public bool MayHideCode { get; private set; }

    /// <summary>Null where no path from the start leads.</summary>
    public bool? StartsInstruction(uint address)
    {
        Mark mark = address - _start < _marks.Length ? _marks[address - _start] : Mark.None;
        return (mark & Mark.Start) != 0 ? true : (mark & Mark.Inside) != 0 ? false : null;
    }

    /// <summary>
    /// Also decodes what only a jump table or an undecoded bundle can lead to. That adds to the literals and the size,
    /// but is too uncertain for <see cref="StartsInstruction"/>.
    /// </summary>
    public void GuessHiddenCode()
    {
        ReadOnlySpan<byte> code = _code.Span;
        for (int at = 0; MayHideCode && at < code.Length; at++)
        {
            if (_marks[at] == Mark.None && code[at] != 0)
            {
                Follow(at, Mark.Guessed, Mark.Guessed);
                if (_marks[at] == Mark.None && at >= Size)
                {
                    return;
                }
            }
        }
    }

    private void Follow(int first, Mark start, Mark inside)
    {
        ReadOnlySpan<byte> code = _code.Span;
        _pending.Push(first);
        while (_pending.TryPop(out int at))
        {
            while (at < code.Length && (_marks[at] & (Mark.Start | Mark.Guessed)) == 0)
            {
                Step step = Step.Read(code[at..], _start + (uint)at, _family);
                if (step.Kind == StepKind.Unreadable || (step.Kind == StepKind.Entry && at > 0) || IsLiteral(at, step))
                {
                    break;
                }

                _marks[at] |= start;
                for (int rest = 1; rest < step.Length; rest++)
                {
                    _marks[at + rest] |= inside;
                }

                at += step.Length;
                Size = Math.Max(Size, at);
                if (!Take(step, at))
                {
                    break;
                }
            }
        }
    }

    /// <summary>Notes what the step refers to, and tells whether the path goes on at <paramref name="next"/>.</summary>
    private bool Take(Step step, int next)
    {
        switch (step.Kind)
        {
            case StepKind.Literal:
                Literals.Add(step.Address);
                break;
            case StepKind.Call:
                Calls.Add(step.Address);
                break;
            case StepKind.Branch or StepKind.Jump when step.Address - _start < _marks.Length:
                _pending.Push((int)(step.Address - _start));
                break;
        }

        // A call that never returns may be followed by padding, which an instruction can also look like.
        bool mayBePadding = step.Kind is StepKind.Call or StepKind.IndirectCall && IsZeroUpToWord(next);
        MayHideCode |= step.Kind is StepKind.IndirectJump or StepKind.Opaque || mayBePadding;
        return !mayBePadding && step.Kind is not (StepKind.Jump or StepKind.IndirectJump or StepKind.Stop);
    }

    private bool IsZeroUpToWord(int at)
    {
        int count = Math.Min((int)(0 - (_start + (uint)at)) & 3, _code.Length - at);
        return count > 0 && !_code.Span.Slice(at, count).ContainsAnyExcept((byte)0);
    }

    private bool IsLiteral(int at, Step step) =>
        _knownLiterals?.Contains((_start + (uint)(at + step.Length - 1)) & ~3u) == true;
}
