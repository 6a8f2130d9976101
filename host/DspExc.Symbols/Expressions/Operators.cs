using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Expressions;

/// <summary>C's operators. What is worked out from a missing value is missing for the same reason.</summary>
internal sealed class Operators(ITargetMemory memory)
{
    private const int MaxAnonymousMembers = 1000;
    private const int MaxListedMembers = 12;

    /// <summary>An array stands for a pointer to its first element, and a function for a pointer to itself.</summary>
    public static TypedValue Decay(TypedValue value) => value.Type.Kind switch
    {
        TypeKind.Array => AddressOf(value with { Type = value.Type.Inner }),
        TypeKind.Function => AddressOf(value),
        _ => value,
    };

    public static TypedValue AddressOf(TypedValue value) =>
        value.Address is uint address ? TypedValue.Of(value.Type.Pointer(), address)
        : value is { Location.Reason: string reason, Width: null } ? TypedValue.Unknown(value.Type.Pointer(), reason)
        : throw new DspExcException(
            $"this {value.Type.Name} has no address, since it is a bit field, in a register or worked out; "
            + "print its value");

    /// <summary>A C++ reference stands for what it refers to.</summary>
    public TypedValue Resolve(TypedValue value) => value.Type.IsReference ? value.Dereference(memory) : value;

    public TypedValue Dereference(TypedValue value) => value.Type switch
    {
        { Kind: TypeKind.Array } => Index(value, TypedValue.Of(BuiltInTypes.Promoted(4, true), 0)),
        { Kind: TypeKind.Pointer, Inner.Kind: not TypeKind.Void } => value.Dereference(memory),
        _ => throw new DspExcException(
            $"{value.Type.Name} points at no type; cast it to a pointer that does, as in *(int *)ADDRESS"),
    };

    /// <summary>Serves both <c>.</c> and <c>-&gt;</c>, since only one of them can be meant.</summary>
    public TypedValue Member(TypedValue value, string name)
    {
        value = value.Type is { Kind: TypeKind.Pointer or TypeKind.Array, Inner.Kind: TypeKind.Struct }
            ? Dereference(value)
            : value;
        if (value.Type is not { Kind: TypeKind.Struct, IsIncomplete: false })
        {
            throw new DspExcException(value.Type.IsIncomplete
                ? $"the ELF has no single definition of {value.Type.Name}; cast in a frame whose file has it"
                : $"{value.Type.Name} has no members; cast it first, as in ((struct NAME *)ADDRESS)->{name}");
        }

        // The members of anonymous members and of base classes count as its own, the nearest first.
        List<TypedValue> holders = [value];
        List<string> others = [];
        for (int index = 0; index < holders.Count && index < MaxAnonymousMembers; index++)
        {
            foreach (Entry member in holders[index].Type.Members)
            {
                if (member.Name is string other && other != name)
                {
                    others.Add(other);
                }
                else if (holders[index].Member(member) is { } part)
                {
                    if (member.Name == name)
                    {
                        return Resolve(part);
                    }

                    holders.Add(part);
                }
            }
        }

        throw new DspExcException($"{value.Type.Name} has no member {name}; it has "
            + string.Join(", ", others.Take(MaxListedMembers).DefaultIfEmpty("none"))
            + (others.Count > MaxListedMembers ? " and more" : ""));
    }

    public TypedValue Index(TypedValue value, TypedValue index)
    {
        if (value.Type.Kind is not (TypeKind.Array or TypeKind.Pointer) || !index.Type.IsInteger)
        {
            throw new DspExcException(
                $"{value.Type.Name} cannot be indexed by {index.Type.Name}; index an array or a pointer by an integer");
        }

        return value.Type is not { Kind: TypeKind.Array, Inner.Size: not null } ? Dereference(Add(value, index, 1))
            : index.ReadBits(memory, out ulong number) is string missing ? TypedValue.Unknown(value.Type.Inner, missing)
            : value.Element((long)number);
    }

    /// <summary><paramref name="sign"/> is 1 to add and -1 to subtract.</summary>
    public TypedValue Add(TypedValue left, TypedValue right, int sign)
    {
        (left, right) = (Decay(left), Decay(right));
        return (left.Type, right.Type) switch
        {
            ({ IsInteger: true }, { IsInteger: true }) =>
                Calculate(CommonType(left, right), left, right, (a, b) => a + (sign * b)),
            ({ Kind: TypeKind.Pointer }, { IsInteger: true }) when StepOf(left.Type) is var step =>
                Calculate(left.Type, left, right, (a, b) => a + (sign * b * step)),
            ({ IsInteger: true }, { Kind: TypeKind.Pointer }) when sign > 0 => Add(right, left, sign),
            ({ Kind: TypeKind.Pointer }, { Kind: TypeKind.Pointer })
                when sign < 0 && StepOf(left.Type) is var step && step == StepOf(right.Type) =>
                Calculate(BuiltInTypes.Promoted(4, true), left, right, (a, b) => (int)(a - b) / step),
            _ => throw new DspExcException(
                $"{left.Type.Name} {(sign > 0 ? '+' : '-')} {right.Type.Name} cannot be worked out; "
                + "give integers, or a pointer and an integer"),
        };
    }

    /// <summary>GDB's <c>first@count</c>: the array that starts with an object in memory.</summary>
    public TypedValue Repeat(TypedValue first, TypedValue count)
    {
        ulong number = 0;
        string? missing = count.Type.IsInteger ? count.ReadBits(memory, out number) : null;
        if (missing is not null || number is 0 or > int.MaxValue || first.Type.Size is null)
        {
            throw new DspExcException(missing is null
                ? "@ cannot make an array of that; give an object and a count above 0, as in *samples@16"
                : $"the count behind @ is {missing}; give a number");
        }

        return AddressOf(first).Dereference(memory) with { Type = first.Type.Array((long)number) };
    }

    public TypedValue Cast(CType type, TypedValue value)
    {
        value = Decay(value);
        if (!IsScalar(type) || !IsScalar(value.Type))
        {
            throw new DspExcException(
                $"{value.Type.Name} cannot be cast to {type.Name}; cast an address, as in *(TYPE *)&NAME");
        }

        if (value.ReadBits(memory, out ulong bits) is string missing)
        {
            return TypedValue.Unknown(type, missing);
        }

        bool isReal = value.Type.Kind == TypeKind.Float;
        double real = isReal ? ScalarText.RealOf(value.Type, bits)!.Value
            : value.Type.IsSigned ? (long)bits
            : (double)bits;
        return TypedValue.Of(type, type switch
        {
            { Kind: TypeKind.Float, Size: 4 } => BitConverter.SingleToUInt32Bits((float)real),
            { Kind: TypeKind.Float } => BitConverter.DoubleToUInt64Bits(real),
            { Kind: TypeKind.Boolean } => real == 0 ? 0ul : 1,
            _ => isReal ? (ulong)(Int128)real : bits,
        });
    }

    private static bool IsScalar(CType type) =>
        type is { IsInteger: true } or { Kind: TypeKind.Pointer } or { Kind: TypeKind.Float, Size: 4 or 8 };

    /// <summary>As in GNU C, a pointer to void counts bytes.</summary>
    private static long StepOf(CType pointer) =>
        pointer.Inner.Kind is TypeKind.Void or TypeKind.Function ? 1
        : pointer.Inner.Complete().Size is long size and > 0 ? size
        : throw new DspExcException($"the size of {pointer.Inner.Name} is not known; cast the pointer to another type");

    private static CType CommonType(TypedValue left, TypedValue right)
    {
        static CType Promote(TypedValue value) =>
            BuiltInTypes.Promoted(value.Width < 32 ? 1 : value.Type.Size ?? 4, value.Type.IsSigned);

        (CType one, CType other) = (Promote(left), Promote(right));
        return one.Size > other.Size || (one.Size == other.Size && !one.IsSigned) ? one : other;
    }

    private TypedValue Calculate(CType type, TypedValue left, TypedValue right, Func<long, long, long> calculate) =>
        (left.ReadBits(memory, out ulong a), right.ReadBits(memory, out ulong b)) switch
        {
            (null, null) => TypedValue.Of(type, (ulong)calculate((long)a, (long)b)),
            var (one, other) => TypedValue.Unknown(type, one ?? other!),
        };
}
