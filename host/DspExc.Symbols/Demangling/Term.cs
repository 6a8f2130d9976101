namespace DspExc.Symbols.Demangling;

internal enum TermKind
{
    Plain,
    Function,
    Array,
    Reference,
    RvalueReference,
}

/// <summary>A name or a type. A declarator goes between its halves, as the star in <c>void (*)(int)</c>.</summary>
internal sealed record Term(string Left, string Right = "", TermKind Kind = TermKind.Plain)
{
    // Back references let a short symbol stand for a huge name.
    private const int MaxLength = 8192;

    public string Text => Left + Right;

    /// <summary>The arguments in a pack.</summary>
    public List<Term>? Pack { get; init; }

    /// <summary>For a term that mentions a pack: what it is for each of the pack's arguments.</summary>
    public List<Term>? Expansion { get; init; }

    /// <summary>What a reference refers to.</summary>
    public Term? Referent { get; init; }

    /// <summary>Builds a term from others, once for each argument of a pack that they mention.</summary>
    public static Term Combine(IReadOnlyList<Term> parts, Func<IReadOnlyList<Term>, Term> build)
    {
        if (parts.FirstOrDefault(part => part.Expansion is not null)?.Expansion is not { } pack)
        {
            Term term = build(parts);
            return term.Left.Length + term.Right.Length <= MaxLength ? term : throw new FormatException();
        }

        static Term Pick(Term part, int index) =>
            part.Expansion?.ElementAtOrDefault(index) ?? part with { Expansion = null };

        List<Term> each = [.. pack.Select((_, index) => Combine([.. parts.Select(part => Pick(part, index))], build))];
        return new Term(List(each)) { Expansion = each };
    }

    public static Term PackOf(List<Term> arguments) => new(List(arguments)) { Pack = arguments };

    public static string List(IEnumerable<Term> terms)
    {
        string text = string.Join(", ", terms.Select(term => term.Text).Where(text => text.Length > 0));
        return text.Length <= MaxLength ? text : throw new FormatException();
    }

    public Term Map(Func<Term, Term> build) => Combine([this], parts => build(parts[0]));

    public Term Append(string text) => Map(term => new Term(term.Text + text));

    public Term WithArguments(List<Term> arguments) => Combine([this, .. arguments], parts =>
    {
        string list = List(parts.Skip(1));
        bool spaced = list.EndsWith('>') && parts[^1].Text.Length > 0;
        return new Term($"{parts[0].Text}{(parts[0].Text.EndsWith('<') ? " " : "")}<{list}{(spaced ? " " : "")}>");
    });

    public Term Qualified(string qualifiers) => Kind switch
    {
        TermKind.Function => this with { Right = Right + qualifiers },
        TermKind.Reference or TermKind.RvalueReference => this,
        _ => Left.EndsWith(qualifiers, StringComparison.Ordinal) ? this : this with { Left = Left + qualifiers },
    };

    /// <summary>A pointer of any kind to this; <paramref name="sign"/> is its declarator.</summary>
    public Term Pointer(string sign) => Kind switch
    {
        TermKind.Function => new Term($"{Left}({sign}", $"){Right}"),
        TermKind.Array => new Term($"{Left} ({sign}", $"){Right}"),
        _ => new Term(Left + (sign.Length > 2 ? " " : "") + sign, Right),
    };

    /// <summary>A reference to a reference collapses, and is an rvalue one only if both are.</summary>
    public Term Reference(TermKind kind) => Referent is not null
        ? Referent.Reference(Kind == TermKind.Reference ? Kind : kind)
        : Pointer(kind == TermKind.Reference ? "&" : "&&") with { Kind = kind, Referent = this };

    public Term ArrayOf(string size) =>
        new(Left, $" [{size}]{(Kind == TermKind.Array ? Right[1..] : Right)}", TermKind.Array);

    /// <summary>A function that returns this.</summary>
    public Term Returned(string parameters) =>
        new(Right.Length == 0 ? Left + " " : Left, parameters + Right, TermKind.Function);
}
