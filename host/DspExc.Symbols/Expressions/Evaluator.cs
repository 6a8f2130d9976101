using System.Globalization;
using DspExc.Symbols.Dwarf;
using DspExc.Symbols.Variables;

namespace DspExc.Symbols.Expressions;

/// <summary>Works out a C expression while it parses it. Each method takes one level of precedence.</summary>
internal sealed class Evaluator
{
    public const int MaxLength = 1024;
    public const int MaxNesting = 32;

    private readonly Tokens _tokens;
    private readonly NameScope _scope;
    private readonly Operators _operators;
    private readonly Func<string, string> _adviseOn;
    private int _nesting;

    private Evaluator(string text, NameScope scope, ITargetMemory memory, Func<string, string> adviseOn) =>
        (_tokens, _scope, _operators, _adviseOn) = (new Tokens(text), scope, new Operators(memory), adviseOn);

    /// <param name="text">The expression.</param>
    /// <param name="scope">What its names mean.</param>
    /// <param name="memory">The dump's.</param>
    /// <param name="adviseOn">What to tell a user who gave this unknown name.</param>
    public static TypedValue Evaluate(string text, NameScope scope, ITargetMemory memory, Func<string, string> adviseOn)
    {
        if (text.Length > MaxLength)
        {
            throw new DspExcException($"the expression has {text.Length} characters; give at most {MaxLength}");
        }

        var evaluator = new Evaluator(text, scope, memory, adviseOn);
        TypedValue value = evaluator.ReadRepetition();
        return evaluator._tokens.Next.Length == 0 ? value : throw evaluator._tokens.Unexpected("its end");
    }

    private static TypedValue ParseNumber(string token)
    {
        string digits = token.TrimEnd('u', 'U', 'l', 'L');
        bool isHex = digits is ['0', 'x' or 'X', ..];
        NumberStyles style = isHex ? NumberStyles.AllowHexSpecifier : NumberStyles.None;

        // C would take a leading 0 for octal, and a person may mean hex.
        if (!ulong.TryParse(isHex ? digits[2..] : digits, style, CultureInfo.InvariantCulture, out ulong number)
            || (!isHex && digits is ['0', _, ..]))
        {
            throw new DspExcException($"{token} is not a number; write decimal without a leading 0, or hex behind 0x");
        }

        bool isUnsigned = token.AsSpan(digits.Length).ContainsAny('u', 'U');
        bool isLong = number > (isHex || isUnsigned ? uint.MaxValue : int.MaxValue)
            || token.Contains("ll", StringComparison.OrdinalIgnoreCase);
        bool isSigned = !isUnsigned && number <= (isLong ? long.MaxValue : (ulong)int.MaxValue);
        return TypedValue.Of(BuiltInTypes.Promoted(isLong ? 8 : 4, isSigned), number);
    }

    private TypedValue ReadRepetition()
    {
        TypedValue value = ReadSum();
        return _tokens.Accept("@") ? _operators.Repeat(value, ReadSum()) : value;
    }

    private TypedValue ReadSum()
    {
        TypedValue value = ReadUnary();
        while (_tokens.Next is "+" or "-")
        {
            int sign = _tokens.Take() == "+" ? 1 : -1;
            value = _operators.Add(value, ReadUnary(), sign);
        }

        return value;
    }

    private TypedValue ReadUnary()
    {
        if (++_nesting > MaxNesting)
        {
            throw new DspExcException($"the expression is nested more than {MaxNesting} deep; print it in steps");
        }

        TypedValue value = _tokens.Accept("*") ? _operators.Dereference(ReadUnary())
            : _tokens.Accept("&") ? Operators.AddressOf(ReadUnary())
            : _tokens.Accept("-") ? _operators.Add(ParseNumber("0"), ReadUnary(), -1)
            : ReadCast() is { } type ? _operators.Cast(type, ReadUnary())
            : ReadPostfix();
        _nesting--;
        return value;
    }

    private TypedValue ReadPostfix()
    {
        TypedValue value = ReadPrimary();
        while (_tokens.Next is "." or "->" or "[")
        {
            if (_tokens.Take() == "[")
            {
                value = _operators.Index(value, ReadSum());
                _tokens.Expect("]");
            }
            else
            {
                value = _operators.Member(value, _tokens.TakeName());
            }
        }

        return value;
    }

    private TypedValue ReadPrimary()
    {
        if (_tokens.Accept("("))
        {
            TypedValue value = ReadRepetition();
            _tokens.Expect(")");
            return value;
        }

        return _tokens.Next switch
        {
            [>= '0' and <= '9', ..] => ParseNumber(_tokens.Take()),
            ['$', ..] name => _scope.FindRegister(_tokens.Take())
                ?? throw new DspExcException($"{name} is no register; give $a0 to $a15, $sp or $pc"),
            var name when Tokens.IsName(name) || (name is ['\'', _, ..] && _tokens.Peek(1) == "::") => ReadName(),
            _ => throw _tokens.Unexpected("a name or a number"),
        };
    }

    private TypedValue ReadName()
    {
        (string? qualifier, string name) = (null, _tokens.Take());
        while (_tokens.Accept("::"))
        {
            (qualifier, name) = (qualifier is null ? name : $"{qualifier}::{name}", _tokens.TakeName());
        }

        string whole = qualifier is null ? name : $"{qualifier}::{name}";
        return _operators.Resolve((qualifier is null ? _scope.FindLocal(name) : null)
            ?? _scope.FindGlobal(name, qualifier)
            ?? throw new DspExcException($"no variable {whole} is known here; {_adviseOn(whole)}"));
    }

    /// <summary>Takes nothing and gives null when no type in parentheses follows.</summary>
    private CType? ReadCast()
    {
        if (_tokens.Next != "(" || !StartsType(_tokens.Peek(1), _tokens.Peek(2), _tokens.Peek(3)))
        {
            return null;
        }

        _tokens.Take();
        SkipQualifiers();
        CType type = ReadTypeName();
        for (SkipQualifiers(); _tokens.Accept("*"); SkipQualifiers())
        {
            type = type.Pointer();
        }

        _tokens.Expect(")");
        return type;
    }

    private bool StartsType(string word, string next, string third) =>
        word is "const" or "volatile" or "struct" or "union" or "enum" || BuiltInTypes.IsKeyword(word)
        || (Tokens.IsName(word) && (next, third) is ("const", _) or ("*", ")" or "*" or "const"))
        || (Tokens.IsName(word) && next == ")" && _scope.FindLocal(word) is null && FindTypedef(word) is not null);

    private CType? FindTypedef(string name) => BuiltInTypes.OfName(name) ?? _scope.FindType(name, Tag.Typedef);

    private CType ReadTypeName()
    {
        List<string> words = [];
        for (; BuiltInTypes.IsKeyword(_tokens.Next); SkipQualifiers())
        {
            words.Add(_tokens.Take());
        }

        bool hasKeywords = words.Count > 0;
        if (!hasKeywords)
        {
            words.Add(_tokens.TakeName());
            words.AddRange(words[0] is "struct" or "union" or "enum" ? [_tokens.TakeName()] : []);
        }

        CType? type = hasKeywords ? BuiltInTypes.OfKeywords(words) : words switch
        {
            ["struct", var name] => _scope.FindType(name, Tag.Structure, Tag.Class),
            ["union", var name] => _scope.FindType(name, Tag.Union),
            ["enum", var name] => _scope.FindType(name, Tag.Enumeration),
            _ => FindTypedef(words[0]) ?? _scope.FindType(words[0], Tag.Structure, Tag.Class, Tag.Union),
        };
        string whole = string.Join(' ', words);
        return type ?? throw new DspExcException($"no type {whole} is known; {_adviseOn(whole)}");
    }

    private void SkipQualifiers()
    {
        while (_tokens.Next is "const" or "volatile")
        {
            _tokens.Take();
        }
    }
}
