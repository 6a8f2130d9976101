namespace DspExc.Symbols.Demangling;

/// <summary>The fixed codes of the Itanium C++ ABI.</summary>
internal static class ManglingTables
{
    public static string? BuiltinType(char code) => code switch
    {
        'v' => "void",
        'w' => "wchar_t",
        'b' => "bool",
        'c' => "char",
        'a' => "signed char",
        'h' => "unsigned char",
        's' => "short",
        't' => "unsigned short",
        'i' => "int",
        'j' => "unsigned int",
        'l' => "long",
        'm' => "unsigned long",
        'x' => "long long",
        'y' => "unsigned long long",
        'n' => "__int128",
        'o' => "unsigned __int128",
        'f' => "float",
        'd' => "double",
        'e' => "long double",
        'g' => "__float128",
        'z' => "...",
        _ => null,
    };

    /// <summary>The types whose code follows a D.</summary>
    public static string? NewerType(char code) => code switch
    {
        'n' => "decltype(nullptr)",
        'a' => "auto",
        'c' => "decltype(auto)",
        'i' => "char32_t",
        's' => "char16_t",
        'u' => "char8_t",
        'h' => "half",
        'f' => "decimal32",
        'd' => "decimal64",
        'e' => "decimal128",
        _ => null,
    };

    public static string? LiteralSuffix(string type) => type switch
    {
        "int" => "",
        "unsigned int" => "u",
        "long" => "l",
        "unsigned long" => "ul",
        "long long" => "ll",
        "unsigned long long" => "ull",
        _ => null,
    };

    /// <summary>The templates in std whose code follows an S, and the arguments that the code implies.</summary>
    public static (string Name, string Arguments)? Standard(char code) => code switch
    {
        'a' => ("allocator", ""),
        'b' => ("basic_string", ""),
        's' => ("basic_string", "<char, std::char_traits<char>, std::allocator<char> >"),
        'i' => ("basic_istream", "<char, std::char_traits<char> >"),
        'o' => ("basic_ostream", "<char, std::char_traits<char> >"),
        'd' => ("basic_iostream", "<char, std::char_traits<char> >"),
        _ => null,
    };

    public static string? Operator(string code) => code switch
    {
        "nw" => " new",
        "na" => " new[]",
        "dl" => " delete",
        "da" => " delete[]",
        "aw" => " co_await",
        "ps" or "pl" => "+",
        "ng" or "mi" => "-",
        "ad" or "an" => "&",
        "de" or "ml" => "*",
        "co" => "~",
        "dv" => "/",
        "rm" => "%",
        "or" => "|",
        "eo" => "^",
        "aS" => "=",
        "pL" => "+=",
        "mI" => "-=",
        "mL" => "*=",
        "dV" => "/=",
        "rM" => "%=",
        "aN" => "&=",
        "oR" => "|=",
        "eO" => "^=",
        "ls" => "<<",
        "rs" => ">>",
        "lS" => "<<=",
        "rS" => ">>=",
        "eq" => "==",
        "ne" => "!=",
        "lt" => "<",
        "gt" => ">",
        "le" => "<=",
        "ge" => ">=",
        "ss" => "<=>",
        "nt" => "!",
        "aa" => "&&",
        "oo" => "||",
        "pp" => "++",
        "mm" => "--",
        "cm" => ",",
        "pm" => "->*",
        "pt" => "->",
        "cl" => "()",
        "ix" => "[]",
        _ => null,
    };
}
