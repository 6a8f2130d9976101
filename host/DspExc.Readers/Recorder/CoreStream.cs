using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>What one core sent: its log and its passes.</summary>
internal sealed class CoreStream(int core)
{
    private const int MaxLogEntries = 1 << 14;
    private const int MaxPasses = 64;

    private StreamItemKind _previous = StreamItemKind.Log;
    private (long Position, long Size)? _damage;

    public Queue<LogRecord> Log { get; } = [];

    public List<Pass> Passes { get; } = [];

    /// <summary>The sum of the drop markers.</summary>
    public uint Dropped { get; private set; }

    /// <summary>Damage to the log that came from the device. Damage in a pass shows as a gap in its units.</summary>
    public (long FirstPosition, long Size)? LogDamage { get; private set; }

    public void Add(in StreamItem item, bool doubtful)
    {
        if (item.Kind == StreamItemKind.Damage)
        {
            _damage = doubtful ? null : (_damage?.Position ?? item.Position, (_damage?.Size ?? 0) + item.Bytes.Length);
            return;
        }

        bool isEntry = item.Kind is StreamItemKind.Log or StreamItemKind.Dropped;
        bool startsPass = item is { Kind: StreamItemKind.Unit, Intact: true, Index: 0 };
        if (_damage is var (position, size) && _previous != StreamItemKind.Unit && (isEntry || startsPass))
        {
            LogDamage = (LogDamage?.FirstPosition ?? position, (LogDamage?.Size ?? 0) + size);
        }

        (_previous, _damage) = (item.Kind, null);
        if (isEntry && !doubtful)
        {
            AddEntry(item);
        }
        else if (item is { Kind: StreamItemKind.Unit, Intact: true })
        {
            AddUnit(item);
        }
        else if (item.Kind == StreamItemKind.EndOfDump && !doubtful && Passes.Count > 0)
        {
            Passes[^1].EndedAt ??= item.Timestamp;
        }
    }

    /// <summary>The first whole pass of the crash, being nearest to it, or else what all of them give.</summary>
    /// <param name="crashedAt">The time in the record.</param>
    /// <param name="hasPreviews">Whether the firmware writes them.</param>
    public Pass? CrashPass(ulong crashedAt, bool hasPreviews)
    {
        // A pass that lost its record may be a snapshot from before the crash. None can come after it.
        List<Pass> passes = Passes.FindAll(pass =>
            pass.Record is null ? pass.StartedAt >= crashedAt : pass.Record.Kind != RecordKind.Snapshot);
        Pass? best = passes.Find(pass => pass.IsWhole)
            ?? passes.Find(pass => hasPreviews && pass.IsWholeButForHeader)
            ?? passes.MaxBy(pass => pass.Size);

        // A preview has smaller units, so the same index means another place in it.
        passes.RemoveAll(pass => pass == best || (hasPreviews && (pass.LacksHeader || best!.LacksHeader)));
        foreach (Pass donor in passes.Where(_ => !best!.IsWhole))
        {
            best!.MendFrom(donor);
        }

        return best;
    }

    private void AddEntry(in StreamItem item)
    {
        uint dropped = item.Kind == StreamItemKind.Dropped ? item.DroppedCount : 0;
        uint[] arguments = new uint[item.ArgumentCount];
        item.CopyArguments(arguments);
        Dropped += dropped;
        Log.Enqueue(new LogRecord(core, item.Timestamp, item.Component, item.FileId, item.Line, arguments, dropped));
        if (Log.Count > MaxLogEntries)
        {
            Log.Dequeue();
        }
    }

    private void AddUnit(in StreamItem item)
    {
        if (Passes.Count == 0 || Passes[^1].Number != item.Pass || Passes[^1].Units[^1].Index >= item.Index)
        {
            // The first passes and the latest are the ones that can count.
            if (Passes.Count == MaxPasses)
            {
                Passes.RemoveAt(MaxPasses / 2);
            }

            Passes.Add(new Pass(item.Pass, item.Timestamp));
        }

        Passes[^1].Add(new Unit(item.Index, item.Tag, item.Address, item.Payload.ToArray()));
    }
}
