using System.Buffers.Binary;
using DspExc.Formats.Window;

namespace DspExc.Formats.Streams;

internal enum PassState
{
    /// <summary>No part of a dump has been seen.</summary>
    None,

    /// <summary>Units are coming, and all so far are good.</summary>
    Arriving,

    /// <summary>Units are coming, but one is lost or the start was missed.</summary>
    Flawed,

    /// <summary>Every unit from BEGIN to END passed its check, and <c>LOGE_TAG_EOCD</c> followed.</summary>
    Whole,

    /// <summary><c>LOGE_TAG_EOCD</c> came, but not all before it. A replay can mend that.</summary>
    Broken,
}

/// <summary>Follows one core's items and says how its latest pass stands. It judges; it keeps no data.</summary>
internal sealed class PassTracker
{
    /// <summary>BEGIN and RECORD, which a preview leaves out because the window holds both anyway.</summary>
    public const int HeaderUnits = 2;

    private int _nextIndex;
    private bool _lastUnitWasEnd, _lacksOnlyHeader;

    public PassState State { get; private set; }

    /// <summary>The latest pass's number, once a unit of it has passed its check.</summary>
    public int? Pass { get; private set; }

    /// <summary>What the latest pass records; none until its RECORD unit has come.</summary>
    public RecordKind Kind { get; private set; }

    /// <summary>A pass that is not a snapshot has arrived whole, now or earlier.</summary>
    public bool HasWholeCrash { get; private set; }

    public bool HasWholeSnapshot { get; private set; }

    /// <summary>The DSP's time at the end of the latest pass that lacked nothing but its header.</summary>
    public ulong? WholePreviewTime { get; private set; }

    /// <summary>How often <c>LOGE_TAG_EOCD</c> has come.</summary>
    public int EndedPasses { get; private set; }

    private bool InPass => State is PassState.Arriving or PassState.Flawed;

    public void Add(in StreamItem item)
    {
        switch (item.Kind)
        {
            case StreamItemKind.Unit when item.Intact:
                AddUnit(item);
                break;
            case StreamItemKind.Unit:
                StartUnlessInPass();
                State = PassState.Flawed;
                break;
            case StreamItemKind.Damage when InPass:
                State = PassState.Flawed;
                break;
            case StreamItemKind.EndOfDump:
                StartUnlessInPass();
                State = State == PassState.Arriving && _lastUnitWasEnd ? PassState.Whole : PassState.Broken;
                HasWholeSnapshot |= State == PassState.Whole && Kind == RecordKind.Snapshot;
                HasWholeCrash |= State == PassState.Whole && Kind != RecordKind.Snapshot;
                WholePreviewTime = _lacksOnlyHeader && _lastUnitWasEnd ? item.Timestamp : WholePreviewTime;
                EndedPasses++;
                break;
        }
    }

    private void AddUnit(in StreamItem unit)
    {
        if (!InPass || unit.Index == 0 || (Pass is int pass && pass != unit.Pass))
        {
            Start();
        }

        _lacksOnlyHeader = Pass is null ? unit.Index == HeaderUnits : _lacksOnlyHeader && unit.Index == _nextIndex;
        if (unit.Index != _nextIndex || (unit.Index == 0) != (unit.Tag == UnitTag.Begin))
        {
            State = PassState.Flawed;
        }

        if (unit.Tag == UnitTag.Record && unit.Payload.Length > CoreRecord.RecordSize)
        {
            Kind = (RecordKind)BinaryPrimitives.ReadUInt32LittleEndian(unit.Payload[CoreRecord.RecordSize..]);
        }

        Pass = unit.Pass;
        _nextIndex = unit.Index + 1;
        _lastUnitWasEnd = unit.Tag == UnitTag.End;
    }

    private void StartUnlessInPass()
    {
        if (!InPass)
        {
            Start();
        }
    }

    private void Start() =>
        (State, Pass, Kind, _nextIndex, _lastUnitWasEnd) = (PassState.Arriving, null, RecordKind.None, 0, false);
}
