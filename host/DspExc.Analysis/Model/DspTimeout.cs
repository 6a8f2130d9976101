using DspExc.Analysis.Reports;

namespace DspExc.Analysis;

/// <summary>One time that the host gave up waiting for the DSP.</summary>
public sealed class DspTimeout
{
    internal DspTimeout(TimeoutReport report) => Report = report;

    /// <summary>What it waited for: ipc or boot; or recovery, for a restart whose reason the log does not give.</summary>
    public string Kind => Report.Kind;

    /// <summary>What happened, in one sentence.</summary>
    public string Summary => Report.Summary;

    /// <summary>The type of the request that got no reply, such as MOD_BIND; null when it is not known.</summary>
    public string? Request => Report.Timeout.Request?.Name;

    internal TimeoutReport Report { get; }
}
