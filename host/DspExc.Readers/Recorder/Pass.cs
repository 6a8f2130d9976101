using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Readers.Recorder;

/// <summary>A unit that passed its check.</summary>
internal sealed record Unit(int Index, UnitTag Tag, uint Address, byte[] Payload)
{
    public uint EndAddress => Address + (uint)Payload.Length;

    /// <summary>A replay repeats the record with a later <c>rec_state</c>, which is no difference.</summary>
    public bool SameAs(Unit other) => Tag == other.Tag && Address == other.Address
        && (Tag == UnitTag.Record || Payload.AsSpan().SequenceEqual(other.Payload));
}

/// <summary>The units of one pass that arrived undamaged.</summary>
internal sealed class Pass(int number, ulong startedAt)
{
    private const int HeaderUnits = PassTracker.HeaderUnits;

    public int Number { get; } = number;

    public ulong StartedAt { get; } = startedAt;

    /// <summary>By ascending index.</summary>
    public List<Unit> Units { get; private set; } = [];

    public WindowLayout? Layout { get; private set; }

    public CoreRecord? Record { get; private set; }

    /// <summary>When <c>LOGE_TAG_EOCD</c> was written.</summary>
    public ulong? EndedAt { get; set; }

    public bool IsWhole => Units[^1].Tag == UnitTag.End && Units[^1].Index == Units.Count - 1;

    /// <summary>It starts as a preview does, which leaves out the two units that the window holds anyway.</summary>
    public bool LacksHeader => Units[0].Index == HeaderUnits;

    public bool IsWholeButForHeader => LacksHeader && Units[^1].Tag == UnitTag.End && !GapsFrom(HeaderUnits).Any();

    /// <summary>The bytes that it adds to the record. Units differ in size from a preview to a pass.</summary>
    public long Size => Units.Where(unit => unit.Index >= HeaderUnits).Sum(unit => (long)unit.Payload.Length);

    public void Add(Unit unit)
    {
        Units.Add(unit);
        if (unit.Tag == UnitTag.Begin)
        {
            Layout ??= WindowLayout.Parse(unit.Payload, out _, out _);
        }
        else if (unit.Tag == UnitTag.Record)
        {
            Record ??= CoreRecord.FromUnit(unit.Payload);
        }
    }

    /// <summary>
    /// Fills gaps from another pass of the same crash. The other cores ran in between, so a unit is taken only where
    /// the nearest units that both passes have, before and after it, are the same.
    /// </summary>
    public void MendFrom(Pass donor)
    {
        List<Unit> own = Units;
        List<Unit> offered = [];
        List<Unit> taken = [];
        bool agreed = true;
        int at = 0;
        foreach (Unit unit in donor.Units)
        {
            while (at < own.Count && own[at].Index < unit.Index)
            {
                at++;
            }

            if (at < own.Count && own[at].Index == unit.Index)
            {
                bool same = own[at].SameAs(unit);
                taken.AddRange(agreed && same ? offered : []);
                offered.Clear();
                agreed = same;
            }
            else if (at < own.Count || own[^1].Tag != UnitTag.End)
            {
                offered.Add(unit);
            }
        }

        taken.AddRange(agreed ? offered : []);
        Units = [];
        foreach (Unit unit in own.Concat(taken).OrderBy(unit => unit.Index))
        {
            Add(unit);
        }

        EndedAt ??= donor.EndedAt;
    }

    /// <summary>Each stretch that is missing, in words.</summary>
    public IEnumerable<string> DescribeGaps() => Units[^1] is { Tag: not UnitTag.End } last
        ? [.. GapsFrom(0), $"it stops at unit {last.Index}: all after {Name(last, last.EndAddress)} is missing"]
        : GapsFrom(0);

    /// <summary>The same for a preview, whose early end is no damage.</summary>
    /// <param name="stackBase">Of the crashed context; 0 when it is not known.</param>
    /// <param name="stackSize">The same.</param>
    public IEnumerable<string> DescribePreview(uint stackBase, uint stackSize)
    {
        // When SP is wild, the real stack comes as plain memory.
        List<Unit> stack = Units.FindAll(unit =>
            unit.Tag == UnitTag.Stack || (unit.Tag == UnitTag.Memory && stackBase - unit.EndAddress < stackSize));
        string kept = stack switch
        {
            [] => "none of the stack",
            [.., Unit last] when last.EndAddress == stackBase => "the crashed stack, but not all threads and regions",
            _ => $"the top {stack.Sum(unit => unit.Payload.Length)} bytes of the stack, "
                + "so a backtrace may end early, and threads and regions are missing",
        };
        return Units[^1].Tag == UnitTag.End
            ? GapsFrom(HeaderUnits)
            : [.. GapsFrom(HeaderUnits), $"only what fits in the window was kept: {kept}"];
    }

    private IEnumerable<string> GapsFrom(int start)
    {
        Unit? before = null;
        foreach (Unit after in Units)
        {
            int first = before?.Index + 1 ?? start;
            if (after.Index > first)
            {
                string which = after.Index == first + 1
                    ? $"unit {first} is"
                    : $"units {first} to {after.Index - 1} are";
                yield return $"{which} missing or damaged: {Between(before, after)}";
            }

            before = after;
        }
    }

    private static string Between(Unit? before, Unit after) => (before, after.Tag) switch
    {
        (null, _) => $"all before {Name(after, after.Address)}",
        ({ Tag: UnitTag.Stack }, UnitTag.Stack) => $"the stack from 0x{before.EndAddress:x8} to 0x{after.Address:x8}",
        _ => $"what lay between {Name(before, before.EndAddress)} and {Name(after, after.Address)}",
    };

    private static string Name(Unit unit, uint memoryEdge) => unit.Tag switch
    {
        UnitTag.Begin => "the descriptor",
        UnitTag.Record => "the record",
        UnitTag.Stack => $"the stack at 0x{memoryEdge:x8}",
        UnitTag.Memory or UnitTag.Pointed => $"the memory at 0x{memoryEdge:x8}",
        UnitTag.Audio => $"the audio buffer at 0x{unit.Address:x8}",
        UnitTag.Samples => $"the audio at 0x{memoryEdge:x8}",
        UnitTag.Context or UnitTag.Moved => $"the thread at 0x{unit.Address:x8}",
        UnitTag.Lock => $"the lock at 0x{unit.Address:x8}",
        UnitTag.Region => $"the region at 0x{unit.Address:x8}",
        UnitTag.Module => $"the module at 0x{unit.Address:x8}",
        UnitTag.Fault => "a fault of the recorder",
        UnitTag.End => "the end",
        _ => $"a unit with tag 0x{(uint)unit.Tag:x8}",
    };
}
