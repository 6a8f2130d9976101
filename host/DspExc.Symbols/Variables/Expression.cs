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

    private readonly FrameValues _frame;
    private readonly DwarfUnit _unit;
    private readonly List<uint> _stack = [];
    private readonly List<Location.Piece> _pieces = [];
    private Location.Piece? _current;
    private string? _missing;

    private Expression(FrameValues frame, DwarfUnit unit) => (_frame, _unit) = (frame, unit);

    public static Location Locate(ReadOnlySpan<byte> code, FrameValues frame, DwarfUnit unit)
    {
        var expression = new Expression(frame, unit);
        bool finished = expression.Run(code);
        return new Location(expression._pieces.Count > 0 || !finished ? expression._pieces : [expression.TakePiece()]);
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

    private Word AddressOf(uint linked) =>
        _unit.Sections.FindData(linked) is uint address ? new Word(address) : Word.Unknown(Missing.NotInDump);

    private bool Run(ReadOnlySpan<byte> code)
    {
        var reader = new DwarfReader(code);
        for (int steps = 0; !reader.AtEnd; steps++)
        {
            var op = (Op)reader.Byte();
            if (ReadOperand(op, ref reader) is Word value)
            {
                _stack.Add(Use(value));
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
        Op.Address => AddressOf(reader.Word()),
        Op.Const4Unsigned or Op.Const4Signed => new Word(reader.Word()),
        Op.Const1Unsigned => new Word(reader.Byte()),
        Op.Const1Signed => new Word((uint)(sbyte)reader.Byte()),
        Op.Const2Unsigned => new Word(reader.Half()),
        Op.Const2Signed => new Word((uint)(short)reader.Half()),
        Op.ConstUnsigned => new Word((uint)reader.Unsigned()),
        Op.ConstSigned => new Word((uint)reader.Signed()),
        Op.AddressIndex => AddressOf(_unit.AddressAt(reader.Unsigned())),
        Op.ConstIndex => new Word(_unit.AddressAt(reader.Unsigned())),
        >= Op.RegisterOffset0 and < Op.Register =>
            _frame.Register((ulong)(op - Op.RegisterOffset0)).Plus(reader.Signed()),
        Op.RegisterOffset => _frame.Register(reader.Unsigned()).Plus(reader.Signed()),
        Op.FrameOffset => _frame.FrameBase().Plus(reader.Signed()),
        Op.CallFrameAddress => _frame.CallFrameAddress(),
        Op.EntryValue or Op.GnuEntryValue => _frame.EntryValue(RegisterOf(reader.Take(reader.Unsigned()))),
        Op.GnuParameterReference => _frame.EntryValue(_unit.Tree.FindEntry(_unit.Offset + (int)reader.Word())),
        _ => null,
    };

    private bool Step(Op op, ref DwarfReader reader)
    {
        switch (op)
        {
            case (>= Op.Register0 and < Op.RegisterOffset0) or Op.Register:
                ulong register = op == Op.Register ? reader.Unsigned() : (ulong)(op - Op.Register0);
                _current = Location.Piece.Of(Use(_frame.Register(register)));
                break;
            case Op.StackValue:
                _current = Location.Piece.Of(Pop());
                break;
            case Op.ImplicitValue:
                _current = Location.Piece.Of(reader.Take(reader.Unsigned()).ToArray());
                break;
            case Op.Piece:
                _pieces.Add(TakePiece() with { Size = (uint)reader.Unsigned() });
                break;
            case Op.Deref or Op.DerefSize:
                _stack.Add(Use(_frame.Load(Pop(), op == Op.Deref ? 4 : reader.Byte())));
                break;
            case Op.Dup or Op.Over or Op.Pick:
                _stack.Add(_stack[FromTop(op == Op.Dup ? 0 : op == Op.Over ? 1 : reader.Byte())]);
                break;
            case Op.Drop:
                Pop();
                break;
            case Op.Swap or Op.Rotate:
                _stack.Insert(FromTop(op == Op.Swap ? 1 : 2), Pop());
                break;
            case Op.Abs:
                _stack.Add((uint)Math.Abs((long)(int)Pop()));
                break;
            case Op.Negate:
                _stack.Add(0 - Pop());
                break;
            case Op.Not:
                _stack.Add(~Pop());
                break;
            case Op.PlusConst:
                _stack.Add(Pop() + (uint)reader.Unsigned());
                break;
            case Op.Branch or Op.Skip:
                int distance = (short)reader.Half();
                reader.Seek(reader.Position + (op == Op.Skip || Pop() != 0 ? distance : 0));
                break;
            case Op.Nop:
                break;
            default:
                if (_stack is not [.., uint left, uint right] || Combine(op, left, right) is not uint result)
                {
                    return false;
                }

                Pop();
                _stack[^1] = result;
                break;
        }

        return true;
    }

    private uint Use(Word word)
    {
        _missing ??= word.Missing;
        return word.Value;
    }

    private int FromTop(int depth) =>
        depth < _stack.Count ? _stack.Count - 1 - depth : throw new InvalidDataException("A DWARF stack is empty.");

    private uint Pop()
    {
        uint top = _stack[FromTop(0)];
        _stack.RemoveAt(_stack.Count - 1);
        return top;
    }

    private Location.Piece TakePiece()
    {
        Location.Piece piece = _missing is not null || (_current is null && _stack.Count == 0)
            ? Location.Piece.Unknown(_missing ?? Missing.OptimizedOut)
            : _current ?? Location.Piece.InMemory(_stack[^1]);
        (_missing, _current) = (null, null);
        _stack.Clear();
        return piece;
    }
}

/// <summary>A value, unless <paramref name="Missing"/> says why there is none.</summary>
internal readonly record struct Word(uint Value, string? Missing = null)
{
    public static Word Unknown(string reason) => new(0, reason);

    public Word Plus(long offset) => this with { Value = (uint)(Value + offset) };
}
