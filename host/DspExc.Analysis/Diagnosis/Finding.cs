using DspExc.Symbols.Origins;

namespace DspExc.Analysis.Diagnosis;

/// <summary>What went wrong, before it is told where.</summary>
/// <param name="Cause">The class of bug, such as null-read.</param>
/// <param name="Text">The start of the summary.</param>
/// <param name="Redacted">The same without values from the DSP or text from its source, when it has any.</param>
internal sealed record Finding(string Cause, string Text, string? Redacted = null)
{
    /// <summary>Follows the place, since it is free text.</summary>
    public string? Detail { get; init; }

    public RegisterValue? BadRegister { get; init; }

    /// <summary>The same in the source's terms.</summary>
    public Culprit? Culprit { get; init; }

    /// <summary>Whether the text already names the thread or function.</summary>
    public bool NamesPlace { get; init; }

    /// <summary>Whether the text ends with a function, so that only the component is to be added.</summary>
    public bool NamesFunction { get; init; }
}
