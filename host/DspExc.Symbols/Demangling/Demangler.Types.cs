namespace DspExc.Symbols.Demangling;

// This part reads types and template arguments.
internal sealed partial class Demangler
{
    /// <summary>Makes a term available to later back references.</summary>
    private Term Remember(Term term)
    {
        _substitutions.Add(term);
        return term;
    }

    private string ReadQualifiers()
    {
        (bool isRestrict, bool isVolatile, bool isConst) = (Accept("r"), Accept("V"), Accept("K"));
        return (isConst ? " const" : "") + (isVolatile ? " volatile" : "") + (isRestrict ? " restrict" : "");
    }

    private Term ReadType() => Nested(() =>
    {
        if ((Next == 'D' ? ManglingTables.NewerType(Peek(1)) : ManglingTables.BuiltinType(Next)) is string builtin)
        {
            _position += Next == 'D' ? 2 : 1;
            return new Term(builtin);
        }

        if (Next == 'T' || (Next == 'S' && Peek(1) != 't'))
        {
            Term known = Next == 'T' ? Remember(ReadTemplateParameter()) : ReadSubstitution();
            return Next == 'I' ? Remember(known.WithArguments(ReadTemplateArguments())) : known;
        }

        return Remember(ReadCompoundType());
    });

    private Term ReadCompoundType()
    {
        string qualifiers = ReadQualifiers();
        if (Next == 'F' || (Next == 'D' && Peek(1) == 'o'))
        {
            return ReadFunctionType(qualifiers);
        }

        if (Accept("A"))
        {
            string size = Next == 'T' ? ReadTemplateParameter().Text : TakeWhile(char.IsAsciiDigit);
            Expect("_");
            Term array = ReadType().Map(element => element.ArrayOf(size));
            return qualifiers.Length > 0 ? Remember(array).Map(type => type.Qualified(qualifiers)) : array;
        }

        return Next switch
        {
            _ when qualifiers.Length > 0 => ReadType().Map(type => type.Qualified(qualifiers)),
            _ when Accept("P") => ReadType().Map(type => type.Pointer("*")),
            _ when Accept("R") => ReadType().Map(type => type.Reference(TermKind.Reference)),
            _ when Accept("O") => ReadType().Map(type => type.Reference(TermKind.RvalueReference)),
            _ when Accept("M") =>
                Term.Combine([ReadType(), ReadType()], parts => parts[1].Pointer($"{parts[0].Text}::*")),
            _ when Accept("C") => ReadType().Append(" _Complex"),
            _ when Accept("u") => new Term(ReadSourceName()),
            _ when Accept("Dp") => ReadType().Expansion is { } each
                ? new Term(Term.List(each))
                : throw new FormatException(),
            'N' or 'Z' or 'S' or (>= '0' and <= '9') => ReadName().Term,
            _ => throw new FormatException(),
        };
    }

    private Term ReadFunctionType(string qualifiers)
    {
        string promise = Accept("Do") ? " noexcept" : "";
        Expect("F");
        Accept("Y"); // C linkage.
        List<Term> types = [ReadType(), .. ReadParameters()];
        string suffix = qualifiers + (Accept("R") ? " &" : Accept("O") ? " &&" : "") + promise;
        Expect("E");
        return Term.Combine(types, parts => parts[0].Returned($"({Term.List(parts.Skip(1))}){suffix}"));
    }

    private List<Term> ReadParameters()
    {
        List<Term> types = [];
        do
        {
            types.Add(ReadType());
        }
        while (Next is not ('\0' or 'E' or '.') && !(Next is 'R' or 'O' && Peek(1) == 'E'));

        return types is [{ Text: "void" }] ? [] : types;
    }

    private Term ReadSubstitution()
    {
        Expect("S");
        if (ManglingTables.Standard(Next) is (string name, string arguments))
        {
            _position++;
            _lastName = name;
            return new Term($"std::{name}{arguments}");
        }

        // The index is in base 36, and "S_" is the first.
        string digits = TakeWhile(c => char.IsAsciiDigit(c) || char.IsAsciiLetterUpper(c));
        int index = digits.Aggregate(0, (sum, c) => (36 * sum) + (c <= '9' ? c - '0' : c - 'A' + 10));
        Expect("_");
        return _substitutions.ElementAtOrDefault(digits.Length == 0 ? 0 : index + 1) ?? throw new FormatException();
    }

    private Term ReadTemplateParameter()
    {
        Expect("T");
        Term argument = _templateArguments.ElementAtOrDefault(ReadIndex()) ?? throw new FormatException();
        return argument with { Expansion = argument.Pack, Pack = null };
    }

    private List<Term> ReadTemplateArguments() => Nested(() =>
    {
        Take();
        string name = _lastName;
        List<Term> arguments = [];
        while (!Accept("E"))
        {
            arguments.Add(Next switch
            {
                'J' or 'I' => Term.PackOf(ReadTemplateArguments()),
                'L' => ReadLiteral(),
                'X' => ReadSimpleExpression(),
                _ => ReadType(),
            });
        }

        _lastName = name;
        return arguments;
    });

    private Term ReadSimpleExpression()
    {
        Expect("X");
        Term value = Accept("sp") ? new Term(ReadTemplateParameter().Text) : ReadTemplateParameter();
        Expect("E");
        return value;
    }

    private Term ReadLiteral()
    {
        Expect("L");
        string text;
        if (Accept("_Z"))
        {
            List<Term> outer = _templateArguments;
            text = ReadEncoding(withResult: true);
            _templateArguments = outer;
        }
        else
        {
            string type = ReadType().Text;
            string value = (Accept("n") ? "-" : "") + TakeWhile(char.IsAsciiDigit);
            text = (type, value) switch
            {
                ("bool", "0") => "false",
                ("bool", "1") => "true",
                (_, "") => type,
                _ => ManglingTables.LiteralSuffix(type) is string suffix ? value + suffix : $"({type}){value}",
            };
        }

        Expect("E");
        return new Term(text);
    }
}
