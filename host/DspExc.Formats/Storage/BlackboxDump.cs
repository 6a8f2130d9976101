using DspExc.Formats.Streams;
using DspExc.Formats.Window;

namespace DspExc.Formats.Storage;

/// <summary>The stream of one crash in a blackbox.</summary>
internal sealed record BlackboxDump(int Core, ReadOnlyMemory<byte> Stream, CrashIdentity? Identity)
{
    /// <summary>Above the index of any unit, so that the next one starts a dump.</summary>
    private const int Ended = int.MaxValue;

    public IReadOnlyList<DamagedRange> Damage { get; private init; } = [];

    /// <summary>Whether it goes on to <c>LOGE_TAG_EOCD</c>.</summary>
    public bool HasEnd { get; private init; }

    /// <summary>The primary one first. Each runs from its first unit that passes its own CRC to its last.</summary>
    public static List<BlackboxDump> FindAll(Blackbox box)
    {
        List<BlackboxDump> dumps = [];
        int start = 0, end = 0, core = 0, lastIndex = Ended, nextDamage = 0;
        CrashIdentity? identity = null;
        foreach (StreamItem item in new StreamScanner().Scan(box.Data.Span, atBoundary: true))
        {
            if (item is { Kind: StreamItemKind.Unit, Intact: true })
            {
                if (item.Index <= lastIndex || item.Core != core)
                {
                    Close(item.Index == 0 ? (int)item.Position : end);
                    (start, core, identity) = ((int)item.Position, item.Core, null);
                }

                if (item.Tag == UnitTag.Record && CoreRecord.FromUnit(item.Payload) is { } record)
                {
                    identity = CrashIdentity.Of(record);
                }

                (lastIndex, end) = (item.Index, (int)item.Position + item.Bytes.Length);
            }
            else if (item.Kind == StreamItemKind.EndOfDump && lastIndex != Ended)
            {
                (lastIndex, end) = (Ended, (int)item.Position + item.Bytes.Length);
            }
        }

        Close(int.MaxValue);
        return dumps;

        void Close(int nextStart)
        {
            if (end > start)
            {
                List<DamagedRange> damage = [];
                for (; nextDamage < box.Damage.Count && box.Damage[nextDamage].Index < nextStart; nextDamage++)
                {
                    damage.Add(box.Damage[nextDamage]);
                }

                dumps.Add(new(core, box.Data[start..end], identity) { Damage = damage, HasEnd = lastIndex == Ended });
            }
        }
    }
}
