using DspExc.Analysis.Triage;

namespace DspExc.Analysis;

/// <summary>The crashes that one bug caused, or time-outs of one kind.</summary>
public sealed class DspCrashGroup
{
    internal DspCrashGroup(CrashGroup group) => Group = group;

    /// <summary>What the crashes share. With symbols it stays the same from build to build.</summary>
    public string Signature => Group.Signature;

    /// <summary>The diagnosis of the best example.</summary>
    public string Summary => Group.Example.Summary;

    /// <summary>How many crashes it has.</summary>
    public int Count => Group.Crashes.Count;

    /// <summary>The file of the best example.</summary>
    public string Example => Group.Example.File;

    /// <summary>Every file that holds one of its crashes.</summary>
    public IReadOnlyList<string> Files => field ??= [.. Group.Files];

    /// <summary>Whether the baseline lacks it; null without a baseline, or for time-outs when it lists none.</summary>
    public bool? IsNew => Group.Status is null ? null : Group.Status == GroupStatus.New;

    internal CrashGroup Group { get; }
}
