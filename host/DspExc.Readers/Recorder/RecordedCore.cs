using System.Runtime.InteropServices;
using System.Text;
using DspExc.Formats.Generated;
using DspExc.Formats.Streams;
using DspExc.Formats.Window;
using DspExc.Readers.Model;
using Kaitai;

namespace DspExc.Readers.Recorder;

/// <summary>One core's crash or snapshot: the record, and what the units of its pass say.</summary>
internal sealed class RecordedCore
{
    /// <summary>The most threads, locks, regions and modules in a pass, each.</summary>
    public const int MaxItems = 1024;

    public const int MaxPieces = 4096;

    private const int ContextSize = 124;
    private const int NamedSize = 20;
    private const int ModuleSize = 44;
    private const int FaultSize = 16;
    private const int CallerSize = 72;
    private const int CoprocessorSize = 8;
    private const int MaxCoprocessors = 8;
    private const int MaxSaveArea = 16 << 10;
    private const uint RecordingRole = 1;
    private const uint InterruptedRole = 2;

    private readonly SparseMemory _ownMemory = new();
    private readonly List<ThreadContext> _interrupted = [];
    private readonly HashSet<uint> _moved = [];
    private readonly List<(uint Address, byte[] Bytes)> _orphans = [];
    private readonly List<CoprocessorState> _coprocessors = [];
    private ThreadContext? _own;
    private (ThreadContext Context, bool IsListed)? _lastDescribed;
    private Owner? _owner;
    private int _pieces;

    public RecordedCore(int core, CoreRecord? record, Pass? pass, int? addressRegisters)
    {
        (Core, Record, Pass) = (core, record, pass);
        List<Unit> units = pass?.Units ?? [];
        for (int at = 0; at < units.Count && !Overflowed;)
        {
            // After a gap, memory may belong to a thread or region whose own unit was lost.
            if (at > 0 && units[at].Index != units[at - 1].Index + 1 && _owner is not null)
            {
                _owner = _owner with { Certain = false };
            }

            at += units[at].Tag is UnitTag.Stack or UnitTag.Memory or UnitTag.Pointed or UnitTag.Samples
                ? AddMemory(units, at)
                : Add(units[at]);
        }

        for (int index = 0; index < Listed.Count; index++)
        {
            Listed[index] = NoteMove(Listed[index]);
        }

        Running = record is null ? _own : Join(RecordDecoder.ToContext(record, core, addressRegisters, _ownMemory));
        if (Running is not null)
        {
            Running = Chain(Running with { Coprocessors = _coprocessors }, Running.Registers, 0);
        }
        else
        {
            Listed.AddRange(_interrupted);
        }

        _orphans.ForEach(piece => _ownMemory.Add(piece.Address, piece.Bytes));
    }

    public int Core { get; }

    public CoreRecord? Record { get; }

    public Pass? Pass { get; }

    /// <summary>What the core was running, with what that had interrupted.</summary>
    public ThreadContext? Running { get; set; }

    /// <summary>The RTOS's threads, as this core saw them.</summary>
    public List<ThreadContext> Listed { get; } = [];

    public List<LockState> Locks { get; } = [];

    public List<MemoryRegion> Regions { get; } = [];

    public List<LoadedModule> Modules { get; } = [];

    /// <summary>What the crash's registers and top frame point at, directly or not.</summary>
    public SparseMemory Pointed { get; } = new();

    public RecordedAudio Audio { get; } = new();

    public List<FaultUnit> Faults { get; } = [];

    /// <summary>It passed a limit, and the rest was not read.</summary>
    public bool Overflowed =>
        Math.Max(Listed.Count + _interrupted.Count, Math.Max(Locks.Count, Regions.Count)) > MaxItems
        || Modules.Count > MaxItems || Audio.Count > RecordedAudio.MaxBuffers || _pieces > MaxPieces;

    private static string? Name(byte[] bytes) => bytes.Length == 0 ? null : Encoding.UTF8.GetString(bytes);

    private static uint? NonZero(uint value) => value == 0 ? null : value;

    private ThreadContext Join(ThreadContext fromRecord) => _own is null ? fromRecord : _own with
    {
        Core = Core,
        State = RunState.Running,
        Component = fromRecord.Component ?? _own.Component,
        Registers = fromRecord.Registers,
        Note = null,
    };

    /// <summary>Links a context to the interrupted one at <paramref name="next"/>, and that to the rest.</summary>
    private ThreadContext Chain(ThreadContext inner, Registers? ofCore, int next)
    {
        if (next == _interrupted.Count)
        {
            return inner;
        }

        ThreadContext outer = _interrupted[next];
        outer = outer with { Registers = LiveCallers.Join(outer.Registers, ofCore) };
        return inner with { Interrupted = Chain(outer, ofCore, next + 1) };
    }

    private ThreadContext NoteMove(ThreadContext thread) => _moved.Contains(thread.Id!.Value)
        ? thread with { Note = "it ran while its stack was copied, so its registers and stack may not agree" }
        : thread;

    private int Add(Unit unit)
    {
        using var payload = new KaitaiStream(unit.Payload);
        switch (unit.Tag)
        {
            case UnitTag.Context when unit.Payload.Length >= ContextSize:
                AddContext(unit.Address, new ContextUnit(payload));
                break;
            case UnitTag.Moved:
                _moved.Add(unit.Address);
                break;
            case UnitTag.Lock when unit.Payload.Length >= NamedSize:
                var held = new NamedUnit(payload);
                Locks.Add(new LockState(unit.Address, Name(held.Name), NonZero(held.Value)));
                break;
            case UnitTag.Region when unit.Payload.Length >= NamedSize:
                var region = new NamedUnit(payload);
                Regions.Add(new(Name(region.Name) ?? $"0x{unit.Address:x8}", unit.Address, region.Value, new()));
                _owner = new Owner(Regions[^1].Memory, unit.Address, region.Value);
                break;
            case UnitTag.Module when unit.Payload.Length >= ModuleSize:
                AddModule(unit.Address, new ModuleUnit(payload));
                break;
            case UnitTag.Audio when unit.Payload.Length >= RecordedAudio.UnitSize:
                Audio.Describe(unit.Address, new AudioUnit(payload));
                break;
            case UnitTag.Fault when unit.Payload.Length >= FaultSize:
                Faults.Add(new FaultUnit(payload));
                break;
            case UnitTag.Caller when unit.Payload.Length >= CallerSize:
                AddCaller(unit.Address, MemoryMarshal.Cast<byte, uint>(unit.Payload)[..(CallerSize / 4)]);
                break;
            case UnitTag.Coprocessor when unit.Payload.Length >= CoprocessorSize:
                AddCoprocessor(unit.Address, payload.ReadU4le(), payload.ReadU4le());
                break;
        }

        return 1;
    }

    private void AddContext(uint address, ContextUnit unit)
    {
        RunState state = unit.State <= (uint)RunState.Ended ? (RunState)unit.State : RunState.Unknown;
        bool saved = unit.HasRegisters == 1 && (state != RunState.Running || unit.Role == InterruptedRole);
        var context = new ThreadContext
        {
            Id = address,
            Name = Name(unit.Name),
            Core = unit.Core < WindowLayout.MaxCores ? (int)unit.Core : null,
            State = state,
            Component = NonZero(unit.Component),
            Registers = saved ? new Registers { Pc = unit.Pc, Ps = unit.Ps, Ar = [.. unit.A] } : null,
            Memory = unit.Role == RecordingRole ? _ownMemory : new(),
            Stack = unit.StackSize == 0
                ? null
                : new(unit.StackBase, unit.StackSize, unit.StackUnused <= unit.StackSize ? unit.StackUnused : null),
            WaitsFor = NonZero(unit.WaitsFor),
        };
        _owner = new Owner(context.Memory, unit.StackBase - unit.StackSize, unit.StackSize);
        _lastDescribed = (context, unit.Role is not (RecordingRole or InterruptedRole));
        if (unit.Role == RecordingRole)
        {
            _own = context with { Note = $"the record of core {Core}, which has its registers, is lost" };
        }
        else
        {
            (unit.Role == InterruptedRole ? _interrupted : Listed).Add(context);
        }
    }

    /// <summary>The words are PC, PS and a0 to a15 at the system call that the last context is in.</summary>
    private void AddCaller(uint address, ReadOnlySpan<uint> words)
    {
        if (_lastDescribed is not var (kernel, isListed) || kernel.Id != address)
        {
            return;
        }

        ThreadContext caller = kernel with
        {
            Registers = new Registers { Pc = words[0], Ps = words[1], Ar = [.. words[2..]] },
            Stack = null,
        };
        _lastDescribed = null;
        _owner = new Owner(caller.Memory, 0, 0);
        if (isListed)
        {
            Listed[^1] = kernel with { Interrupted = caller };
        }
        else
        {
            _interrupted.Add(caller);
        }
    }

    private void AddModule(uint address, ModuleUnit unit)
    {
        string? buildId = unit.BuildIdLength is > 0 and var length && length <= unit.BuildId.Length
            ? Convert.ToHexStringLower(unit.BuildId, 0, (int)length)
            : null;
        Modules.Add(new LoadedModule(Name(unit.Name) ?? $"0x{address:x8}", address, unit.Size, buildId));
    }

    private void AddCoprocessor(uint address, uint number, uint size)
    {
        if (number < MaxCoprocessors && size <= MaxSaveArea && !_coprocessors.Exists(known => known.Number == number))
        {
            _coprocessors.Add(new CoprocessorState((int)number, address, (int)size, new SparseMemory()));
            _owner = new Owner(_coprocessors[^1].Area, address, size);
        }
    }

    /// <summary>Joins adjacent units into one piece, and returns how many it took.</summary>
    private int AddMemory(List<Unit> units, int first)
    {
        int end = first + 1;
        while (end < units.Count && units[end].Tag == units[first].Tag
            && units[end].Index == units[end - 1].Index + 1 && units[end].Address == units[end - 1].EndAddress)
        {
            end++;
        }

        uint address = units[first].Address;
        List<Unit> run = units.GetRange(first, end - first);
        byte[] bytes = new byte[run.Sum(unit => unit.Payload.Length)];
        run.ForEach(unit => unit.Payload.CopyTo(bytes, unit.Address - address));
        _pieces++;
        if (units[first].Tag == UnitTag.Stack)
        {
            _ownMemory.Add(address, bytes);
        }
        else if (units[first].Tag == UnitTag.Pointed)
        {
            Pointed.Add(address, bytes);
        }
        else if (units[first].Tag == UnitTag.Samples)
        {
            Audio.AddSamples(address, bytes);
        }
        else if (_owner is not null && (_owner.Certain || address - _owner.Address < _owner.Size))
        {
            _owner.Memory.Add(address, bytes);
        }
        else
        {
            _orphans.Add((address, bytes));
        }

        return run.Count;
    }

    /// <summary>The thread or region that MEMORY units now belong to.</summary>
    private sealed record Owner(SparseMemory Memory, uint Address, uint Size, bool Certain = true);
}
