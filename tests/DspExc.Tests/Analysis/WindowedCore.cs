using System.Buffers.Binary;
using DspExc.Analysis.Reports;
using DspExc.Readers.Model;
using DspExc.Symbols;

namespace DspExc.Tests.Analysis;

/// <summary>
/// Makes calls in a <see cref="TinyProgram"/> and spills windows as the hardware and its overflow handlers do. The
/// emulator has only 32 registers; this can have 64.
/// </summary>
internal sealed class WindowedCore
{
    public const uint StackSize = 0x10000;

    private readonly uint[] _ar;
    private readonly byte[] _stack = new byte[StackSize];
    private int _windowBase;
    private uint _windowStart;
    private int _callInc;
    private int _function;

    public WindowedCore(TinyProgram program, int registers = 32, int firstWindow = 0, uint stackBase = 0x20110000)
    {
        (Program, _ar, _windowBase, StackBase) = (program, new uint[registers], firstWindow, stackBase);
        _windowStart = 1u << firstWindow;
        this[1] = stackBase - 64;
        Store(this[1] - 12, stackBase);
        Pc = program.AddressOf(0) + TinyProgram.Body;
    }

    public TinyProgram Program { get; }

    public uint StackBase { get; }

    public uint Pc { get; set; }

    /// <summary>Every active call's return address and SP, innermost first.</summary>
    public List<(uint Pc, uint Sp)> Callers { get; } = [];

    public uint this[int register]
    {
        get => _ar[((4 * _windowBase) + register) % _ar.Length];
        set
        {
            MakeRoom(register);
            _ar[((4 * _windowBase) + register) % _ar.Length] = value;
        }
    }

    /// <summary>Function 0 calls 1, which calls 2, and so on up to <paramref name="depth"/>.</summary>
    public static WindowedCore Nested(int depth, TinyProgram? program = null, int size = 2)
    {
        var core = new WindowedCore(program ?? new TinyProgram());
        for (int callee = 1; callee <= depth; callee++)
        {
            core.Enter(callee, size);
        }

        return core;
    }

    /// <summary>The call alone: the window has not rotated.</summary>
    public void Call(uint target, int size)
    {
        uint returnAddress = Program.ReturnAddress(_function, size);
        this[2] = target;
        this[4 * size] = ((uint)size << 30) | (returnAddress & 0x3FFFFFFF);
        Callers.Insert(0, (returnAddress, this[1]));
        (_callInc, Pc) = (size, target);
    }

    public void Enter(int callee, int size = 2, uint frameSize = 64)
    {
        Call(Program.AddressOf(callee), size);
        this[(4 * size) + 1] = this[1] - frameSize;
        _windowBase = (_windowBase + size) % (_ar.Length / 4);
        _windowStart |= 1u << _windowBase;
        (_function, Pc) = (callee, Pc + TinyProgram.Body);
    }

    public void Return()
    {
        _windowStart &= ~(1u << _windowBase);
        Pc = (Pc & 0xC0000000) | (this[0] & 0x3FFFFFFF);
        _windowBase = (_windowBase + (_ar.Length / 4) - (int)(this[0] >> 30)) % (_ar.Length / 4);
        Callers.RemoveAt(0);
    }

    public void Store(uint address, uint value) => BinaryPrimitives.WriteUInt32LittleEndian(At(address), value);

    public ThreadContext Capture(string name = "audio", uint keep = StackSize)
    {
        var memory = new SparseMemory();
        uint from = Math.Clamp(this[1] - 48, StackBase - StackSize, StackBase);
        memory.Add(from, At(from)[..(int)Math.Min(keep, StackBase - from)].ToArray());
        return new ThreadContext
        {
            Name = name,
            Core = 2,
            State = RunState.Running,
            Memory = memory,
            Stack = new StackBounds(StackBase, StackSize),
            Registers = new Registers
            {
                Pc = Pc,
                Ps = 0x40030 | ((uint)_callInc << 16),
                Ar = [.. _ar.Select(value => (uint?)value)],
                WindowBase = (uint)_windowBase,
                WindowStart = _windowStart,
                Special = [new("vecbase", Program.Start + 0x8000)],
            },
        };
    }

    public Crash Fault(uint cause = 28, uint address = 0x18) =>
        new() { Kind = CrashKind.Exception, Core = 2, ExcCause = cause, ExcVaddr = address, Context = Capture() };

    public CrashReport Explain(Crash? crash = null) => Explain(crash ?? Fault(), Program);

    public static CrashReport Explain(Crash crash, ISymbols? symbols) => ReportBuilder.Build(
        new CrashData { Format = "test", Crashes = { crash } }, symbols, new ReportSettings { Locals = true })
            .Crashes[0];

    private Span<byte> At(uint address) => _stack.AsSpan((int)(address - (StackBase - StackSize)));

    private bool IsLive(int window) => ((_windowStart >> (window % (_ar.Length / 4))) & 1) == 1;

    private void MakeRoom(int register)
    {
        for (int oldest = _windowBase + 1; oldest <= _windowBase + (register / 4); oldest++)
        {
            if (IsLive(oldest))
            {
                Spill(oldest);
            }
        }
    }

    private void Spill(int window)
    {
        uint Register(int index) => _ar[((4 * window) + index) % _ar.Length];
        int size = IsLive(window + 1) ? 1 : IsLive(window + 2) ? 2 : 3;
        uint top = BinaryPrimitives.ReadUInt32LittleEndian(At(Register(1) - 12));
        for (int index = 0; index < 4 * size; index++)
        {
            uint area = index < 4 ? Register((4 * size) + 1) - 16 : top - (16 * (uint)size) - 16;
            Store(area + (4 * (uint)index), Register(index));
        }

        _windowStart &= ~(1u << (window % (_ar.Length / 4)));
    }
}
