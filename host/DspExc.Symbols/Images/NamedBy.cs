namespace DspExc.Symbols.Images;

/// <summary>The values of <see cref="SourceLocation.NamedBy"/>. They appear in JSON, so they never change.</summary>
internal static class NamedBy
{
    /// <summary>The firmware's own table of symbols for modules. The name is exact.</summary>
    public const string Export = "export";

    /// <summary>The symbol table of a loadable module in a library. The name is exact.</summary>
    public const string Symbol = "symbol";

    /// <summary>The one function name that its log calls print. It could be that of a function inlined in it.</summary>
    public const string LogFunction = "log-function";

    /// <summary>A file and no name: that of its log calls' entries in the <c>.ldc</c> file.</summary>
    public const string Dictionary = "dictionary";

    /// <summary>A file and no name: the one that its assertions would print.</summary>
    public const string Assertion = "assertion";

    /// <summary>Neither name nor file: only the log module that it writes to.</summary>
    public const string LogModule = "log-module";
}
