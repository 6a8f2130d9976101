namespace DspExc.Symbols.Flow;

/// <summary>A register as the instruction with this <see cref="Node.Index"/> read it.</summary>
internal readonly record struct Operand(int At, int Register);

/// <summary>One part of an <see cref="AddressSum"/>.</summary>
/// <param name="Root">The value; null for how far a loop has come, which no register need hold.</param>
/// <param name="Scale">What it is multiplied by. For a loop that is its step, or 0 when it has several.</param>
/// <param name="Use">Where the code read it.</param>
internal sealed record Term(Root? Root, int Scale, Operand Use);

/// <summary>How far an address is taken apart.</summary>
internal enum Expansion
{
    None,
    Sums,
    SumsAndLoops,
}

/// <summary>An address as a constant plus multiples of values, such as a pointer plus four times an index.</summary>
internal sealed class AddressSum
{
    private const int MaxParts = 32;

    private readonly ValueFlow _flow;
    private readonly Expansion _expansion;
    private int _parts;

    public AddressSum(ValueFlow flow, Operand pointer, int offset, Expansion expansion)
    {
        (_flow, _expansion, Constant) = (flow, expansion, offset);
        Add(pointer, 1);
        Terms.RemoveAll(term => term is { Root: not null, Scale: 0 });
    }

    public int Constant { get; private set; }

    public List<Term> Terms { get; } = [];

    /// <summary>The two operands of a root of kind <see cref="Source.Sum"/>, each with its factor.</summary>
    public static IEnumerable<(Operand Operand, int Scale)> PartsOf(ValueFlow flow, Root sum)
    {
        Effect effect = flow.EffectAt(sum.At);
        var left = new Operand(sum.At, effect.Left!.Value);
        if (effect.Right is not int register)
        {
            return [(left, effect.LeftScale)];
        }

        var right = new Operand(sum.At, register);
        return effect.Kind == EffectKind.Sum ? [(left, effect.LeftScale), (right, effect.RightScale)]
            : flow.Before(sum.At)[register].Constant is uint factor ? [(left, (int)factor)]
            : [(right, (int)flow.Before(sum.At)[left.Register].Offset)];
    }

    private void Add(Operand use, int scale) => Add(_flow.Before(use.At)[use.Register], scale, use);

    private void Add(Value value, int scale, Operand use)
    {
        Constant += (int)value.Offset * scale;
        Expansion expansion = ++_parts > MaxParts ? Expansion.None : _expansion;
        if (value.Root.Source == Source.Sum && expansion >= Expansion.Sums)
        {
            foreach ((Operand part, int factor) in PartsOf(_flow, value.Root))
            {
                Add(part, scale * factor);
            }
        }
        else if (expansion == Expansion.SumsAndLoops && _flow.FindStart(value.Root) is var (start, step))
        {
            Terms.Add(new Term(null, step * scale, use));
            Add(start, scale, use);
        }
        else if (Terms.FindIndex(term => term.Root == value.Root) is int known and >= 0)
        {
            Terms[known] = Terms[known] with { Scale = Terms[known].Scale + scale };
        }
        else if (value.Constant is null)
        {
            Terms.Add(new Term(value.Root, scale, use));
        }
    }
}
