using System.Globalization;

namespace DspExc.Symbols.Demangling;

/// <summary>Makes an Itanium C++ symbol readable, in the words of c++filt. This part reads names.</summary>
internal sealed partial class Demangler
{
    private const int MaxDepth = 96;

    private readonly string _symbol;
    private readonly List<Term> _substitutions = [];
    private List<Term> _templateArguments = [];
    private int _position = 2;
    private int _depth;

    // What a constructor or destructor is called.
    private string _lastName = "";

    private Demangler(string symbol) => _symbol = symbol;

    private char Next => Peek(0);

    /// <summary>Any other name is returned as it is, and so is one that has an expression in its signature.</summary>
    public static string Readable(string symbol)
    {
        if (!symbol.StartsWith("_Z", StringComparison.Ordinal))
        {
            return symbol;
        }

        try
        {
            var demangler = new Demangler(symbol);
            return demangler.ReadEncoding(withResult: true) + demangler.ReadClones();
        }
        catch (FormatException)
        {
            return symbol;
        }
    }

    private char Peek(int ahead) => _position + ahead < _symbol.Length ? _symbol[_position + ahead] : '\0';

    private char Take() => _position < _symbol.Length ? _symbol[_position++] : throw new FormatException();

    private bool Accept(string code)
    {
        bool found = _symbol.AsSpan(_position).StartsWith(code);
        _position += found ? code.Length : 0;
        return found;
    }

    private void Expect(string code) => _ = Accept(code) ? 0 : throw new FormatException();

    private string TakeWhile(Func<char, bool> wanted)
    {
        int start = _position;
        while (_position < _symbol.Length && wanted(Next))
        {
            _position++;
        }

        return _symbol[start.._position];
    }

    private int ReadNumber() =>
        ushort.TryParse(TakeWhile(char.IsAsciiDigit), CultureInfo.InvariantCulture, out ushort number)
            ? number
            : throw new FormatException();

    /// <summary>"_" is 0, "0_" is 1, and so on.</summary>
    private int ReadIndex()
    {
        int index = Next == '_' ? 0 : ReadNumber() + 1;
        Expect("_");
        return index;
    }

    private T Nested<T>(Func<T> read)
    {
        T result = ++_depth <= MaxDepth ? read() : throw new FormatException();
        _depth--;
        return result;
    }

    /// <summary>The optimizer's copies of a function end in ".constprop.0" and the like.</summary>
    private string ReadClones()
    {
        string clones = "";
        while (Accept("."))
        {
            string suffix = TakeWhile(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c) || c == '_');
            while (char.IsAsciiDigit(Peek(1)) && Accept("."))
            {
                suffix += "." + TakeWhile(char.IsAsciiDigit);
            }

            clones += $" [clone .{suffix}]";
        }

        return _position == _symbol.Length ? clones : throw new FormatException();
    }

    private string ReadEncoding(bool withResult) => Nested(() =>
    {
        if (Next is 'T' or 'G')
        {
            return ReadSpecialName();
        }

        Name name = ReadName();
        if (Next is '\0' or 'E' or '.')
        {
            return name.Term.Text;
        }

        _templateArguments = name.Arguments ?? _templateArguments;
        Term? result = name is { Arguments: not null, HasNoResult: false } ? ReadType() : null;
        string call = $"{name.Term.Text}({Term.List(ReadParameters())}){name.Qualifiers}";
        return result is not null && withResult ? result.Returned(call).Text : call;
    });

    private string ReadSpecialName()
    {
        string Thunk(string kind, int offsets)
        {
            for (; offsets > 0; offsets--)
            {
                for (int numbers = Take() == 'v' ? 2 : 1; numbers > 0; numbers--)
                {
                    Accept("n");
                    ReadIndex();
                }
            }

            return $"{kind} thunk to {ReadEncoding(withResult: true)}";
        }

        if (Peek(1) is 'h' or 'v' && Accept("T"))
        {
            return Thunk(Next == 'h' ? "non-virtual" : "virtual", 1);
        }

        if (Accept("TC"))
        {
            string complete = ReadType().Text;
            ReadIndex();
            return $"construction vtable for {ReadType().Text}-in-{complete}";
        }

        return $"{Take()}{Take()}" switch
        {
            "Tc" => Thunk("covariant return", 2),
            "TV" => $"vtable for {ReadType().Text}",
            "TT" => $"VTT for {ReadType().Text}",
            "TI" => $"typeinfo for {ReadType().Text}",
            "TS" => $"typeinfo name for {ReadType().Text}",
            "TH" => $"TLS init function for {ReadName().Term.Text}",
            "TW" => $"TLS wrapper function for {ReadName().Term.Text}",
            "GV" => $"guard variable for {ReadName().Term.Text}",
            "GT" when Accept("t") => $"transaction clone for {ReadEncoding(withResult: true)}",
            _ => throw new FormatException(),
        };
    }

    private Name ReadName() => Nested(() =>
    {
        if (Accept("N"))
        {
            return ReadNestedName();
        }

        if (Accept("Z"))
        {
            return ReadLocalName();
        }

        Name name = ReadComponent(Accept("St") ? new Term("std") : null);
        return Next == 'I' ? AddArguments(name with { Term = Remember(name.Term) }) : name;
    });

    private Name ReadNestedName()
    {
        string qualifiers = ReadQualifiers() + (Accept("R") ? " &" : Accept("O") ? " &&" : "");
        Name? name = Accept("St") ? new Name(new Term("std"))
            : Next == 'S' ? new Name(ReadSubstitution())
            : Next == 'T' ? new Name(Remember(ReadTemplateParameter()))
            : null;
        while (!Accept("E"))
        {
            Accept("M"); // Follows the member whose initializer holds a lambda.
            name = Next == 'I' && name is not null ? AddArguments(name) : ReadComponent(name?.Term);
            if (Next != 'E')
            {
                Remember(name.Term);
            }
        }

        return (name ?? throw new FormatException()) with { Qualifiers = qualifiers };
    }

    private Name ReadLocalName()
    {
        List<Term> outer = _templateArguments;
        string function = ReadEncoding(withResult: false);
        Expect("E");
        Name name = Accept("s") ? new Name(new Term("string literal")) : ReadName();
        _templateArguments = outer.Count > 0 ? outer : _templateArguments;

        // What tells apart two locals of one name is not shown.
        if (Accept("__"))
        {
            ReadIndex();
        }
        else if (char.IsAsciiDigit(Peek(1)) && Accept("_"))
        {
            Take();
        }

        return name with { Term = name.Term.Map(inner => new Term($"{function}::{inner.Text}")) };
    }

    private Name AddArguments(Name name)
    {
        List<Term> arguments = ReadTemplateArguments();
        return name with { Term = name.Term.WithArguments(arguments), Arguments = arguments };
    }

    private Name ReadComponent(Term? scope)
    {
        Accept("L"); // Internal linkage.
        bool hasNoResult = Next is 'C' or 'D' || (Next == 'c' && Peek(1) == 'v');
        string text = Next switch
        {
            >= '0' and <= '9' => _lastName = ReadSourceName(),
            'C' or 'D' when char.IsAsciiDigit(Peek(1)) => $"{Take()}{Take()}"[0] == 'D' ? $"~{_lastName}" : _lastName,
            _ when Accept("Ut") => $"{{unnamed type#{ReadIndex() + 1}}}",
            _ when Accept("Ul") => ReadLambda(),
            _ when Accept("cv") => $"operator {ReadType().Text}",
            _ when Accept("li") => $"operator\"\" {ReadSourceName()}",
            _ => "operator" + (ManglingTables.Operator($"{Take()}{Take()}") ?? throw new FormatException()),
        };
        while (Accept("B"))
        {
            text += $"[abi:{ReadSourceName()}]";
        }

        return new Name(scope?.Append($"::{text}") ?? new Term(text), HasNoResult: hasNoResult);
    }

    private string ReadLambda()
    {
        // The parameters of a generic lambda refer to arguments that come later.
        (List<Term> outer, string name) = (_templateArguments, _lastName);
        _templateArguments = [];
        string parameters = Term.List(ReadParameters());
        (_templateArguments, _lastName) = (outer, name);
        Expect("E");
        return $"{{lambda({parameters})#{ReadIndex() + 1}}}";
    }

    private string ReadSourceName()
    {
        int length = ReadNumber();
        string name = _position + length <= _symbol.Length
            ? _symbol.Substring(_position, length)
            : throw new FormatException();
        _position += length;
        return name.StartsWith("_GLOBAL__N", StringComparison.Ordinal) ? "(anonymous namespace)" : name;
    }

    /// <param name="Term">The name with its scopes.</param>
    /// <param name="Arguments">The template arguments of its last component.</param>
    /// <param name="HasNoResult">True for a constructor, a destructor or a conversion.</param>
    /// <param name="Qualifiers">Those of a member function.</param>
    private sealed record Name(
        Term Term, List<Term>? Arguments = null, bool HasNoResult = false, string Qualifiers = "");
}
