using DspExc.Readers.Model;

namespace DspExc.Analysis.Reports;

/// <summary>One time-out, explained.</summary>
internal sealed record TimeoutReport(HostTimeout Timeout)
{
    /// <summary>The word that the JSON has.</summary>
    public string Kind => Timeout.Kind switch
    {
        TimeoutKind.Request => "ipc",
        TimeoutKind.Boot => "boot",
        _ => "recovery",
    };

    public long? InputLine => Timeout.InputLine;

    /// <summary>What happened, in one sentence.</summary>
    public string Summary => Timeout switch
    {
        { Kind: TimeoutKind.Request, Request: null } => "IPC timed out: the input does not show which request got no reply",
        { Kind: TimeoutKind.Request, Milliseconds: double waited } =>
            $"IPC timed out: no reply to {Timeout.Request}, after {waited:0} ms",
        { Kind: TimeoutKind.Request } => $"IPC timed out: no reply to {Timeout.Request}",
        { Kind: TimeoutKind.Boot } =>
            $"the firmware did not boot: {Timeout.RomStatus ?? "the log does not say how far it came"}",
        _ => "the driver restarted the DSP, after an exception or a time-out",
    };

    /// <summary>What stays the same on another machine. The numbers of modules and pipelines do not.</summary>
    public string Signature => (Timeout.Kind == TimeoutKind.Recovery ? Kind : $"{Kind}-timeout") + Timeout switch
    {
        { Request: { State: string state } request } => $": {request.Name} {state}",
        { Request: { } request } => $": {request.Name}",
        { RomStatus: string status } => $": {status}",
        _ => "",
    };
}
