using System.IO.Hashing;
using System.Text;
using DspExc.Readers.Model;

namespace DspExc.Analysis.Triage;

/// <summary>Tells when several files are of one crash, such as a partial file and its replay.</summary>
internal static class Copies
{
    /// <summary>What the DSP noted of the moment. A plain log has nothing that another could not repeat.</summary>
    public static string? IdOf(InputMember member, Crash crash) =>
        member.Data.BuildId is string build && crash.Timestamp is ulong ticks and > 0
            ? Digest($"{build} {crash.Core} {ticks} {crash.Context.Registers?.Pc}")
            : IdOf(member, crash.Surroundings);

    /// <summary>Each <c>collect</c> saves the kernel's log from its start, and the lines have their times.</summary>
    public static string? IdOf(InputMember member, LogContext? context) =>
        member.HostBoot is string boot && context?.LinesBefore is [.., string line] ? Digest($"{boot} {line}") : null;

    /// <summary>Keeps the best file of each crash, and lists the others with it.</summary>
    public static List<Occurrence> Join(IEnumerable<Occurrence> found)
    {
        // Results that overlap, or one that is merged twice, have the very same file again.
        var byId = found.OrderBy(crash => crash.MergedFrom, StringComparer.Ordinal).ToLookup(crash => crash.Id);
        List<Occurrence> joined = [.. byId.Where(same => same.Key is not null).SelectMany(ByBoot).Select(Join)];
        HashSet<(string, DateTimeOffset)> listed =
            [.. byId.Where(same => same.Key is not null).SelectMany(same => same)
                .Select(each => (each.File, each.Time))];
        joined.AddRange(byId[null].Where(crash => !listed.Contains((crash.File, crash.Time)))
            .DistinctBy(crash => (crash.File, crash.InputLine, crash.Time, crash.Core, crash.Signature)));
        return joined;
    }

    /// <summary>A redacted result has ids too, and a wild PC may be data.</summary>
    private static string Digest(string facts) => $"{XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(facts)):x16}";

    /// <summary>Firmware that crashes as it starts can do so at the same tick of each boot.</summary>
    private static IEnumerable<List<Occurrence>> ByBoot(IEnumerable<Occurrence> same)
    {
        uint? first = same.Min(crash => crash.Boot);
        return same.GroupBy(crash => crash.Boot ?? first).Select(boot => boot.ToList());
    }

    private static Occurrence Join(List<Occurrence> copies)
    {
        Occurrence best = copies.OrderByDescending(crash => (crash.HasSymbols, crash.Complete, crash.Frames))
            .ThenBy(crash => crash.Time).ThenBy(crash => crash.File, StringComparer.Ordinal).First();
        return best with
        {
            Boot = copies.Max(crash => crash.Boot),
            Copies =
            [
                .. copies.SelectMany(crash => crash.Copies.Append(crash.File)).Where(file => file != best.File)
                    .Distinct().Order(StringComparer.Ordinal),
            ],
        };
    }
}
