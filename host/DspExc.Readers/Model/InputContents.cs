using DspExc.Symbols;
using DspExc.Symbols.Loading;

namespace DspExc.Readers.Model;

/// <summary>One dump or log of an input.</summary>
/// <param name="Name">The input's name, then /PATH for a member of an archive or #N for a joined dump.</param>
/// <param name="Data">What it holds.</param>
internal sealed record InputMember(string Name, CrashData Data)
{
    /// <summary>Its time in its archive.</summary>
    public DateTimeOffset? Written { get; init; }

    /// <summary>The DSP's number for the boot, when a dump file has its registers.</summary>
    public uint? Boot { get; init; }

    /// <summary>What all archives of <c>collect</c> from one boot of Linux share.</summary>
    public string? HostBoot { get; init; }
}

/// <param name="Name">As of an <see cref="InputMember"/>.</param>
/// <param name="Failure">Why it was not read.</param>
/// <param name="IsLoss">Whether a limit or damage hid it; otherwise it is of no known format.</param>
internal sealed record UnreadMember(string Name, DspExcException Failure, bool IsLoss);

/// <summary>All that one input holds. A plain dump or log is its only member.</summary>
internal sealed class InputContents(string name)
{
    public string Name => name;

    public List<InputMember> Members { get; } = [];

    public List<UnreadMember> Unread { get; } = [];

    /// <summary>The Xtensa programs among an archive's members.</summary>
    public List<ElfSymbols> Elfs { get; } = [];

    /// <summary>The first with a crash, or else with a time-out, or else the first.</summary>
    /// <exception cref="DspExcException">Nothing could be read.</exception>
    public InputMember Primary => Members.Find(member => member.Data.Crashes.Count > 0)
        ?? Members.Find(member => member.Data.Timeouts.Count > 0 || member.Data.Trigger is not null)
        ?? (Members.Count > 0 ? Members[0] : throw NothingRead());

    /// <summary>The ELF of this build. Where build ids cannot tell, the archive's only ELF.</summary>
    public ISymbols? FindElf(string? buildId) => Elfs.Count == 0 ? null
        : Elfs.Where(elf => elf.Matches(buildId) == true).MaxBy(elf => elf.Worth())
            ?? (Elfs.FindAll(elf => !elf.IsRelocatable) is [var only] && only.Matches(buildId) is null ? only : null);

    public DspExcException NothingRead() => (Unread.Find(member => member.IsLoss) ?? Unread.FirstOrDefault()) switch
    {
        null => new DspExcException($"{name} holds no dump or log; check that it is the right archive"),
        var first when Unread.Count == 1 || first.Name == name => first.Failure,
        var first => new DspExcException($"no member of {name} could be read: {first.Failure.Message}"),
    };
}
