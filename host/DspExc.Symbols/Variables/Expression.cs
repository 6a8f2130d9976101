using System.Buffers.Binary;
using DspExc.Symbols.Dwarf;

namespace DspExc.Symbols.Variables;

/// <summary>
/// Runs a DWARF expression on 32-bit values. An unknown input makes its piece unknown, and an operation that we do
/// not evaluate makes all the rest unknown.
/// </summary>
internal sealed class Expression
{
    private const int MaxSteps = 1024;

    private readonly FrameValues frame;
    private readonly DwarfUnit unit;
    private readonly List<uint> stack = [];
    private readonly List<Location.Piece> pieces = [];
    private Location.Piece? current;
    private string? missing;

    private Expression(FrameValues frame, DwarfUnit unit) => (this.frame, this.unit) = (frame, unit);

    public static Location Locate(ReadOnlySpan<byte> code, FrameValues frame, DwarfUnit unit)
    {
        var expression = new Expression(frame, unit);
        bool finished = expression.Run(code);
        return new Location(expression.pieces.Count > 0 || !finished ? expression.pieces : [expression.TakePiece()]);
    }

    /// <summary>The value on top of the stack, or in the register that the expression names.</summary>
    public static Word Evaluate(ReadOnlySpan<byte> code, FrameValues frame, DwarfUnit unit)
    {
        var expression = new Expression(frame, unit);
        return (expression.Run(code) ? expression.TakePiece() : null) switch
        {
            { Address: uint address } => new Word(address),
            { Bytes: { Length: 4 } bytes } => new Word(BinaryPrimitives.ReadUInt32LittleEndian(bytes)),
            var piece => Word.Unknown(piece?.Reason ?? Missing.OptimizedOut),
        };
    }

    /// <summary>The register that an expression of one operation names.</summary>
    public static int? RegisterOf(ReadOnlySpan<byte> code) =>
        code is [>= (byte)Op.Register0 and < (byte)Op.RegisterOffset0 and var op] ? op - (int)Op.Register0 : null;

    private static uint? Combine(Op op, uint left, uint right) => op switch
    {
        Op.And => left & right,
        Op.Or => left | right,
        Op.Xor => left ^ right,
        Op.Plus => left + right,
        Op.Minus => left - right,
        Op.Multiply => left * right,
        Op.Divide => right == 0 ? null : (uint)((long)(int)left / (int)right),
        Op.Modulo => right == 0 ? null : left % right,
        Op.ShiftLeft => right < 32 ? left << (int)right : 0,
        Op.ShiftRight => right < 32 ? left >> (int)right : 0,
        Op.ShiftRightSigned => (uint)((int)left >> (int)Math.Min(right, 31)),
        Op.Equal => left == right ? 1u : 0,
        Op.NotEqual => left != right ? 1u : 0,
        Op.Greater => (int)left > (int)right ? 1u : 0,
        Op.GreaterOrEqual => (int)left >= (int)right ? 1u : 0,
        Op.Less => (int)left < (int)right ? 1u : 0,
        Op.LessOrEqual => (int)left <= (int)right ? 1u : 0,
        _ => null,
    };

    private bool Run(ReadOnlySpan<byte> code)
    {
        var reader = new DwarfReader(code);
        for (int steps = 0; !reader.AtEnd; steps++)
        {
            var op = (Op)reader.Byte();
            if (ReadOperand(op, ref reader) is Word value)
            {
                stack.Add(Use(value));
            }
            else if (steps > MaxSteps || !Step(op, ref reader))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The value of an operation that only pushes one; null for any other.</summary>
    private Word? ReadOperand(Op op, ref DwarfReader reader) => op switch
    {
        >= Op.Literal0 and < Op.Register0 => new Word((uint)(op - Op.Literal0)),
        Op.Address or Op.Const4Unsigned or Op.Const4Signed => new Word(reader.Word()),
        Op.Const1Unsigned => new Word(reader.Byte()),
        Op.Const1Signed => new Word((uint)(sbyte)reader.Byte()),
        Op.Const2Unsigned => new Word(reader.Half()),
        Op.Const2Signed => new Word((uint)(short)reader.Half()),
        Op.ConstUnsigned => new Word((uint)reader.Unsigned()),
        Op.ConstSigned => new Word((uint)reader.Signed()),
        Op.AddressIndex or Op.ConstIndex => new Word(unit.AddressAt(reader.Unsigned())),
        >= Op.RegisterOffset0 and < Op.Register =>
            frame.Register((ulong)(op - Op.RegisterOffset0)).Plus(reader.Signed()),
        Op.RegisterOffset => frame.Register(reader.Unsigned()).Plus(reader.Signed()),
        Op.FrameOffset => frame.FrameBase().Plus(reader.Signed()),
        Op.CallFrameAddress => frame.CallFrameAddress(),
        Op.EntryValue or Op.GnuEntryValue => frame.EntryValue(RegisterOf(reader.Take(reader.Unsigned()))),
        Op.GnuParameterReference => frame.EntryValue(unit.Tree.FindEntry(unit.Offset + (int)reader.Word())),
        _ => null,
    };

    private bool Step(Op op, ref DwarfReader reader)
    {
        switch (op)
        {
            case (>= Op.Register0 and < Op.RegisterOffset0) or Op.Register:
                ulong register = op == Op.Register ? reader.Unsigned() : (ulong)(op - Op.Register0);
                current = Location.Piece.Of(Use(frame.Register(register)));
                break;
            case Op.StackValue:
                current = Location.Piece.Of(Pop());
                break;
            case Op.ImplicitValue:
                current = Location.Piece.Of(reader.Take(reader.Unsigned()).ToArray());
                break;
            case Op.Piece:
                pieces.Add(TakePiece() with { Size = (uint)reader.Unsigned() });
                break;
            case Op.Deref or Op.DerefSize:
                stack.Add(Use(frame.Load(Pop(), op == Op.Deref ? 4 : reader.Byte())));
                break;
            case Op.Dup or Op.Over or Op.Pick:
                stack.Add(stack[FromTop(op == Op.Dup ? 0 : op == Op.Over ? 1 : reader.Byte())]);
                break;
            case Op.Drop:
                Pop();
                break;
            case Op.Swap or Op.Rotate:
                stack.Insert(FromTop(op == Op.Swap ? 1 : 2), Pop());
                break;
            case Op.Abs:
                stack.Add((uint)Math.Abs((long)(int)Pop()));
                break;
            case Op.Negate:
                stack.Add(0 - Pop());
                break;
            case Op.Not:
                stack.Add(~Pop());
                break;
            case Op.PlusConst:
                stack.Add(Pop() + (uint)reader.Unsigned());
                break;
            case Op.Branch or Op.Skip:
                int distance = (short)reader.Half();
                reader.Seek(reader.Position + (op == Op.Skip || Pop() != 0 ? distance : 0));
                break;
            case Op.Nop:
                break;
            default:
                if (stack is not [.., uint left, uint right] || Combine(op, left, right) is not uint result)
                {
                    return false;
                }

                Pop();
                stack[^1] = result;
                break;
        }

        return true;
    }

    private uint Use(Word word)
    {
        missing ??= word.Missing;
        return word.Value;
    }

    private int FromTop(int depth) =>
        depth < stack.Count ? stack.Count - 1 - depth : throw new InvalidDataException("A DWARF stack is empty.");

    private uint Pop()
    {
        uint top = stack[FromTop(0)];
        stack.RemoveAt(stack.Count - 1);
        return top;
    }

    private Location.Piece TakePiece()
    {
        Location.Piece piece = missing is not null || (current is null && stack.Count == 0)
            ? Location.Piece.Unknown(missing ?? Missing.OptimizedOut)
            : current ?? Location.Piece.InMemory(stack[^1]);
        (missing, current) = (null, null);
        stack.Clear();
        return piece;
    }
}

/// <summary>A value, unless <paramref name="Missing"/> says why there is none.</summary>
internal readonly record struct Word(uint Value, string? Missing = null)
{
    public static Word Unknown(string reason) => new(0, reason);

    public Word Plus(long offset) => this with { Value = (uint)(Value + offset) };
}
