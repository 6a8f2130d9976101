using DspExc.Symbols;

namespace DspExc.Analysis;

/// <summary>An argument or a local variable.</summary>
public sealed class DspVariable
{
    internal DspVariable(Variable variable) => Variable = variable;

    /// <summary>Its name in the source.</summary>
    public string Name => Variable.Name;

    /// <summary>Its value as a debugger would print it; null when <see cref="Missing"/> is not.</summary>
    public string? Value => Variable.Value;

    /// <summary>Why it has no value, such as "optimized out" or "not in dump".</summary>
    public string? Missing => Variable.Missing;

    internal Variable Variable { get; }
}
