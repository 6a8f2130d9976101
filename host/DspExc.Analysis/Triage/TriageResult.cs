namespace DspExc.Analysis.Triage;

internal enum GroupStatus
{
    New,
    Known,
    Gone,
}

/// <summary>One bug. <paramref name="Status"/> is null without a baseline.</summary>
internal sealed record CrashGroup(string Signature, IReadOnlyList<Occurrence> Crashes, GroupStatus? Status)
{
    public Occurrence Example { get; } = Best(Crashes)!;

    /// <summary>The best one whose file is on this machine.</summary>
    public Occurrence? LocalExample => Best(Crashes.Where(crash => crash.MergedFrom is null));

    public DateTimeOffset FirstSeen => Crashes.Min(crash => crash.Time);

    public DateTimeOffset LastSeen => Crashes.Max(crash => crash.Time);

    public List<string> Components => Distinct(crash => crash.Component);

    public List<string> Builds => Distinct(crash => crash.BuildId);

    public List<string> Files =>
        [.. Crashes.SelectMany(crash => crash.Copies.Append(crash.File)).Distinct().Order(StringComparer.Ordinal)];

    public string? StatusWord => Status?.ToString().ToLowerInvariant();

    private static Occurrence? Best(IEnumerable<Occurrence> crashes) =>
        crashes.MaxBy(crash => (crash.HasSymbols, crash.Complete, crash.Frames, crash.Time));

    private List<string> Distinct(Func<Occurrence, string?> field) =>
        [.. Crashes.Select(field).OfType<string>().Distinct().Order(StringComparer.Ordinal)];
}

/// <summary>The one result behind every output of triage. The order of the inputs does not show in it.</summary>
internal sealed class TriageResult
{
    /// <param name="parts">What was read here, and the results of other runs.</param>
    /// <param name="baseline">An earlier result.</param>
    public TriageResult(IReadOnlyList<ScanResult> parts, ScanResult? baseline = null)
    {
        Unreadable =
        [
            .. parts.SelectMany(part => part.Unreadable).Distinct()
                .OrderBy(file => file.File, StringComparer.Ordinal)
                .ThenBy(file => file.MergedFrom, StringComparer.Ordinal),
        ];
        WithoutCrash = (int)Math.Min(int.MaxValue, parts.Sum(part => (long)part.WithoutCrash));
        (Groups, Gone) = Compare(parts.SelectMany(part => part.Crashes), baseline?.Crashes);
        (Timeouts, GoneTimeouts) = Compare(parts.SelectMany(part => part.Timeouts ?? []), baseline?.Timeouts);
        ListsTimeouts = parts.Any(part => part.Timeouts is not null);
    }

    /// <summary>Largest first.</summary>
    public IReadOnlyList<CrashGroup> Groups { get; }

    /// <summary>The baseline's groups that did not come again; null without a baseline.</summary>
    public IReadOnlyList<CrashGroup>? Gone { get; }

    /// <summary>Largest first. They have a status only when the baseline has a list of time-outs.</summary>
    public IReadOnlyList<CrashGroup> Timeouts { get; }

    public IReadOnlyList<CrashGroup>? GoneTimeouts { get; }

    /// <summary>False when it is made only of results that did not look for time-outs.</summary>
    public bool ListsTimeouts { get; }

    public IReadOnlyList<UnreadableFile> Unreadable { get; }

    public int WithoutCrash { get; }

    public int CrashCount => Groups.Sum(group => group.Crashes.Count);

    public int NewGroups => Groups.Count(group => group.Status == GroupStatus.New);

    public int TimeoutCount => Timeouts.Sum(group => group.Crashes.Count);

    public int NewTimeoutGroups => Timeouts.Count(group => group.Status == GroupStatus.New);

    public bool ReadNothing => Unreadable.Count > 0 && Groups.Count + Timeouts.Count == 0 && WithoutCrash == 0;

    private static (List<CrashGroup> Groups, List<CrashGroup>? Gone) Compare(
        IEnumerable<Occurrence> found, List<Occurrence>? baseline)
    {
        List<Occurrence> crashes = Copies.Join(found);
        if (baseline is null)
        {
            return (Group(crashes), null);
        }

        // A group is known when it would join one of the baseline's, were the two results merged.
        var both = new SignatureSet(crashes.Concat(baseline).Select(crash => crash.Signature));
        HashSet<string> before = [.. Bugs(baseline)];
        HashSet<string> now = [.. Bugs(crashes)];
        return (
            Group(crashes).ConvertAll(group =>
                group with { Status = before.Overlaps(Bugs(group.Crashes)) ? GroupStatus.Known : GroupStatus.New }),
            Group(baseline).FindAll(group => !now.Overlaps(Bugs(group.Crashes)))
                .ConvertAll(group => group with { Status = GroupStatus.Gone }));

        IEnumerable<string> Bugs(IEnumerable<Occurrence> some) =>
            some.Select(crash => crash.Signature).Distinct().Select(both.GroupOf);
    }

    private static List<CrashGroup> Group(IReadOnlyList<Occurrence> crashes)
    {
        var signatures = new SignatureSet(crashes.Select(crash => crash.Signature));
        return
        [
            .. crashes.OrderBy(crash => crash.File, StringComparer.Ordinal)
                .ThenBy(crash => (crash.InputLine, crash.Time, crash.Core))
                .ThenBy(crash => crash.Signature, StringComparer.Ordinal)
                .GroupBy(crash => signatures.GroupOf(crash.Signature))
                .Select(group => new CrashGroup(group.Key, [.. group], null))
                .OrderByDescending(group => group.Crashes.Count)
                .ThenBy(group => group.Signature, StringComparer.Ordinal),
        ];
    }
}
