using DspExc.Analysis.Reports;
using DspExc.Analysis.Triage;
using DspExc.Readers.Model;
using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Analysis;

/// <summary>Explains each member of an input by itself, with the ELF of its own build.</summary>
internal static class MemberExplainer
{
    private const int MaxUnreadListed = 10;

    /// <summary>The primary member's explanation, which carries the others.</summary>
    /// <exception cref="DspExcException">Nothing could be read, or the ELF that was named fits no member.</exception>
    public static Explanation Explain(InputContents input, SymbolSearch search, ReportSettings settings)
    {
        InputMember primary = input.Primary;
        if (input.Unread.Count > 0)
        {
            NoteUnread(input.Unread, primary.Data);
        }

        Dictionary<string, ISymbols?> elfs = FindElfs(input, search);
        IEnumerable<InputMember> rest = input.Members.Where(member => !ReferenceEquals(member, primary));
        return Explain(primary, [.. rest.Select(other => Explain(other, []))]);

        Explanation Explain(InputMember member, IReadOnlyList<Explanation> others)
        {
            CrashData data = member.Data;
            return new(data, search.WithModules(elfs[data.BuildId ?? ""], data.Modules, input.Elfs), settings)
            {
                Member = member.Name == input.Name ? null : member.Name,
                OtherMembers = others,
            };
        }
    }

    private static Dictionary<string, ISymbols?> FindElfs(InputContents input, SymbolSearch search)
    {
        Dictionary<string, ISymbols?> elfs = [];
        List<DspExcException> refusals = [];
        foreach (IGrouping<string?, InputMember> build in input.Members.GroupBy(member => member.Data.BuildId))
        {
            ISymbols? named = null;
            try
            {
                named = search.Find(build.Key);
            }
            catch (DspExcException refusal)
            {
                refusals.Add(refusal);
                build.ToList().ForEach(member => member.Data.Notes.Add(refusal.Message));
            }

            elfs[build.Key ?? ""] = named ?? input.FindElf(build.Key);
        }

        return refusals.Count == elfs.Count ? throw refusals[0] : elfs;
    }

    private static void NoteUnread(List<UnreadMember> unread, CrashData data)
    {
        foreach (UnreadMember member in unread.OrderBy(member => !member.IsLoss).Take(MaxUnreadListed))
        {
            string text = $"{member.Name}: {CrashScanner.ReasonOf(member.Failure, member.Name)}";
            if (member.IsLoss)
            {
                data.MarkIncomplete(text);
            }
            else
            {
                data.Notes.Add($"not read: {text}");
            }
        }

        if (unread.Count > MaxUnreadListed)
        {
            data.Notes.Add($"{unread.Count - MaxUnreadListed} more members were not read; 'dspexc triage' lists them");
        }
    }
}
