namespace DspExc.Analysis.Triage;

/// <summary>
/// A set of signatures, and which of them are one bug although they differ: a backtrace that was cut short belongs to
/// the only whole one that it begins, and a hang in a function to the hang in its caller, where the loop is.
/// </summary>
internal sealed class SignatureSet
{
    public const string Caller = " < ";
    public const string Cut = " < ?";

    private const string Hang = "hang: ";

    /// <summary>The signatures that start with each run of frames.</summary>
    private readonly ILookup<string, string> _byStart;

    public SignatureSet(IEnumerable<string> signatures) => _byStart = signatures.Distinct()
        .SelectMany(Starts, (signature, start) => (signature, start))
        .ToLookup(pair => pair.start, pair => pair.signature);

    /// <summary>The signature of the group to which one of the set belongs.</summary>
    public string GroupOf(string signature)
    {
        List<string> path = [];
        for (string? next = signature; next is not null; next = Parent(next))
        {
            // Two functions can each be seen hung under the other.
            if (path.IndexOf(next) is int again and >= 0)
            {
                return path[again..].Min(StringComparer.Ordinal)!;
            }

            path.Add(next);
        }

        return path[^1];
    }

    private string? Parent(string signature)
    {
        if (signature.EndsWith(Cut, StringComparison.Ordinal))
        {
            // One that is cut later and leads on to a longer one is no rival of that.
            return Only(_byStart[signature[..^Cut.Length]].Where(other => other != signature
                && (!other.EndsWith(Cut, StringComparison.Ordinal) || _byStart[other[..^Cut.Length]].Count() == 1)));
        }

        return signature.StartsWith(Hang, StringComparison.Ordinal)
            && signature.Split(Caller) is [_, var loop, var outer]
            ? Only(_byStart[Hang + loop + Caller + outer])
            : null;
    }

    private static string? Only(IEnumerable<string> candidates) =>
        candidates.Take(2).ToList() is [var only] ? only : null;

    /// <summary>Its first frame, and its first two.</summary>
    private static IEnumerable<string> Starts(string signature) => signature.Split(Caller, 3) switch
    {
        [var first, var second, ..] => [first, first + Caller + second],
        _ => [signature],
    };
}
