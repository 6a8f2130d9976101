using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;

namespace DspExc.Readers.Recorder;

/// <summary>Collects what came from a window, from a dump file or an image, and makes the crash model of it.</summary>
internal sealed class CrashDataBuilder(string format)
{
    private const int MaxMessages = 40;

    /// <summary>The last error while dspexc_self_test() tries a vector.</summary>
    private const uint ProbingException = 0x0DEAD0E1, ProbingDoubleException = 0x0DEAD0E2;

    private readonly CoreStream[] _streams =
        [.. Enumerable.Range(0, WindowLayout.MaxCores).Select(core => new CoreStream(core))];

    private int _unlistedWarnings;

    public CrashData Data { get; } = new() { Format = format };

    public List<RegisterCopy> Registers { get; } = [];

    public CoreStatus?[] Verdicts { get; } = new CoreStatus?[WindowLayout.MaxCores];

    public uint[] DroppedLogEntries { get; } = new uint[WindowLayout.MaxCores];

    /// <summary>The core that Exception Caught named.</summary>
    public int? NotifiedCore { get; set; }

    public void AddItem(int core, in StreamItem item, bool doubtful) => _streams[core].Add(item, doubtful);

    public void Lose(string warning)
    {
        Data.Complete = false;
        Warn(warning);
    }

    public void Note(string note)
    {
        if (Data.Notes.Count < MaxMessages)
        {
            Data.Notes.Add(note);
        }
    }

    public CrashData Finish()
    {
        WindowLayout? layout = ChooseLayout();
        Data.BuildId = layout?.BuildId;
        Data.ClockHz = layout?.ClockHz is > 0 ? layout.ClockHz : null;
        List<RecordedCore> cores =
        [
            .. Enumerable.Range(0, layout?.Cores ?? WindowLayout.MaxCores)
                .Select(core => ReadCore(core, layout))
                .OfType<RecordedCore>()
                .OrderBy(recorded =>
                    (!IsCrash(recorded), FailedAt(recorded) is > 0 and ulong time ? time : ulong.MaxValue)),
        ];
        AddFaults(cores);
        SystemState.Join(cores, Data);
        AddCrashes(cores);
        AddCores(cores);
        AddLog();
        if (Registers is [.., { LastError: ProbingException or ProbingDoubleException } last])
        {
            string entry = last.LastError == ProbingException ? "exception" : "double_exception";
            Note($"the self-test's exception has not come back: its vector must jump to dspexc_{entry}_entry");
        }

        if (_unlistedWarnings > 0)
        {
            Data.Warnings.Add($"and {_unlistedWarnings} more warnings");
        }

        return Data;
    }

    private static bool IsCrash(RecordedCore recorded) => recorded.Record is { Kind: not RecordKind.Snapshot };

    /// <summary>Null for a healthy core, so that those stay in the order of their numbers.</summary>
    private ulong? FailedAt(RecordedCore recorded) =>
        IsCrash(recorded) || Verdicts[recorded.Core] == CoreStatus.Hung ? recorded.Record?.Record.Timestamp : null;

    private static string Describe(FaultUnit fault)
    {
        string step = fault.Step switch
        {
            1 => "the stack",
            2 => "the interrupted contexts",
            3 => "the threads",
            4 => "the locks",
            5 => "the regions",
            7 => "the coprocessor registers",
            8 => "the modules",
            9 => "the audio buffers",
            _ => $"step {fault.Step}",
        };
        return $"the recorder faulted while it read {step} (first with cause {fault.Exccause} at 0x{fault.Pc:x8}, "
            + $"EXCVADDR 0x{fault.Excvaddr:x8}) and went on; part of that is missing";
    }

    private void Warn(string warning)
    {
        if (Data.Warnings.Count < MaxMessages)
        {
            Data.Warnings.Add(warning);
        }
        else
        {
            _unlistedWarnings++;
        }
    }

    /// <summary>The boot that capture began in is the one that counts: the DSP may have been reset under it.</summary>
    private WindowLayout? ChooseLayout()
    {
        string problem = "no descriptor was saved";
        WindowLayout? layout = Registers.FirstOrDefault()?.ReadLayout(out _, out problem)
            ?? _streams.SelectMany(stream => stream.Passes).Select(pass => pass.Layout).FirstOrDefault(IsKnown)
            ?? Registers.Select(copy => copy.ReadLayout(out _, out _)).FirstOrDefault(IsKnown);
        if (layout is null)
        {
            if (Registers.Count > 0 || Array.Exists(_streams, stream => stream.Passes.Count > 0))
            {
                Lose($"{problem}, so the build and the clock rate are unknown");
            }

            return null;
        }

        int otherBoots = Registers.RemoveAll(copy => IsOther(copy.ReadLayout(out _, out _)))
            + _streams.Sum(stream => stream.Passes.RemoveAll(pass => IsOther(pass.Layout)));
        if (otherBoots > 0)
        {
            Note($"the DSP restarted during the capture; only boot {layout.BootNumber} is shown");
        }

        return layout;

        static bool IsKnown(WindowLayout? candidate) => candidate is not null;

        bool IsOther(WindowLayout? candidate) => candidate is not null && candidate != layout;
    }

    private RecordedCore? ReadCore(int core, WindowLayout? layout)
    {
        CoreStream stream = _streams[core];
        if (stream.LogDamage is var (position, size))
        {
            Lose($"core {core}: {size} bytes of its log are unreadable, the first at byte {position} of its stream");
        }

        List<CoreRecord?> records =
        [
            .. stream.Passes.Select(pass => pass.Record).Where(record => record?.Kind != RecordKind.Snapshot),
            .. Registers.Select(copy => layout is null ? null : copy.ReadRecord(layout, core)),
        ];
        CoreRecord? record = records.FindLast(found => found is { Intact: true })
            ?? records.FindLast(found => found is not null);
        bool crashed = record is not null || Verdicts[core] == CoreStatus.Crashed || NotifiedCore == core;
        bool hasPreviews = layout is { MovesReadPointer: true };

        // A snapshot from a core that then gave no answer is an old one.
        Pass? pass = crashed ? stream.CrashPass(record is { Intact: true } ? record.Record.Timestamp : 0, hasPreviews)
            : Verdicts[core] == CoreStatus.NoAnswer ? null
            : stream.Passes.LastOrDefault();
        if (crashed)
        {
            CheckCrash(core, record, pass);
        }

        if (record is null && pass is null)
        {
            return null;
        }

        var recorded = new RecordedCore(core, record ?? pass?.Record, pass, layout?.AddressRegisters);
        IEnumerable<string>? gaps = hasPreviews && record is not null && pass is { LacksHeader: true }
            ? pass.DescribePreview(record.Extension.StackBase, record.Extension.StackSize)
            : pass?.DescribeGaps();
        foreach (string gap in gaps ?? [])
        {
            Lose($"core {core}'s {(crashed ? "dump" : "snapshot")}: {gap}");
        }

        if (recorded.Overflowed)
        {
            Lose($"core {core}: more than {RecordedCore.MaxItems} threads, locks, regions or modules, "
                + $"{RecordedAudio.MaxBuffers} audio buffers or {RecordedCore.MaxPieces} pieces of memory; "
                + "the rest is not shown");
        }

        foreach (string name in recorded.Audio.Refused)
        {
            Warn($"core {core}: the audio buffer {name} is left out, as its size, format, channels or rate is "
                + "impossible; check what was given to dspexc_audio_register()");
        }

        return recorded;
    }

    /// <summary>All that the recorder sent has arrived, so the dump is still complete.</summary>
    private void AddFaults(List<RecordedCore> cores)
    {
        var faults = cores.SelectMany(recorded => recorded.Faults.Select(fault => (recorded.Core, fault)));
        foreach (var step in faults.GroupBy(found => found.fault.Step))
        {
            int[] numbers = [.. step.Select(found => found.Core).Distinct().Order()];
            Warn($"core{(numbers.Length > 1 ? "s" : "")} {string.Join(", ", numbers)}: {Describe(step.First().fault)}");
        }
    }

    private void CheckCrash(int core, CoreRecord? record, Pass? pass)
    {
        if (record is null)
        {
            Lose($"core {core} crashed, but its record is lost");
        }
        else if (!record.Intact)
        {
            Lose(record.State == RecordState.Started
                ? $"core {core} stopped in state STARTED: its record is unfinished"
                : $"core {core}: its record fails its CRC");
        }

        if (pass is null)
        {
            string state = record?.State == RecordState.DataDump ? " (its record is in state DATA_DUMP)" : "";
            Lose($"core {core}: its stack and threads are missing, because none of its dump arrived{state}");
        }
    }

    private void AddCrashes(List<RecordedCore> cores)
    {
        // A hung core that only gave a snapshot is the failure when there is no other.
        bool anyCrash = cores.Exists(IsCrash);
        foreach (RecordedCore recorded in cores.Where(recorded => recorded.Record is not null))
        {
            ulong time = recorded.Record!.Record.Timestamp;
            bool failed = IsCrash(recorded) || (!anyCrash && Verdicts[recorded.Core] == CoreStatus.Hung);
            if (failed)
            {
                Data.Crashes.Add(RecordDecoder.ToCrash(recorded.Record, recorded.Running!));
            }
            else if (Data.Crashes is [{ Kind: not CrashKind.Hang } first, ..] && time < first.Timestamp)
            {
                Data.EarlierSnapshots.Add(recorded.Core);
                Note(CrashData.DescribeEarlierSnapshot(recorded.Core));
            }

            Data.Events.Add(new(failed ? CaptureEventKind.Fault : CaptureEventKind.Snapshot, recorded.Core, time));
            if (NotifiedCore == recorded.Core)
            {
                // The DSP does not time it. This is the earliest that it can have been.
                Data.Events.Add(new(CaptureEventKind.Notification, recorded.Core, time));
            }

            if (recorded.Pass?.EndedAt is ulong end)
            {
                Data.Events.Add(new(CaptureEventKind.EndOfDump, recorded.Core, end));
            }
        }

        Data.Events.RemoveAll(moment => moment.Timestamp == 0);
        Data.Events.Sort((a, b) => (a.Timestamp, a.Kind, a.Core).CompareTo((b.Timestamp, b.Kind, b.Core)));
    }

    private void AddCores(List<RecordedCore> cores)
    {
        for (int core = 0; core < WindowLayout.MaxCores; core++)
        {
            RecordedCore? recorded = cores.Find(found => found.Core == core);
            CoreStatus? status = recorded?.Record?.Kind switch
            {
                null => Verdicts[core] ?? (NotifiedCore == core ? CoreStatus.Crashed : null),
                RecordKind.Snapshot => Verdicts[core] ?? CoreStatus.Running,
                RecordKind.Hang => CoreStatus.Hung,
                _ => CoreStatus.Crashed,
            };
            if (status is not null)
            {
                uint dropped = Math.Max(DroppedLogEntries[core], _streams[core].Dropped);
                Data.Cores.Add(new CoreState(core, status.Value, recorded?.Running, dropped));
            }
        }
    }

    /// <summary>The other cores go on logging during the capture, which would bury the lines that matter.</summary>
    private void AddLog()
    {
        ulong end = Data.Crashes.Max(crash => crash.Timestamp) ?? ulong.MaxValue;
        HashSet<int?> crashed = [.. Data.Crashes.Select(crash => crash.Core)];
        Data.Log.AddRange(_streams
            .SelectMany(stream => stream.Log)
            .Where(entry => entry.Timestamp <= end || crashed.Contains(entry.Core))
            .OrderBy(entry => entry.Timestamp));
    }
}
