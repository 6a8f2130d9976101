using System.Text.RegularExpressions;

namespace DspExc.Symbols.Expressions;

/// <summary>The words and signs of an expression, and a position among them.</summary>
internal sealed partial class Tokens(string text)
{
    private readonly MatchCollection _tokens = Token().Matches(text);
    private int _next;

    /// <summary>Empty at the end.</summary>
    public string Next => Peek(0);

    public static bool IsName(string token) => token is [var first, ..] && (char.IsAsciiLetter(first) || first == '_');

    public string Peek(int ahead) => _next + ahead < _tokens.Count ? _tokens[_next + ahead].Value : "";

    public string Take() => _tokens[_next++].Value;

    /// <summary>Passes the next token if it is this one.</summary>
    public bool Accept(string token)
    {
        bool found = Next == token;
        _next += found ? 1 : 0;
        return found;
    }

    public void Expect(string token)
    {
        if (!Accept(token))
        {
            throw Unexpected($"'{token}'");
        }
    }

    public string TakeName() => IsName(Next) ? Take() : throw Unexpected("a name");

    public DspExcException Unexpected(string wanted) => new(
        (Next.Length == 0
            ? $"the expression ends where {wanted} should follow"
            : $"the expression has '{Next}' at column {_tokens[_next].Index + 1}, where {wanted} should be")
        + "; see 'dspexc print --help'");

    [GeneratedRegex(@"[$\w]+|'[^']+'|->|::|\S")]
    private static partial Regex Token();
}
