namespace DspExc.Analysis;

/// <summary>The forms in which a result can be written.</summary>
public enum ReportFormat
{
    /// <summary>Plain text for people.</summary>
    Text,

    /// <summary>One JSON object, for programs.</summary>
    Json,

    /// <summary>Markdown for a bug tracker.</summary>
    Markdown,

    /// <summary>A page that needs no other file.</summary>
    Html,
}
